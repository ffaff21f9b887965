//! The first stage of every app: a process that preloads once and then only forks.
//!
//! The system starts an app's executable as its package's zygote. Each process of the package is a
//! fork of that, and so costs no exec and shares what was preloaded. A fork copies one thread
//! only, so nothing that runs before it may leave a thread behind: not `main`, and not the preload.
//!
//! A process starts with its own standard streams, an empty signal mask and its own position in
//! each file that the preload left open. Thread-local random state, such as the keys of `HashMap`,
//! is fresh unless `main` used it before handing over; a generator in a `static` is copied as it is.

pub(crate) mod assignment;
mod child;
mod open_files;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::FileTypeExt;
use std::thread;

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::{ForkRequest, ZygoteOrders, ZygoteReport, ZygoteTask};
use bindery_proto::host::{PROTOCOL_VERSION, STAND_IN_VARIABLE, ZYGOTE_VARIABLE};
use nix::unistd::{Pid, dup2_stdin};

pub use self::assignment::package;
use self::open_files::OpenFiles;
use crate::app::Code;
use crate::{crash, logging, sys};
use bindery_proto::host::family::{self, OnlyThread, Reaper, Title};

/// As much as a main thread has.
const PRELOAD_STACK_BYTES: usize = 8 << 20;

/// An app's work before the first fork.
pub(crate) type Preload = Box<dyn FnOnce() -> Result<(), String> + Send>;

/// What a new process needs to become an app. Its logging is set up.
#[derive(Debug)]
pub(crate) struct Launched {
    pub(crate) title: Title,
    pub(crate) broker: OwnedFd,
}

/// Why this executable cannot serve as a zygote.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "this is a Bindery app, which only a running system can start. Put it in a folder with its \
         AndroidManifest.xml, then run `bindery pm install FOLDER` and `bindery am start PACKAGE`"
    )]
    StartedByHand,
    #[error("{0}. Start threads in Application::on_create, not in main or the preload")]
    Threads(io::Error),
    #[error("the preload failed: {0}")]
    Preload(String),
    #[error(
        "descriptor {fd} ({target}) is still open after the preload, and every process would share \
         it. Only files and devices may stay open; open the rest in Application::on_create"
    )]
    Unshareable { fd: i32, target: String },
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Serves as the zygote. Returns `Ok` only in a forked child, once for each.
pub(crate) fn enter(preload: Option<Preload>, code: &Code) -> Result<Launched, Error> {
    let control = take_control_socket()?;
    control.send(&ZygoteReport::Hello { version: PROTOCOL_VERSION }, &[])?;
    match prepare(&control, preload, code) {
        Ok((files, reaper)) => Zygote { control, files, reaper, children: BTreeMap::new() }.serve(),
        Err(error) => {
            control.send(&ZygoteReport::Refused { reason: error.to_string() }, &[])?;
            Err(error)
        }
    }
}

fn take_control_socket() -> Result<PacketSocket, Error> {
    if package().is_none() {
        return Err(Error::StartedByHand);
    }
    let stdin = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    if !stdin.metadata()?.file_type().is_socket() {
        return Err(Error::StartedByHand);
    }
    dup2_stdin(File::open("/dev/null")?).map_err(io::Error::from)?;
    Ok(PacketSocket::from(OwnedFd::from(stdin)))
}

fn prepare(
    control: &PacketSocket,
    preload: Option<Preload>,
    code: &Code,
) -> Result<(OpenFiles, Reaper), Error> {
    let only_thread = OnlyThread::check().map_err(Error::Threads)?;
    sys::remove_variable(&only_thread, ZYGOTE_VARIABLE);
    sys::remove_variable(&only_thread, STAND_IN_VARIABLE);
    let _ = nix::sys::prctl::set_name(c"zygote");

    let orders = control.recv::<ZygoteOrders>()?;
    let orders = orders.and_then(|mut packet| Some((packet.message.task, packet.fds.pop()?)));
    let (task, records) = orders.ok_or_else(|| io::Error::other("the system sent no orders"))?;
    if let ZygoteTask::Survey(classes) = task {
        let places = code.find_missing(package().unwrap_or_default(), &classes);
        control.send(&ZygoteReport::Lacks { places }, &[])?;
        family::exit_now(0);
    }
    let records = logging::install(records);

    if let Some(preload) = preload {
        run_on_own_thread(preload)?;
        OnlyThread::check().map_err(Error::Threads)?;
    }
    // What is still buffered would be printed by every child.
    let _ = io::stdout().flush();
    sys::flush_c_streams();

    let files = OpenFiles::list_except(&[control.as_fd(), records])?;
    Ok((files, Reaper::new()?))
}

/// Thread-local generators that the preload seeds end with its thread, so no two children share one.
fn run_on_own_thread(preload: Preload) -> Result<(), Error> {
    let builder = thread::Builder::new().name("preload".into()).stack_size(PRELOAD_STACK_BYTES);
    let outcome = builder
        .spawn(preload)?
        .join()
        .unwrap_or_else(|panic| Err(format!("it panicked: {}", crash::panic_message(&*panic))));
    outcome.map_err(Error::Preload)
}

struct Zygote {
    control: PacketSocket,
    files: OpenFiles,
    reaper: Reaper,
    /// The request behind each child. A `HashMap` would seed this thread's keys for all of them.
    children: BTreeMap<Pid, u64>,
}

impl Zygote {
    fn serve(mut self) -> Result<Launched, Error> {
        loop {
            let woken = self.reaper.wait(self.control.as_fd())?;
            if woken.child {
                self.report_exits()?;
            }
            if !woken.request {
                continue;
            }
            let Some(request) = self.control.recv::<ForkRequest>()? else {
                // The daemon has gone, and the children go with this process.
                family::exit_now(0);
            };
            let id = request.message.id;
            let forked = OnlyThread::check().and_then(|only| Ok((only.fork()?, only)));
            match forked {
                Ok((None, only)) => {
                    return Ok(child::specialize(&self, &only, &request.message, request.fds));
                }
                Ok((Some(pid), _)) => {
                    self.children.insert(pid, id);
                }
                Err(error) => self.report_failure(id, &error)?,
            }
        }
    }

    fn report_exits(&mut self) -> io::Result<()> {
        for (pid, exit) in self.reaper.reap() {
            if let Some(id) = self.children.remove(&pid) {
                self.control.send(&ZygoteReport::Exited { id, exit }, &[])?;
            }
        }
        Ok(())
    }

    fn report_failure(&self, id: u64, error: &io::Error) -> io::Result<()> {
        self.control.send(&ZygoteReport::ForkFailed { id, reason: error.to_string() }, &[])
    }
}
