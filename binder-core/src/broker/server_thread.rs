//! Starting, commanding and stopping the broker's thread.

use super::Admission;
use super::server::{Command, Policy, Roster, Server};
use super::socket_path::SocketName;
use super::watched::Watch;
use crate::descriptor_reserve::is_reserved;
use crate::packet::PacketSocket;
use crate::{Identity, ProcessId, Role};
use nix::errno::Errno;
use nix::sys::eventfd::EventFd;
use nix::sys::socket::{setsockopt, sockopt};
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, mpsc};
use std::thread::JoinHandle;

#[derive(Debug)]
pub(super) struct ServerThread {
    commands: mpsc::Sender<Command>,
    waker: EventFd,
    thread: Option<JoinHandle<()>>,
    name: Option<SocketName>,
}

impl ServerThread {
    pub(super) fn start(
        policy: Policy,
        host: ProcessId,
        name: Option<SocketName>,
    ) -> io::Result<(Self, Arc<Roster>)> {
        let (commands, inbox) = mpsc::channel();
        let (server, waker) = Server::new(policy, host, inbox)?;
        let roster = server.roster();
        let thread =
            std::thread::Builder::new().name("broker".to_owned()).spawn(|| server.run())?;
        Ok((Self { commands, waker, thread: Some(thread), name }, roster))
    }

    pub(super) fn admit(&self, identity: Identity, process: ProcessId) -> io::Result<Admission> {
        self.admit_with(identity, process, None)
    }

    pub(super) fn admit_with(
        &self,
        mut identity: Identity,
        process: ProcessId,
        watch: Option<Watch>,
    ) -> io::Result<Admission> {
        let (ours, theirs) = PacketSocket::pair()?;
        if identity.role() != Role::Owner && is_reserved(theirs.as_fd()) {
            return Err(Errno::EMFILE.into());
        }
        // The kernel then says which process sent the greeting.
        setsockopt(&ours, sockopt::PassCred, &true)?;
        identity.process = process;
        self.send(Command::Admit(ours, identity, watch));
        Ok(Admission { process, socket: theirs.into() })
    }

    /// If the thread has ended, the command's socket closes, which tells whoever waits on it.
    pub(super) fn send(&self, command: Command) {
        let _ = self.commands.send(command);
        let _ = self.waker.write(1);
    }
}

impl Drop for ServerThread {
    fn drop(&mut self) {
        if let Some(name) = &self.name {
            name.remove();
        }
        self.send(Command::Stop);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
