//! One client's socket, which is joined to wayland-server through a socket pair.
//!
//! That library reads a client for as long as it writes, keeps any number of its objects and
//! descriptors, and panics at a null string. So it is given a client's requests a turn at a time,
//! and only those that [`Checker`] has passed.

mod checker;
pub(crate) mod packets;

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use rustix::event::epoll::EventFlags;
use wayland_server::Display;
use wayland_server::backend::{ClientId, DisconnectReason};

use self::checker::{Checker, Refusal};
use self::packets::{DESCRIPTORS_AT_ONCE, Packet};
use crate::limits::{self, Account};
use crate::objects::{NO_MEMORY, post_general_error};
use crate::state::State;
use crate::watch::Watched;

#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) socket: Watched<UnixStream>,
    pub(crate) client: ClientId,
    to_library: UnixStream,
    account: Arc<Account>,
    checker: Checker,
    /// What has come of requests that are not whole yet.
    partial: Vec<u8>,
    descriptors: VecDeque<OwnedFd>,
    /// Events for which the client's socket has had no room.
    unsent: VecDeque<Packet>,
}

impl Connection {
    pub(crate) fn new(socket: Watched<UnixStream>, display: &Display<State>) -> io::Result<Self> {
        let (to_library, of_library) = UnixStream::pair()?;
        let account = Arc::new(Account::default());
        let client = display.handle().insert_client(of_library, account.clone())?.id();
        Ok(Self {
            socket,
            client,
            to_library,
            account,
            checker: Checker::default(),
            partial: Vec::new(),
            descriptors: VecDeque::new(),
            unsent: VecDeque::new(),
        })
    }

    /// Reads once, and carries out the requests that are then whole.
    pub(crate) fn take_turn(&mut self, display: &mut Display<State>, state: &mut State) {
        let packet = match Packet::receive(&self.socket.file) {
            Ok(packet) => packet,
            Err(error) if error.kind() == ErrorKind::WouldBlock => return,
            Err(_) => return self.close(display),
        };
        self.partial.extend(packet.bytes);
        self.descriptors.extend(packet.descriptors);
        loop {
            let (batch, refusal) = self.next_batch();
            let is_last = batch.bytes.is_empty();
            if !is_last {
                if batch.send(&self.to_library).ok() != Some(batch.bytes.len()) {
                    return self.close(display);
                }
                // A failure ends the client, which `flush` then finds.
                let _ = display.backend().dispatch_single_client(state, self.client.clone());
            }
            if let Some(refusal) = refusal {
                return self.refuse(display, refusal);
            }
            if is_last {
                break;
            }
        }
        if self.descriptors.len() > limits::DESCRIPTORS || self.partial.len() > limits::UNREAD_BYTES
        {
            let message = format!(
                "requests and their descriptors are more than {} descriptors or {} bytes apart",
                limits::DESCRIPTORS,
                limits::UNREAD_BYTES
            );
            self.refuse(display, Refusal { code: NO_MEMORY, message });
        }
    }

    /// Whole requests with their descriptors, up to the first that is refused.
    fn next_batch(&mut self) -> (Packet, Option<Refusal>) {
        let available = self.descriptors.len().min(DESCRIPTORS_AT_ONCE);
        let (mut bytes, mut descriptors) = (0, 0);
        let refusal = loop {
            let rest = &self.partial[bytes..];
            match self.checker.check(rest, available - descriptors) {
                Ok(Some(request)) => {
                    bytes += request.bytes;
                    descriptors += request.descriptors;
                }
                Ok(None) => break None,
                Err(refusal) => break Some(refusal),
            }
            if bytes >= packets::BYTES_AT_ONCE {
                break None;
            }
        };
        let bytes = self.partial.drain(..bytes).collect();
        (Packet { bytes, descriptors: self.descriptors.drain(..descriptors).collect() }, refusal)
    }

    fn refuse(&self, display: &mut Display<State>, Refusal { code, message }: Refusal) {
        post_general_error(&display.backend().handle(), self.client.clone(), code, message);
    }

    fn close(&self, display: &mut Display<State>) {
        let handle = display.backend().handle();
        handle.kill_client(self.client.clone(), DisconnectReason::ConnectionClosed);
    }

    /// Sends what events it can. False once the connection has ended, and its objects are gone.
    pub(crate) fn flush(&mut self, display: &mut Display<State>, state: &mut State) -> bool {
        if self.pass_events_on(display).is_err() {
            self.close(display);
        }
        let Some(ending) = self.account.take_ending() else { return true };
        if let DisconnectReason::ProtocolError(error) = ending {
            log::warn!(target: crate::TAG, "Closing a client's connection: {error}");
        }
        // It finds the client dead, and destroys its objects.
        let _ = display.backend().dispatch_single_client(state, self.client.clone());
        false
    }

    fn pass_events_on(&mut self, display: &mut Display<State>) -> io::Result<()> {
        loop {
            let flushed = display.backend().flush(Some(self.client.clone()));
            while let Ok(packet) = Packet::receive(&self.to_library) {
                self.queue(packet);
            }
            self.send_queued()?;
            match flushed {
                Ok(()) => break,
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Err(error) => return Err(error),
            }
        }
        let bytes: usize = self.unsent.iter().map(|packet| packet.bytes.len()).sum();
        let descriptors: usize = self.unsent.iter().map(|packet| packet.descriptors.len()).sum();
        self.account.is_behind.store(descriptors > 0, Ordering::Relaxed);
        if bytes > limits::UNREAD_BYTES || descriptors > limits::DESCRIPTORS {
            let message = format!(
                "{bytes} bytes and {descriptors} descriptors are unread, and the limits are {} and {}",
                limits::UNREAD_BYTES,
                limits::DESCRIPTORS
            );
            self.refuse(display, Refusal { code: NO_MEMORY, message });
        }
        let room = if self.unsent.is_empty() { EventFlags::empty() } else { EventFlags::OUT };
        self.socket.set_interest(EventFlags::IN | room)
    }

    fn queue(&mut self, packet: Packet) {
        match self.unsent.back_mut() {
            Some(last)
                if packet.descriptors.is_empty() && last.bytes.len() < packets::BYTES_AT_ONCE =>
            {
                last.bytes.extend(packet.bytes);
            }
            _ => self.unsent.push_back(packet),
        }
    }

    fn send_queued(&mut self) -> io::Result<()> {
        while let Some(packet) = self.unsent.front_mut() {
            match packet.send(&self.socket.file) {
                Ok(sent) if sent == packet.bytes.len() => drop(self.unsent.pop_front()),
                Ok(sent) => {
                    packet.bytes.drain(..sent);
                    packet.descriptors.clear();
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
