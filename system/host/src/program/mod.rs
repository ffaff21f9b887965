//! A running program: its start, its output, and the end of it and of all that it has started.
//!
//! The program is the child of a [`keeper`], which is the host's child. One thread of the host
//! reads the output and hears from the keeper.

pub(crate) mod keeper;
mod output;
mod running;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Seek, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Child;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use bindery_app::{ComponentContext, ComponentHandle, Result};
use bindery_binder::internal::PacketSocket;
use bindery_proto::host::Exit;
use nix::sys::memfd::{MFdFlags, memfd_create};

use self::keeper::{Orders, Report};
use self::output::Output;
pub(crate) use self::running::{TIME_TO_END, end_all_for_shutdown};
use crate::environment::Variables;

/// A program that is ready to start.
#[derive(Debug)]
pub(crate) struct Launch {
    orders: Orders,
    inherited: Vec<OwnedFd>,
}

/// A program that has started. Dropping it ends the program as [`Program::end`] does.
#[derive(Debug)]
pub(crate) struct Program {
    keeper: running::Keeper,
}

/// How a program has ended. Nothing that it had started is left.
#[derive(Debug)]
pub(crate) struct End {
    pub(crate) program: PathBuf,
    /// Or why it could not be started.
    pub(crate) exit: Result<Exit, String>,
    /// Whether the host had ended it.
    pub(crate) was_asked: bool,
    /// The beginning of its standard output.
    pub(crate) output: String,
    pub(crate) is_output_cut: bool,
    /// The end of its standard output and error together.
    pub(crate) last_words: String,
}

impl Launch {
    pub(crate) fn new(
        program: PathBuf,
        arguments: Vec<String>,
        variables: Variables,
        folder: PathBuf,
    ) -> Self {
        let (program, folder, variables) =
            (program.into(), folder.into(), Vec::from_iter(variables));
        let orders = Orders { program, arguments, variables, folder, descriptors: Vec::new() };
        Self { orders, inherited: Vec::new() }
    }

    /// Sets a variable, over any earlier value.
    pub(crate) fn env(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) {
        self.orders.variables.push((name.into(), value.into()));
    }

    /// Sets a variable, unless the manifest has.
    pub(crate) fn env_default(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) {
        self.orders.variables.insert(0, (name.into(), value.into()));
    }

    /// Has the program inherit a descriptor, whose number it finds in `variable`.
    pub(crate) fn inherit(&mut self, variable: &str, descriptor: OwnedFd) {
        self.orders.descriptors.push(variable.to_owned());
        self.inherited.push(descriptor);
    }

    /// Starts it. `on_end` runs on the main thread, unless the component is destroyed by then.
    pub(crate) fn start<C: 'static, S: 'static>(
        self,
        component: ComponentHandle<C, S>,
        on_end: impl FnOnce(&mut C, &mut ComponentContext<C, S>, End) -> Result<()> + Send + 'static,
    ) -> io::Result<Program> {
        let (socket, theirs) = PacketSocket::pair()?;
        // Arguments may be longer than a packet.
        let mut orders = File::from(memfd_create(c"orders", MFdFlags::MFD_CLOEXEC)?);
        orders.write_all(&serde_json::to_vec(&self.orders)?)?;
        orders.rewind()?;
        let mut descriptors = vec![orders.as_fd()];
        descriptors.extend(self.inherited.iter().map(AsFd::as_fd));
        socket.send(&(), &descriptors)?;

        let (output, streams) = Output::open()?;
        let child = keeper::spawn(theirs, streams)?;
        let keeper = Arc::new(socket);
        running::add(&keeper);
        let (socket, program) = (keeper.clone(), self.orders.program.into());
        thread::Builder::new().name("program".into()).spawn(move || {
            let end = follow(program, child, &socket, output);
            if running::remove(&socket) {
                component.post(move |component, cx| on_end(component, cx, end));
            }
        })?;
        Ok(Program { keeper })
    }
}

impl Program {
    /// Sends SIGTERM to its processes, and SIGKILL to those that are left after [`keeper::GRACE`].
    pub(crate) fn end(&self) {
        running::ask_to_end(&self.keeper);
    }

    /// Ends it, and returns when it has gone.
    pub(crate) fn end_and_wait(self) {
        self.end();
        self.wait(TIME_TO_END);
    }

    /// Returns when it has gone, or after `patience`.
    pub(crate) fn wait(&self, patience: Duration) {
        running::wait_for(&self.keeper, patience);
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.end();
    }
}

fn follow(program: PathBuf, mut keeper: Child, socket: &PacketSocket, mut output: Output) -> End {
    output.read_until_ready(socket.as_fd());
    let receive = || socket.recv::<Report>().map(|packet| packet.map(|it| it.message));
    // A keeper that has left a request unread causes one error, ahead of its report.
    let report = receive().or_else(|_| receive()).ok().flatten();
    let signal = keeper.wait().ok().and_then(|status| status.signal());
    // Whatever has killed the keeper counts as the program's end.
    let lost = || Report { exit: Ok(signal.map_or(Exit::Unknown, Exit::Signal)), was_asked: false };
    let Report { exit, was_asked } = report.unwrap_or_else(lost);
    let (output, is_output_cut, last_words) = output.finish();
    End { program, exit, was_asked, output, is_output_cut, last_words }
}
