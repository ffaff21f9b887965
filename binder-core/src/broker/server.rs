//! The broker's thread. It never waits for a process.

mod closer;
mod entrance;
mod introductions;
mod observation;

pub(super) use observation::Observation;

pub(super) use entrance::Door;

use super::apps::{App, Apps, UndeliveredLink};
use super::key::Key;
use super::protocol::{Greeting, Hello, ToBroker, ToProcess, Trailer, Welcome};
use super::trace_socket::TraceSocket;
use super::watched::Watch;
use crate::account::Warnings;
use crate::packet::{Packet, PacketSocket};
use crate::{BrokerPolicy, Identity, Limits, ProcessId, Role, lock};
use closer::Closer;
use nix::errno::Errno;
use nix::poll::PollTimeout;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags};
use nix::sys::eventfd::{EfdFlags, EventFd};
use serde::de::DeserializeOwned;
use slab::Slab;
use std::collections::{HashMap, HashSet, VecDeque};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

// What epoll reports. Any other token is a client's key.
const COMMANDS: usize = usize::MAX;
const MAIN_DOOR: usize = Door::Main.token();
const GUESTS_DOOR: usize = Door::Guests.token();
/// How many requests one process gets before the others have a turn.
const TURN: usize = 32;
/// What a process's socket holds for it: about ten messages. Their descriptors count against all
/// the processes of the broker's user for as long as they are there.
const SOCKET_BYTES: usize = 4096;
/// When to try again after running out of descriptors.
const RETRY: Duration = Duration::from_millis(100);

/// On which processes may join.
pub(super) struct Terms {
    pub(super) identify: Box<dyn Fn(u32) -> Option<Identity> + Send>,
    pub(super) is_refused: Box<dyn Fn(u32) -> bool + Send>,
    pub(super) policy: Option<Arc<dyn BrokerPolicy>>,
    /// Some uids stand for apps and hold permissions.
    pub(super) has_app_uids: bool,
    pub(super) key: Option<Key>,
    pub(super) limits: Limits,
    pub(super) spins: bool,
    pub(super) observation: Observation,
}

pub(super) enum Command {
    Listen(Door, OwnedFd),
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
    /// It must show the key, if the broker has one.
    needs_key: bool,
    /// `None` until it has greeted.
    version: Option<u32>,
    /// A pair is introduced once, so that a process which was cut off stays so.
    partners: HashSet<ProcessId>,
    unsent: VecDeque<Unsent>,
    /// Those who get their link to it once it has read its messages.
    askers: VecDeque<ProcessId>,
    app: Arc<App>,
}

impl Client {
    /// Only an owner's descriptors are sure to close at once. For anybody else's, what the kernel
    /// would close here stays in the socket, and the caller gives the rest to `closer`.
    fn receive<T: DeserializeOwned>(&self, closer: &Closer) -> io::Result<Packet<T>> {
        if self.identity.role() == Role::Owner {
            return Ok(self.socket.try_recv()?.ok_or(ErrorKind::UnexpectedEof)?);
        }
        let packet = self.socket.try_peek()?.ok_or(ErrorKind::UnexpectedEof)?;
        if packet.lacks_fds || (!packet.fds.is_empty() && closer.is_full()) {
            return Err(ErrorKind::QuotaExceeded.into());
        }
        self.socket.skip();
        Ok(packet)
    }

    /// The other end of a link that it has not taken may have sent descriptors already.
    fn hang_up(self, closer: &Closer) {
        closer.close(self.unsent.into_iter().flat_map(|unsent| unsent.fds).collect());
        closer.hang_up(self.socket);
    }

    fn discard(&self, fds: Vec<OwnedFd>, closer: &Closer) {
        if self.identity.role() != Role::Owner {
            closer.close(fds);
        }
    }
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
    terms: Terms,
    host: ProcessId,
    epoll: Epoll,
    commands: mpsc::Receiver<Command>,
    /// By [`Door`].
    listeners: [Option<OwnedFd>; 2],
    clients: Slab<Client>,
    /// Of some clients, by their keys.
    watches: HashMap<usize, Watch>,
    roster: Arc<Roster>,
    apps: Apps,
    /// For connections that are refused before they count for any app.
    warnings: Warnings,
    /// Clients that may have more to say.
    unfinished: HashSet<usize>,
    /// Clients and listeners that wait for descriptors to become free.
    starved: HashSet<usize>,
    /// When those have their next try.
    retry_at: Instant,
    trace: TraceSocket,
    closer: Closer,
}

impl Server {
    /// Also gives what to write to after sending a command.
    pub(super) fn new(
        terms: Terms,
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
        let server = Self {
            terms,
            host,
            epoll,
            commands,
            listeners: [None, None],
            clients,
            watches: HashMap::new(),
            roster,
            apps,
            warnings: Warnings::default(),
            unfinished,
            starved,
            retry_at: Instant::now(),
            trace: TraceSocket::default(),
            closer: Closer::default(),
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
                    COMMANDS if !self.obey() => {
                        return self.clients.drain().for_each(|it| it.hang_up(&self.closer));
                    }
                    COMMANDS => {}
                    MAIN_DOOR => self.accept(Door::Main),
                    GUESTS_DOOR => self.accept(Door::Guests),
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
                Command::Listen(door, listener) => self.open(door, listener),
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

    fn remove_client(&mut self, key: usize) {
        let Some(mut client) = self.clients.try_remove(key) else { return };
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
        for asker in std::mem::take(&mut client.askers) {
            self.answer_late(asker, gone);
        }
        client.hang_up(&self.closer);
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
            // A guest that is quick to close its copy makes this one the last.
            let sent = client.unsent.pop_front().filter(|_| client.identity.role() == Role::Guest);
            self.closer.close(sent.map(|sent| sent.fds).unwrap_or_default());
        }
        if !client.askers.is_empty() {
            self.unfinished.insert(key);
        }
        Ok(())
    }

    fn read_one(&mut self, key: usize) -> io::Result<()> {
        let client = self.clients.get(key).ok_or(ErrorKind::NotFound)?;
        if client.version.is_none() {
            let hello = client.receive::<Hello>(&self.closer)?;
            let required = self.terms.key.as_ref().filter(|_| client.needs_key);
            let lacks_key = required.is_some_and(|required| !required.is_among(&hello.fds));
            client.discard(hello.fds, &self.closer);
            if lacks_key {
                let reason = format!("{} cannot open the key beside the socket", client.identity);
                refuse(&client.socket, reason, &self.warnings);
                return Err(ErrorKind::PermissionDenied.into());
            }
            return self.welcome(key, &hello.message, hello.pid);
        }
        let mut request = client.receive(&self.closer)?;
        let is_recorder =
            matches!(request.message, ToBroker::Trace) && client.identity.role() == Role::Owner;
        let trace_socket = request.fds.pop_if(|_| is_recorder);
        client.discard(request.fds, &self.closer);
        match request.message {
            ToBroker::Introduce(wanted) => self.introduce(key, wanted),
            ToBroker::Trace => self.start_trace(key, trace_socket),
            ToBroker::Observe(request) => self.observe(key, request),
        }
        Ok(())
    }

    /// A request that is refused has its socket closed, which the recorder sees.
    fn start_trace(&mut self, recorder: usize, socket: Option<OwnedFd>) {
        if !socket.is_some_and(|socket| self.trace.start(socket)) {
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
        let Terms { limits, spins, .. } = self.terms;
        let identity = client.identity.clone();
        lock(&self.roster.0).insert(identity.process, (key, identity.clone()));
        let (host, trailer) = (self.host, Trailer::of(&identity));
        let welcome =
            Greeting::Welcome(Welcome { version, identity, host, limits, spins, trailer });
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
        let (terms, commands) = (Broker::builder().terms, mpsc::channel().1);
        let (mut server, _waker) = Server::new(terms, ProcessId::random(), commands).unwrap();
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
