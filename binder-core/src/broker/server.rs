//! The broker's thread. It never waits for a process.

use super::key::Key;
use super::protocol::{Greeting, Hello, ToBroker, ToProcess, Welcome};
use super::trace_socket::TraceSocket;
use crate::packet::PacketSocket;
use crate::transport::LinkFds;
use crate::{Identity, Limits, ProcessId, Role, lock};
use nix::errno::Errno;
use nix::poll::PollTimeout;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::sys::socket::{SockFlag, accept4, getsockopt, sockopt};
use slab::Slab;
use std::collections::{HashMap, HashSet, VecDeque};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

// What epoll reports. Any other token is a client's key.
const COMMANDS: usize = usize::MAX;
const LISTENER: usize = usize::MAX - 1;
/// How many requests one process gets before the others have a turn.
const TURN: usize = 32;
/// A process that leaves this many introductions unread, beyond what its socket holds, gets no
/// more: each keeps four of the broker's descriptors open.
const MAX_BACKLOG: usize = 256;
/// When to try again after running out of descriptors.
const RETRY: Duration = Duration::from_millis(100);

pub(super) struct Policy {
    pub(super) identify: Box<dyn Fn(u32) -> Option<Identity> + Send>,
    pub(super) is_refused: Box<dyn Fn(u32) -> bool + Send>,
    pub(super) key: Option<Key>,
    pub(super) limits: Limits,
    pub(super) spins: bool,
}

pub(super) enum Command {
    Listen(OwnedFd),
    Admit(PacketSocket, Identity),
    Stop,
}

/// The processes that have joined.
#[derive(Debug, Default)]
pub(crate) struct Roster(Mutex<HashMap<ProcessId, (usize, Identity)>>);

impl Roster {
    pub(crate) fn identities(&self) -> Vec<Identity> {
        lock(&self.0).values().map(|(_, identity)| identity.clone()).collect()
    }

    fn key(&self, process: ProcessId) -> Option<usize> {
        lock(&self.0).get(&process).map(|(key, _)| *key)
    }
}

struct Client {
    socket: PacketSocket,
    identity: Identity,
    /// It came by the listener, and was not admitted.
    is_stranger: bool,
    /// `None` until it has greeted.
    version: Option<u32>,
    /// A pair is introduced once, so that a process which was cut off stays so.
    partners: HashSet<ProcessId>,
    unsent: VecDeque<(ToProcess, Vec<OwnedFd>)>,
}

impl Client {
    /// Processes are counted by this. An owner's are not.
    fn app(&self) -> Option<u32> {
        (self.identity.role() != Role::Owner).then(|| self.identity.uid())
    }
}

pub(super) struct Server {
    policy: Policy,
    host: ProcessId,
    epoll: Epoll,
    commands: mpsc::Receiver<Command>,
    listener: Option<OwnedFd>,
    clients: Slab<Client>,
    roster: Arc<Roster>,
    processes_per_app: HashMap<u32, usize>,
    /// Clients that may have more to say.
    unfinished: HashSet<usize>,
    /// Clients, and the listener, that wait for descriptors to become free.
    starved: HashSet<usize>,
    /// When those have their next try.
    retry_at: Instant,
    trace: TraceSocket,
}

impl Server {
    /// Also gives what to write to after sending a command.
    pub(super) fn new(
        policy: Policy,
        host: ProcessId,
        commands: mpsc::Receiver<Command>,
    ) -> io::Result<(Self, EventFd)> {
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        let waker = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?;
        epoll.add(
            &waker,
            EpollEvent::new(EpollFlags::EPOLLIN | EpollFlags::EPOLLET, COMMANDS as u64),
        )?;
        let (clients, roster, processes_per_app, unfinished, starved) = Default::default();
        let listener = None;
        let server = Self {
            policy,
            host,
            epoll,
            commands,
            listener,
            clients,
            roster,
            processes_per_app,
            unfinished,
            starved,
            retry_at: Instant::now(),
            trace: TraceSocket::default(),
        };
        Ok((server, waker))
    }

    pub(super) fn roster(&self) -> Arc<Roster> {
        Arc::clone(&self.roster)
    }

    pub(super) fn run(mut self) {
        loop {
            let ready = match self.wait() {
                Ok(ready) => ready,
                Err(Errno::EINTR) => continue,
                Err(error) => {
                    return log::error!(target: "Binder", "the broker cannot go on: {error}");
                }
            };
            for token in ready {
                match token {
                    COMMANDS if !self.obey() => return,
                    COMMANDS => {}
                    LISTENER => self.accept(),
                    key => self.serve(key),
                }
            }
        }
    }

    /// The tokens whose turn it is.
    fn wait(&mut self) -> nix::Result<Vec<usize>> {
        let timeout = if !self.unfinished.is_empty() {
            PollTimeout::ZERO
        } else if self.starved.is_empty() {
            PollTimeout::NONE
        } else {
            PollTimeout::try_from(RETRY).unwrap_or(PollTimeout::MAX)
        };
        let mut events = [EpollEvent::empty(); 64];
        let count = self.epoll.wait(&mut events, timeout)?;
        let tokens = events[..count].iter().filter_map(|event| usize::try_from(event.data()).ok());
        let mut ready: Vec<usize> = tokens.chain(self.unfinished.drain()).collect();
        // A send that fails for want of descriptors causes an event itself, so heeding that would spin.
        ready.retain(|token| !self.starved.contains(token));
        if Instant::now() >= self.retry_at {
            self.retry_at = Instant::now() + RETRY;
            ready.extend(self.starved.drain());
        }
        Ok(ready)
    }

    /// Returns false if the broker is to stop.
    fn obey(&mut self) -> bool {
        while let Ok(command) = self.commands.try_recv() {
            match command {
                Command::Stop => return false,
                Command::Admit(socket, identity) => self.add_client(socket, identity, false),
                Command::Listen(listener) => {
                    self.watch(&listener, LISTENER);
                    self.listener = Some(listener);
                }
            }
        }
        true
    }

    fn watch(&self, socket: &impl AsFd, token: usize) -> bool {
        let interest = EpollFlags::EPOLLIN | EpollFlags::EPOLLOUT | EpollFlags::EPOLLET;
        self.epoll
            .add(socket, EpollEvent::new(interest, token as u64))
            .inspect_err(|error| log::error!(target: "Binder", "cannot watch a socket: {error}"))
            .is_ok()
    }

    fn accept(&mut self) {
        while let Some(listener) = &self.listener {
            let socket = match accept4(listener, SockFlag::SOCK_CLOEXEC) {
                Ok(socket) => PacketSocket::from(socket),
                Err(Errno::EINTR | Errno::ECONNABORTED) => continue,
                Err(Errno::EAGAIN) => return,
                Err(_) => {
                    self.starved.insert(LISTENER);
                    return;
                }
            };
            let Ok(credentials) = getsockopt(&socket, sockopt::PeerCredentials) else { continue };
            let Some(mut identity) = (self.policy.identify)(credentials.uid()) else {
                refuse(&socket, format!("uid {} may not join this system", credentials.uid()));
                continue;
            };
            identity.process = ProcessId::random();
            identity.pid = credentials.pid().unsigned_abs();
            if (self.policy.is_refused)(identity.pid) {
                refuse(&socket, format!("pid {} may not join this system", identity.pid));
                continue;
            }
            self.add_client(socket, identity, true);
        }
    }

    fn add_client(&mut self, socket: PacketSocket, identity: Identity, is_stranger: bool) {
        let (partners, unsent) = Default::default();
        let client = Client { socket, identity, is_stranger, version: None, partners, unsent };
        let count = client.app().map(|app| self.processes_per_app.get(&app).unwrap_or(&0) + 1);
        let max = self.policy.limits.processes_per_app;
        if let Some(count) = count.filter(|count| *count > max) {
            let reason =
                format!("{} would have {count} processes; the limit is {max}", client.identity);
            return refuse(&client.socket, reason);
        }
        if self.watch(&client.socket, self.clients.vacant_key()) {
            self.processes_per_app.extend(client.app().zip(count));
            self.clients.insert(client);
        }
    }

    fn remove_client(&mut self, key: usize) {
        let client = self.clients.remove(key);
        // A forked child may still have the socket open, which would keep it in the set.
        let _ = self.epoll.delete(&client.socket);
        self.starved.remove(&key);
        lock(&self.roster.0).remove(&client.identity.process);
        for partner in client.partners.iter().filter_map(|partner| self.roster.key(*partner)) {
            self.clients[partner].partners.remove(&client.identity.process);
        }
        if let Some(app) = client.app()
            && let Some(count) = self.processes_per_app.remove(&app).filter(|count| *count > 1)
        {
            self.processes_per_app.insert(app, count - 1);
        }
    }

    /// A process is not listened to while it does not read, which bounds what it can cause.
    fn serve(&mut self, key: usize) {
        for _ in 0..TURN {
            if !self.clients.contains(key) {
                return;
            }
            match self.flush(key).and_then(|()| self.read_one(key)) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => return,
                Err(_) => return self.remove_client(key),
            }
        }
        self.unfinished.insert(key);
    }

    fn flush(&mut self, key: usize) -> io::Result<()> {
        let client = &mut self.clients[key];
        while let Some((message, fds)) = client.unsent.front() {
            let fds: Vec<_> = fds.iter().map(AsFd::as_fd).collect();
            match client.socket.try_send(message, &fds) {
                Err(error) if error.raw_os_error() == Some(libc::ETOOMANYREFS) => {
                    self.starved.insert(key);
                    return Err(ErrorKind::WouldBlock.into());
                }
                sent => sent?,
            }
            client.unsent.pop_front();
        }
        Ok(())
    }

    fn read_one(&mut self, key: usize) -> io::Result<()> {
        let client = &self.clients[key];
        if client.version.is_none() {
            let hello = client.socket.try_recv::<Hello>()?.ok_or(ErrorKind::UnexpectedEof)?;
            let required = self.policy.key.as_ref().filter(|_| client.is_stranger);
            if required.is_some_and(|required| !required.is_among(hello.fds)) {
                let reason = format!("{} cannot open the key beside the socket", client.identity);
                refuse(&client.socket, reason);
                return Err(ErrorKind::PermissionDenied.into());
            }
            return self.welcome(key, &hello.message, hello.pid);
        }
        let request = client.socket.try_recv()?.ok_or(ErrorKind::UnexpectedEof)?;
        match request.message {
            ToBroker::Introduce(wanted) => {
                if !self.introduce(key, wanted) {
                    let answer = (ToProcess::Unreachable(wanted), Vec::new());
                    self.clients[key].unsent.push_back(answer);
                }
            }
            ToBroker::Trace => self.start_trace(key, request.fds),
        }
        Ok(())
    }

    /// A request that is refused has its socket closed, which the recorder sees.
    fn start_trace(&mut self, recorder: usize, mut fds: Vec<OwnedFd>) {
        let is_owner = self.clients[recorder].identity.role() == Role::Owner;
        if !is_owner || !fds.pop().is_some_and(|socket| self.trace.start(socket)) {
            return;
        }
        let mut keys: Vec<usize> = lock(&self.roster.0).values().map(|(key, _)| *key).collect();
        keys.retain(|key| *key != recorder && self.clients[*key].unsent.len() < MAX_BACKLOG);
        for key in keys {
            let Some(Ok(socket)) = self.trace.current().map(|it| it.try_clone_to_owned()) else {
                return;
            };
            self.clients[key].unsent.push_back((ToProcess::Trace, vec![socket]));
            // A failure shows again when that socket has its next event.
            let _ = self.flush(key);
        }
    }

    fn welcome(&mut self, key: usize, hello: &Hello, pid: Option<u32>) -> io::Result<()> {
        let client = &mut self.clients[key];
        let version = hello.agree().map_err(|reason| {
            refuse(&client.socket, reason);
            ErrorKind::InvalidData
        })?;
        client.version = Some(version);
        if client.identity.pid == 0 {
            client.identity.pid = pid.unwrap_or(0);
        }
        let Policy { limits, spins, .. } = self.policy;
        let identity = client.identity.clone();
        lock(&self.roster.0).insert(identity.process, (key, identity.clone()));
        let welcome =
            Greeting::Welcome(Welcome { version, identity, host: self.host, limits, spins });
        // If no descriptor can be sent now, the process joins without being traced.
        let sent = client.socket.try_send(&welcome, self.trace.current().as_slice());
        sent.or_else(|_| client.socket.try_send(&welcome, &[]))?;
        // Nearly every process starts with the service manager, so it is not left to ask.
        self.introduce(key, self.host);
        Ok(())
    }

    fn introduce(&mut self, key: usize, wanted: ProcessId) -> bool {
        let Some(other_key) = self.roster.key(wanted).filter(|other| *other != key) else {
            return false;
        };
        let Some((asker, other)) = self.clients.get2_mut(key, other_key) else { return false };
        if asker.partners.contains(&wanted) {
            return false;
        }
        let ends = match other.unsent.len() {
            ..MAX_BACKLOG => LinkFds::pair(),
            unread => Err(io::Error::other(format!("it has left {unread} introductions unread"))),
        };
        let Ok((askers_end, others_end)) = ends.inspect_err(|error| {
            log::warn!(target: "Binder", "cannot introduce {} to {}: {error}", asker.identity, other.identity);
        }) else {
            return false;
        };
        let version = asker.version.min(other.version).unwrap_or_default();
        asker.partners.insert(wanted);
        other.partners.insert(asker.identity.process);
        asker.unsent.push_back((
            ToProcess::Link { version, identity: other.identity.clone() },
            askers_end.0.into(),
        ));
        other.unsent.push_back((
            ToProcess::Link { version, identity: asker.identity.clone() },
            others_end.0.into(),
        ));
        // A failure shows again when the other's socket has its next event.
        let _ = self.flush(other_key);
        true
    }
}

fn refuse(socket: &PacketSocket, reason: String) {
    log::warn!(target: "Binder", "refused a connection: {reason}");
    let _ = socket.try_send(&Greeting::Refused(reason), &[]);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Broker;

    #[test]
    fn a_client_that_waits_for_descriptors_is_tried_again_by_the_clock_alone() {
        let (policy, commands) = (Broker::builder().policy, mpsc::channel().1);
        let (mut server, _waker) = Server::new(policy, ProcessId::random(), commands).unwrap();
        // A new socket has an event, since it is writable.
        let (ours, _theirs) = PacketSocket::pair().unwrap();
        server.add_client(ours, Identity::owner(0), false);
        server.starved.insert(0);

        server.retry_at = Instant::now() + Duration::from_hours(1);
        assert_eq!(server.wait(), Ok(Vec::new()));
        server.retry_at = Instant::now();
        assert_eq!(server.wait(), Ok(vec![0]));
    }
}
