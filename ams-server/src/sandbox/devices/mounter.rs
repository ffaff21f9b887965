//! The mounter: a process that moves between the machine's mounts and the views' template, which
//! the daemon cannot do once it has threads. Only a system with devices and a view has one.

use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::path::PathBuf;
use std::{fmt, io};

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::family::OnlyThread;
use nix::errno::Errno;
use nix::fcntl::AT_FDCWD;
use nix::sched::{CloneFlags, setns};
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::waitpid;
use nix::unistd::Pid;
use serde::{Deserialize, Serialize};

use super::device::Device;
use super::shelves;
use crate::sandbox::sys;
use crate::sandbox::view::View;

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Order {
    PutUpShelves,
    Put {
        uid: i32,
        name: PathBuf,
        device: Device,
        as_own: bool,
    },
    Take {
        uid: i32,
        name: PathBuf,
    },
    Forget {
        name: PathBuf,
    },
    /// Is answered with a read-only mount of the device.
    Lend(Device),
}

/// Follows "cannot".
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PutUpShelves => write!(f, "mount the apps' shelves"),
            Self::Put { uid, name, .. } => write!(f, "give uid {uid} the path {name:?}"),
            Self::Take { uid, name } => write!(f, "take the path {name:?} from uid {uid}"),
            Self::Forget { name } => write!(f, "remove the link {name:?} from the view"),
            Self::Lend(device) => write!(f, "mount {:?}", device.node),
        }
    }
}

/// An errno, or 0.
type Outcome = i32;

/// The daemon's handle on the mounter. Dropping it ends that process.
#[derive(Debug)]
pub(super) struct Mounter {
    socket: PacketSocket,
    pid: Pid,
}

/// The mounter has died, or answers no more.
#[derive(Debug)]
pub(super) struct Lost;

impl Mounter {
    /// Fails if this process has a second thread.
    pub(super) fn spawn(view: &View) -> io::Result<Self> {
        let (socket, theirs) = PacketSocket::pair()?;
        let Some(pid) = OnlyThread::check()?.fork()? else {
            let mut kept = view.descriptors();
            kept.push(theirs.as_fd().as_raw_fd());
            crate::sys::run_with_only(&kept, || serve(view, &theirs))
        };
        drop(theirs);
        let mounter = Self { socket, pid };
        mounter
            .ask(&Order::PutUpShelves)
            .map_err(|Lost| io::Error::other("it ended at once"))??;
        Ok(mounter)
    }

    pub(super) fn ask(&self, order: &Order) -> Result<io::Result<Option<OwnedFd>>, Lost> {
        match self.socket.send(order, &[]) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => return Err(Lost),
            Err(error) => return Ok(Err(error)),
            Ok(()) => {}
        }
        let mut answer = self.socket.recv::<Outcome>().ok().flatten().ok_or(Lost)?;
        Ok(match answer.message {
            0 => Ok(answer.fds.pop()),
            errno => Err(io::Error::from_raw_os_error(errno)),
        })
    }
}

impl Drop for Mounter {
    fn drop(&mut self) {
        // It has not been reaped, so the pid is still its own.
        let _ = kill(self.pid, Signal::SIGKILL);
        while waitpid(self.pid, None) == Err(Errno::EINTR) {}
    }
}

/// Until the daemon has gone.
fn serve(view: &View, daemon: &PacketSocket) -> io::Result<()> {
    crate::detach::become_helper(&OnlyThread::check()?, "mounter")?;
    view.enter_workshop()?;
    let server =
        Server { view, machine: File::open("/proc/self/ns/mnt")?, skeleton: view.skeleton()? };
    while let Some(order) = daemon.recv()? {
        match server.carry_out(order.message) {
            Ok(tree) => {
                daemon.send(&Outcome::default(), tree.as_ref().map(AsFd::as_fd).as_slice())?
            }
            Err(error) => daemon.send(&error.raw_os_error().unwrap_or(libc::EIO), &[])?,
        }
    }
    Ok(())
}

struct Server<'a> {
    view: &'a View,
    /// The namespace that has the machine's mounts.
    machine: File,
    skeleton: OwnedFd,
}

impl Server<'_> {
    fn carry_out(&self, order: Order) -> io::Result<Option<OwnedFd>> {
        let tree = match &order {
            Order::Put { device, .. } | Order::Lend(device) => Some(self.mount_of(device)?),
            _ => None,
        };
        self.view.enter_template()?;
        match (order, &tree) {
            (Order::PutUpShelves, _) => shelves::put_up(&self.skeleton)?,
            (Order::Put { uid, name, device, as_own }, Some(tree)) => {
                shelves::put(&self.skeleton, (uid, &name), (&device, tree), as_own)?;
            }
            (Order::Take { uid, name }, _) => shelves::take(uid, &name)?,
            (Order::Forget { name }, _) => shelves::forget(&self.skeleton, &name)?,
            (Order::Put { .. } | Order::Lend(_), _) => return Ok(tree),
        }
        Ok(None)
    }

    /// A device can be written to on a read-only mount, but its mode and times cannot.
    fn mount_of(&self, device: &Device) -> io::Result<OwnedFd> {
        setns(&self.machine, CloneFlags::CLONE_NEWNS)?;
        let tree = File::from(sys::clone_tree(AT_FDCWD, &device.node)?);
        device.check(&tree.metadata()?)?;
        let tree = tree.into();
        sys::restrict_tree(&tree, true)?;
        Ok(tree)
    }
}
