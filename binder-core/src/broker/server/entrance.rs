//! Who gets in at the broker's sockets, and as whom.

use super::{Client, SOCKET_BYTES, Server, TURN, refuse};
use crate::broker::credentials;
use crate::broker::protocol::{NO_DESCRIPTORS, TOO_MANY_PROCESSES};
use crate::descriptor_reserve::{is_reserved, open_files_limit};
use crate::packet::PacketSocket;
use crate::sys::allow_descriptors;
use crate::{Identity, ProcessId, Role};
use nix::errno::Errno;
use nix::sys::socket::{SockFlag, UnixCredentials, accept4, getsockopt, setsockopt, sockopt};
use std::os::fd::{AsFd, OwnedFd};

/// A connection keeps four of the broker's descriptors open, and can leave forty on their way.
/// With one connection for this many, a user takes less than half of either allowance.
const DESCRIPTORS_PER_GUEST: usize = 128;

/// One of the broker's two listening sockets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::broker) enum Door {
    Main,
    /// Whoever comes in here is a guest.
    Guests,
}

impl Door {
    /// What epoll reports for it.
    pub(super) const fn token(self) -> usize {
        usize::MAX - 1 - self as usize
    }
}

impl Server {
    pub(super) fn open(&mut self, door: Door, listener: OwnedFd) {
        if self.terms.policy.is_some() && !self.asks_for_key(door) {
            allow_descriptors(listener.as_fd(), false);
        }
        self.watch(&listener, door.token());
        self.listeners[door as usize] = Some(listener);
    }

    fn asks_for_key(&self, door: Door) -> bool {
        door == Door::Main && self.terms.key.is_some()
    }

    pub(super) fn accept(&mut self, door: Door) {
        for _ in 0..TURN {
            // A door with a key is the owner's, whom nobody may keep out in this way.
            if self.closer.is_full() && !self.asks_for_key(door) {
                self.starved.insert(door.token());
                return;
            }
            let Some(listener) = &self.listeners[door as usize] else { return };
            let socket = match accept4(listener, SockFlag::SOCK_CLOEXEC) {
                Ok(socket) => PacketSocket::from(socket),
                Err(Errno::EINTR | Errno::ECONNABORTED) => continue,
                Err(Errno::EAGAIN) => return,
                Err(_) => {
                    self.starved.insert(door.token());
                    return;
                }
            };
            let Ok(peer) = getsockopt(&socket, sockopt::PeerCredentials) else {
                self.closer.hang_up(socket);
                continue;
            };
            match self.identify(door, &socket, peer) {
                Ok(identity) => {
                    let needs_key = identity.role() != Role::Guest;
                    allow_descriptors(socket.as_fd(), identity.role() != Role::Guest);
                    self.add_client(socket, identity, needs_key);
                }
                Err(reason) => {
                    refuse(&socket, reason, &self.warnings);
                    self.closer.hang_up(socket);
                }
            }
        }
        self.unfinished.insert(door.token());
    }

    fn identify(
        &self,
        door: Door,
        socket: &PacketSocket,
        peer: UnixCredentials,
    ) -> Result<Identity, String> {
        let (uid, pid) = (peer.uid(), peer.pid().unsigned_abs());
        let known = if door == Door::Main { (self.terms.identify)(uid) } else { None };
        let is_known = known.is_some();
        let mut identity = known.unwrap_or_else(|| Identity::new(Role::Guest, uid, None));
        (identity.process, identity.pid) = (ProcessId::random(), pid);
        identity.set_credentials(credentials::of_peer(socket.as_fd(), peer.gid()));
        match &self.terms.policy {
            _ if is_known => {}
            Some(policy) if policy.admits(&identity) => {}
            Some(_) => return Err(format!("uid {uid} may not join: the policy gives it no name")),
            None => return Err(format!("uid {uid} may not join this system")),
        }
        if (self.terms.is_refused)(pid) {
            return Err(format!("pid {pid} may not join this system"));
        }
        if identity.role() != Role::Owner && is_reserved(socket.as_fd()) {
            return Err(format!("{identity} {NO_DESCRIPTORS}"));
        }
        Ok(identity)
    }

    pub(super) fn add_client(
        &mut self,
        socket: PacketSocket,
        mut identity: Identity,
        needs_key: bool,
    ) {
        if self.terms.has_app_uids {
            identity.set_guest_apart();
        }
        let app = self.apps.of(&identity);
        let (count, max) = (app.processes.get() + 1, self.max_processes(identity.role()));
        if count > max {
            let reason = format!("{identity} would have {count} {TOO_MANY_PROCESSES} {max}");
            refuse(&socket, reason, &app.warnings);
            return self.closer.hang_up(socket);
        }
        // With its default size it works as well, and only holds more.
        let _ = setsockopt(&socket, sockopt::SndBuf, &SOCKET_BYTES);
        if self.watch(&socket, self.clients.vacant_key()) {
            app.processes.add(1);
            let (version, partners, unsent, askers) = Default::default();
            let client =
                Client { socket, identity, needs_key, version, partners, unsent, askers, app };
            self.clients.insert(client);
        } else {
            self.closer.hang_up(socket);
        }
    }

    fn max_processes(&self, role: Role) -> usize {
        let per_app = self.terms.limits.processes_per_app;
        match role {
            Role::Owner => usize::MAX,
            Role::App | Role::Isolated => per_app,
            Role::Guest => per_app.min(open_files_limit().div_ceil(DESCRIPTORS_PER_GUEST)),
        }
    }
}
