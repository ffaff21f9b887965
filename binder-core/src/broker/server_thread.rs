//! Starting, commanding and stopping the broker's thread.

use super::server::{Command, Roster, Server, Terms};
use super::socket_path::SocketName;
use super::watched::Watch;
use super::{Admission, credentials};
use crate::descriptor_reserve::is_reserved;
use crate::packet::PacketSocket;
use crate::{Identity, ProcessId, Role, lock};
use nix::errno::Errno;
use nix::sys::eventfd::EventFd;
use nix::sys::socket::{setsockopt, sockopt};
use nix::unistd::getegid;
use std::io;
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, mpsc};
use std::thread::JoinHandle;

#[derive(Debug)]
pub(super) struct ServerThread {
    commands: mpsc::Sender<Command>,
    waker: EventFd,
    thread: Option<JoinHandle<()>>,
    /// The sockets that this broker has made.
    names: Mutex<Vec<SocketName>>,
    host: ProcessId,
}

impl ServerThread {
    pub(super) fn start(terms: Terms, host: ProcessId) -> io::Result<(Self, Arc<Roster>)> {
        let (commands, inbox) = mpsc::channel();
        let (server, waker) = Server::new(terms, host, inbox)?;
        let roster = server.roster();
        let thread =
            std::thread::Builder::new().name("broker".to_owned()).spawn(|| server.run())?;
        Ok((Self { commands, waker, thread: Some(thread), names: Mutex::default(), host }, roster))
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
        // The kernel takes whoever made a pair for the peer of both its ends.
        if process == self.host {
            identity.set_credentials(credentials::of_peer(ours.as_fd(), getegid().as_raw()));
        }
        self.send(Command::Admit(ours, identity, watch));
        Ok(Admission { process, socket: theirs.into() })
    }

    pub(super) fn remove_at_end(&self, name: SocketName) {
        lock(&self.names).push(name);
    }

    /// If the thread has ended, the command's socket closes, which tells whoever waits on it.
    pub(super) fn send(&self, command: Command) {
        let _ = self.commands.send(command);
        let _ = self.waker.write(1);
    }
}

impl Drop for ServerThread {
    fn drop(&mut self) {
        lock(&self.names).iter().for_each(SocketName::remove);
        self.send(Command::Stop);
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
