//! The file system as an app sees it: a mount namespace with only what it may reach.
//!
//! Paths are the same as outside. All but the app's own places is read-only, which also protects
//! modes, times and attributes. The part that all apps share is built once, by a short-lived child,
//! so that a kernel that refuses half-way leaves nothing changed. A zygote copies it and adds its
//! own places.
//!
//! There is no pid namespace: an app's pid is the same to itself, its peers and the owner.

use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::path::Path;

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::family::{self, OnlyThread};
use nix::errno::Errno;
use nix::fcntl::{AT_FDCWD, OFlag, open, openat};
use nix::sched::{CloneFlags, setns, unshare};
use nix::sys::prctl;
use nix::sys::stat::{Mode, fstat, mkdirat};
use nix::sys::wait::waitpid;
use nix::unistd::{fchdir, getegid, geteuid, pivot_root, symlinkat, write};
use serde::{Deserialize, Serialize};

use super::paths::{Access, Place};
use super::sys::{self, Capability};

/// What all apps' views are copied from.
#[derive(Debug)]
pub(super) struct View {
    template: OwnedFd,
    /// A writable mount of the template's root, to make mount points through.
    skeleton: OwnedFd,
    /// None for root, who can mount from where it is.
    workshop: Option<Workshop>,
    features: Features,
}

/// A user namespace with a copy of the machine's mounts, where an ordinary user may mount.
#[derive(Debug)]
struct Workshop {
    user: OwnedFd,
    mounts: OwnedFd,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Features {
    private_proc: bool,
    user_namespaces: bool,
}

impl View {
    /// `needs_real_uids` rules a user namespace out, as there would be only one uid in it.
    pub(super) fn build(places: &[Place], needs_real_uids: bool) -> io::Result<Self> {
        let may_mount = geteuid().is_root() && sys::has_capability(Capability::SysAdmin);
        if needs_real_uids && !may_mount {
            return Err(io::Error::other("root lacks CAP_SYS_ADMIN here"));
        }
        let (ours, theirs) = PacketSocket::pair()?;
        let Some(builder) = OnlyThread::check()?.fork()? else {
            let sent = match Self::build_here(places, may_mount) {
                Ok(view) => view.send(&theirs),
                Err(error) => theirs.send(&Err::<Features, _>(error.to_string()), &[]),
            };
            family::exit_now(sent.is_err().into())
        };
        drop(theirs);
        let view = Self::receive(&ours);
        while waitpid(builder, None) == Err(Errno::EINTR) {}
        view
    }

    /// Whether its `/proc` shows an app only the processes that it may inspect.
    pub(super) fn has_private_proc(&self) -> bool {
        self.features.private_proc
    }

    pub(super) fn allows_user_namespaces(&self) -> bool {
        self.features.user_namespaces
    }

    /// What is made through this appears in every app's view, unless a mount hides it.
    pub(super) fn skeleton(&self) -> io::Result<OwnedFd> {
        self.skeleton.try_clone()
    }

    pub(super) fn descriptors(&self) -> Vec<RawFd> {
        self.all_fds().map(AsRawFd::as_raw_fd).collect()
    }

    /// Moves this process into a copy that also has `own`, and into `further` new namespaces.
    pub(super) fn enter(&self, own: &[Place], further: CloneFlags) -> io::Result<()> {
        self.enter_workshop()?;
        let mut trees = Vec::new();
        for place in own {
            trees.extend(prepare(place, &self.skeleton)?.map(|tree| (tree, &place.path)));
        }
        self.enter_template()?;
        unshare(CloneFlags::CLONE_NEWNS | further)?;
        for (tree, path) in trees {
            sys::attach(&tree, AT_FDCWD, path).map_err(cannot_mount(path))?;
        }
        Ok(())
    }

    /// Moves this process to where it sees the machine's files, and may mount them.
    pub(super) fn enter_workshop(&self) -> io::Result<()> {
        if let Some(workshop) = &self.workshop {
            setns(&workshop.user, CloneFlags::CLONE_NEWUSER)?;
            setns(&workshop.mounts, CloneFlags::CLONE_NEWNS)?;
        }
        Ok(())
    }

    /// For a process that has been in the workshop.
    pub(super) fn enter_template(&self) -> io::Result<()> {
        Ok(setns(&self.template, CloneFlags::CLONE_NEWNS)?)
    }

    fn build_here(places: &[Place], may_mount: bool) -> io::Result<Self> {
        let proc = open_proc()?;
        let current = |kind| openat(&proc, kind, OFlag::O_RDONLY | OFlag::O_CLOEXEC, Mode::empty());
        let mut workshop = None;
        if !may_mount {
            enter_user_namespace(&proc).map_err(refused("user namespaces"))?;
            copy_mounts().map_err(refused("mounts in a user namespace"))?;
            workshop =
                Some(Workshop { user: current("self/ns/user")?, mounts: current("self/ns/mnt")? });
        }
        copy_mounts().map_err(refused("mount namespaces"))?;

        let root =
            sys::new_file_system(c"tmpfs", &[(c"mode", c"755")]).map_err(refused("a tmpfs"))?;
        sys::attach(&root, AT_FDCWD, Path::new("/"))?;
        let skeleton = sys::clone_tree(&root, Path::new(""))?;
        sys::restrict_tree(&root, true).map_err(refused("mount_setattr of Linux 5.12"))?;
        for place in places {
            if let Some(tree) = prepare(place, &skeleton)? {
                let path = &place.path;
                sys::attach(&tree, &root, relative(path)).map_err(cannot_mount(path))?;
            }
        }
        let private_proc = mount_proc(&root, &skeleton)?;
        fchdir(&root)?;
        pivot_root(".", ".").map_err(|errno| refused("pivot_root")(errno.into()))?;
        sys::detach_old_root()?;

        let template = current("self/ns/mnt")?;
        let user_namespaces = enter_user_namespace(&proc).is_ok();
        Ok(Self {
            template,
            skeleton,
            workshop,
            features: Features { private_proc, user_namespaces },
        })
    }

    fn all_fds(&self) -> impl Iterator<Item = &OwnedFd> {
        let workshop = self.workshop.iter().flat_map(|it| [&it.user, &it.mounts]);
        [&self.template, &self.skeleton].into_iter().chain(workshop)
    }

    fn send(&self, socket: &PacketSocket) -> io::Result<()> {
        let fds: Vec<_> = self.all_fds().map(AsFd::as_fd).collect();
        socket.send(&Ok::<_, String>(self.features), &fds)
    }

    fn receive(socket: &PacketSocket) -> io::Result<Self> {
        let lost = || io::Error::other("the process that tried them was killed");
        let packet = socket.recv::<Result<Features, String>>()?.ok_or_else(lost)?;
        let features = packet.message.map_err(io::Error::other)?;
        let mut fds = packet.fds.into_iter();
        let (template, skeleton) = fds.next().zip(fds.next()).ok_or_else(lost)?;
        let workshop = fds.next().zip(fds.next()).map(|(user, mounts)| Workshop { user, mounts });
        Ok(Self { template, skeleton, workshop, features })
    }
}

/// The machine's `/proc`. That of a view is read-only.
pub(super) fn open_proc() -> io::Result<OwnedFd> {
    Ok(open("/proc", OFlag::O_PATH | OFlag::O_CLOEXEC, Mode::empty())?)
}

/// Moves into a new user namespace, in which this process has the ids that it has outside.
pub(super) fn enter_user_namespace(proc: &OwnedFd) -> io::Result<()> {
    let (uid, gid) = (geteuid(), getegid());
    unshare(CloneFlags::CLONE_NEWUSER)?;
    // After a change of uid, the files below would be root's.
    prctl::set_dumpable(true)?;
    for (name, text) in [
        ("self/setgroups", "deny".to_owned()),
        ("self/uid_map", format!("{uid} {uid} 1")),
        ("self/gid_map", format!("{gid} {gid} 1")),
    ] {
        let file = openat(proc, name, OFlag::O_WRONLY | OFlag::O_CLOEXEC, Mode::empty())?;
        write(file, text.as_bytes())?;
    }
    Ok(())
}

/// Moves into a copy of the present mounts, whose changes do not spread back.
fn copy_mounts() -> io::Result<()> {
    unshare(CloneFlags::CLONE_NEWNS)?;
    sys::stop_propagation()
}

/// Only root may mount a `/proc` that hides others' processes. False if it is the machine's.
fn mount_proc(root: &OwnedFd, skeleton: &OwnedFd) -> io::Result<bool> {
    let path = Path::new("/proc");
    let private = sys::new_file_system(c"proc", &[(c"hidepid", c"ptraceable")]);
    let is_private = private.is_ok();
    let tree = private.or_else(|_| sys::clone_tree(AT_FDCWD, path))?;
    sys::restrict_tree(&tree, true)?;
    make_folders(skeleton, path)?;
    sys::attach(&tree, root, relative(path)).map_err(cannot_mount(path))?;
    Ok(is_private)
}

/// Makes the place's name in the skeleton, and gives the mount to put there. A link needs none.
fn prepare(place: &Place, skeleton: &OwnedFd) -> io::Result<Option<OwnedFd>> {
    let path = &place.path;
    let prepare = || {
        make_folders(skeleton, path.parent().unwrap_or(path))?;
        if let Access::Link(target) = &place.access {
            return unless_there(symlinkat(target, skeleton, relative(path))).map(|()| None);
        }
        let tree = sys::clone_tree(AT_FDCWD, path)?;
        let kind = fstat(&tree)?.st_mode & libc::S_IFMT;
        // A device can be written to on a read-only mount.
        let is_written = place.access == Access::Write && kind != libc::S_IFCHR;
        sys::restrict_tree(&tree, !is_written)?;
        unless_there(if kind == libc::S_IFDIR {
            mkdirat(skeleton, relative(path), FOLDER_MODE)
        } else {
            let flags = OFlag::O_CREAT | OFlag::O_EXCL | OFlag::O_CLOEXEC;
            openat(skeleton, relative(path), flags, Mode::empty()).map(drop)
        })?;
        Ok(Some(tree))
    };
    prepare().map_err(cannot_mount(path))
}

/// Anyone may pass. Nobody may list which apps have run, not even under the owner's uid.
pub(super) const FOLDER_MODE: Mode = Mode::from_bits_retain(0o311);

pub(super) fn make_folders(skeleton: &OwnedFd, path: &Path) -> io::Result<()> {
    let Some(parent) = path.parent() else { return Ok(()) };
    let make = || mkdirat(skeleton, relative(path), FOLDER_MODE);
    match make() {
        Err(Errno::ENOENT) => make_folders(skeleton, parent).and_then(|()| unless_there(make())),
        made => unless_there(made),
    }
}

pub(super) fn unless_there(made: nix::Result<()>) -> io::Result<()> {
    match made {
        Ok(()) | Err(Errno::EEXIST) => Ok(()),
        Err(errno) => Err(errno.into()),
    }
}

fn relative(path: &Path) -> &Path {
    path.strip_prefix("/").unwrap_or(path)
}

fn cannot_mount(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot mount {path:?}: {error}"))
}

fn refused(what: &'static str) -> impl FnOnce(io::Error) -> io::Error {
    move |error| {
        let why = match error.raw_os_error() {
            // The usual words for this speak of a disk.
            Some(libc::ENOSPC) => "a limit in /proc/sys/user is 0, or used up".to_owned(),
            _ => error.to_string(),
        };
        io::Error::new(error.kind(), format!("the kernel refuses {what}: {why}"))
    }
}
