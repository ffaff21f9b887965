//! The broker's thread. It never waits for a process.

mod introductions;
mod observation;

pub(super) use observation::Observation;

use super::apps::{App, Apps, UndeliveredLink};
use super::key::Key;
use super::protocol::{Greeting, Hello, ToBroker, ToProcess, Welcome};
use super::trace_socket::TraceSocket;
use super::watched::Watch;
use crate::account::Warnings;
use crate::descriptor_reserve::is_reserved;
use crate::packet::PacketSocket;
use crate::{Identity, Limits, ProcessId, Role, lock};
use nix::errno::Errno;
use nix::poll::PollTimeout;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::sys::socket::{SockFlag, accept4, getsockopt, setsockopt, sockopt};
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
/// What a process's socket holds for it: about ten messages. Their descriptors count against all
/// the processes of the broker's user for as long as they are there.
const SOCKET_BYTES: usize = 4096;
/// When to try again after running out of descriptors.
const RETRY: Duration = Duration::from_millis(100);

pub(super) struct Policy {
    pub(super) identify: Box<dyn Fn(u32) -> Option<Identity> + Send>,
    pub(super) is_refused: Box<dyn Fn(u32) -> bool + Send>,
    pub(super) key: Option<Key>,
    pub(super) limits: Limits,
    pub(super) spins: bool,
    pub(super) observation: Observation,
}

pub(super) enum Command {
    Listen(OwnedFd),
    Admit(PacketSocket, Identity, Option<Watch>),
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
    unsent: VecDeque<Unsent>,
    /// Those who get their link to it once it has read its messages.
    askers: VecDeque<ProcessId>,
    app: Arc<App>,
}

struct Unsent {
    message: ToProcess,
    fds: Vec<OwnedFd>,
    _charge: Option<UndeliveredLink>,
}

impl Unsent {
    fn new(message: ToProcess, fds: Vec<OwnedFd>) -> Self {
        Self { message, fds, _charge: None }
    }
}

pub(super) struct Server {
    policy: Policy,
    host: ProcessId,
    epoll: Epoll,
    commands: mpsc::Receiver<Command>,
    listener: Option<OwnedFd>,
    clients: Slab<Client>,
    /// Of some clients, by their keys.
    watches: HashMap<usize, Watch>,
    roster: Arc<Roster>,
    apps: Apps,
    /// For connections that are refused before they count for any app.
    warnings: Warnings,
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
        let (clients, roster, apps, unfinished, starved) = Default::default();
        let listener = None;
        let server = Self {
            policy,
            host,
            epoll,
            commands,
            listener,
            clients,
            watches: HashMap::new(),
            roster,
            apps,
            warnings: Warnings::default(),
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
                Command::Admit(socket, identity, watch) => {
                    let key = self.clients.vacant_key();
                    self.add_client(socket, identity, false);
                    if let Some(watch) = watch.filter(|_| self.clients.contains(key)) {
                        self.watches.insert(key, watch);
                    }
                }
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
                let reason = format!("uid {} may not join this system", credentials.uid());
                refuse(&socket, reason, &self.warnings);
                continue;
            };
            identity.process = ProcessId::random();
            identity.pid = credentials.pid().unsigned_abs();
            if (self.policy.is_refused)(identity.pid) {
                let reason = format!("pid {} may not join this system", identity.pid);
                refuse(&socket, reason, &self.warnings);
                continue;
            }
            if identity.role() != Role::Owner && is_reserved(socket.as_fd()) {
                let reason = format!("{identity} would take the broker's last file descriptors");
                refuse(&socket, reason, &self.warnings);
                continue;
            }
            self.add_client(socket, identity, true);
        }
    }

    fn add_client(&mut self, socket: PacketSocket, identity: Identity, is_stranger: bool) {
        let app = self.apps.of(&identity);
        let (count, max) = (app.processes.get() + 1, self.policy.limits.processes_per_app);
        if identity.role() != Role::Owner && count > max {
            let reason = format!("{identity} would have {count} processes; the limit is {max}");
            return refuse(&socket, reason, &app.warnings);
        }
        // With its default size it works as well, and only holds more.
        let _ = setsockopt(&socket, sockopt::SndBuf, &SOCKET_BYTES);
        if self.watch(&socket, self.clients.vacant_key()) {
            app.processes.add(1);
            let (version, partners, unsent, askers) = Default::default();
            let client =
                Client { socket, identity, is_stranger, version, partners, unsent, askers, app };
            self.clients.insert(client);
        }
    }

    fn remove_client(&mut self, key: usize) {
        let Some(client) = self.clients.try_remove(key) else { return };
        // A forked child may still have the socket open, which would keep it in the set.
        let _ = self.epoll.delete(&client.socket);
        self.starved.remove(&key);
        self.watches.remove(&key);
        lock(&self.roster.0).remove(&client.identity.process);
        client.app.processes.subtract(1);
        let gone = client.identity.process;
        for (_, other) in &mut self.clients {
            other.partners.remove(&gone);
            other.askers.retain(|asker| *asker != gone);
        }
        for asker in client.askers {
            self.answer_late(asker, gone);
        }
    }

    /// A process is not listened to while it does not read, which bounds what it can cause.
    fn serve(&mut self, key: usize) {
        for _ in 0..TURN {
            match self.flush(key).and_then(|()| self.serve_one(key)) {
                Ok(()) => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => return,
                Err(_) => return self.remove_client(key),
            }
        }
        self.unfinished.insert(key);
    }

    fn serve_one(&mut self, key: usize) -> io::Result<()> {
        if self.resume_introduction(key) { Ok(()) } else { self.read_one(key) }
    }

    fn flush(&mut self, key: usize) -> io::Result<()> {
        let client = self.clients.get_mut(key).ok_or(ErrorKind::NotFound)?;
        while let Some(Unsent { message, fds, .. }) = client.unsent.front() {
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
        if !client.askers.is_empty() {
            self.unfinished.insert(key);
        }
        Ok(())
    }

    fn read_one(&mut self, key: usize) -> io::Result<()> {
        let client = self.clients.get(key).ok_or(ErrorKind::NotFound)?;
        if client.version.is_none() {
            let hello = client.socket.try_recv::<Hello>()?.ok_or(ErrorKind::UnexpectedEof)?;
            let required = self.policy.key.as_ref().filter(|_| client.is_stranger);
            if required.is_some_and(|required| !required.is_among(hello.fds)) {
                let reason = format!("{} cannot open the key beside the socket", client.identity);
                refuse(&client.socket, reason, &self.warnings);
                return Err(ErrorKind::PermissionDenied.into());
            }
            return self.welcome(key, &hello.message, hello.pid);
        }
        let request = client.socket.try_recv()?.ok_or(ErrorKind::UnexpectedEof)?;
        match request.message {
            ToBroker::Introduce(wanted) => self.introduce(key, wanted),
            ToBroker::Trace => self.start_trace(key, request.fds),
            ToBroker::Observe(request) => self.observe(key, request),
        }
        Ok(())
    }

    /// A request that is refused has its socket closed, which the recorder sees.
    fn start_trace(&mut self, recorder: usize, mut fds: Vec<OwnedFd>) {
        let is_owner =
            self.clients.get(recorder).is_some_and(|it| it.identity.role() == Role::Owner);
        if !is_owner || !fds.pop().is_some_and(|socket| self.trace.start(socket)) {
            return;
        }
        let mut keys = self.joined();
        keys.retain(|key| *key != recorder);
        for key in keys {
            let Some(Ok(socket)) = self.trace.current().map(|it| it.try_clone_to_owned()) else {
                return;
            };
            let Some(client) = self.clients.get_mut(key) else { continue };
            // An earlier recording has ended, or this one could not have begun.
            client.unsent.retain(|unsent| !matches!(unsent.message, ToProcess::Trace));
            client.unsent.push_back(Unsent::new(ToProcess::Trace, vec![socket]));
            // A failure shows again when that socket has its next event.
            let _ = self.flush(key);
        }
    }

    fn welcome(&mut self, key: usize, hello: &Hello, pid: Option<u32>) -> io::Result<()> {
        let client = self.clients.get_mut(key).ok_or(ErrorKind::NotFound)?;
        let version = hello.agree().map_err(|reason| {
            refuse(&client.socket, reason, &self.warnings);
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
        self.begin_observing(key);
        // Nearly every process starts with the service manager, so it is not left to ask.
        self.try_to_introduce(key, self.host);
        Ok(())
    }
}

fn refuse(socket: &PacketSocket, reason: String, warnings: &Warnings) {
    warnings.warn(format_args!("refused a connection: {reason}"));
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
