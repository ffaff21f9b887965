//! A socket to the forker or a zygote that never blocks.
//!
//! What does not fit is kept until it does. Each such packet stands for a process or a zygote that
//! the spawner has a record of, which is what bounds them.

use std::collections::VecDeque;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, OwnedFd};

use bindery_binder::internal::PacketSocket;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::watch::{Source, Watch};

#[derive(Debug)]
pub(super) struct Channel<T> {
    socket: PacketSocket,
    source: Source,
    backlog: VecDeque<(T, Vec<OwnedFd>)>,
}

/// The outcome of looking for a packet.
pub(super) enum Received<R> {
    Message(R),
    Nothing,
    /// The other side has closed the socket, or sent what is no message.
    End,
}

impl<T: Serialize> Channel<T> {
    pub(super) fn new(socket: PacketSocket, source: Source, watch: &Watch) -> io::Result<Self> {
        watch.add(&socket, source)?;
        Ok(Self { socket, source, backlog: VecDeque::new() })
    }

    /// Sends now or later. On an error the caller gets the descriptors back.
    pub(super) fn send(
        &mut self,
        message: T,
        fds: Vec<OwnedFd>,
        watch: &Watch,
    ) -> Result<(), (io::Error, Vec<OwnedFd>)> {
        if self.backlog.is_empty() {
            match self.try_send(&message, &fds) {
                Ok(true) => return Ok(()),
                Ok(false) => watch.want_room(&self.socket, self.source, true),
                Err(error) => return Err((error, fds)),
            }
        }
        self.backlog.push_back((message, fds));
        Ok(())
    }

    /// Sends what has been waiting. What cannot be sent at all is left to its deadline.
    pub(super) fn flush(&mut self, watch: &Watch) {
        while let Some((message, fds)) = self.backlog.front() {
            if matches!(self.try_send(message, fds), Ok(false)) {
                return;
            }
            self.backlog.pop_front();
            if self.backlog.is_empty() {
                watch.want_room(&self.socket, self.source, false);
            }
        }
    }

    pub(super) fn receive<R: DeserializeOwned>(&self) -> Received<R> {
        loop {
            return match self.socket.try_recv() {
                Ok(Some(packet)) => Received::Message(packet.message),
                Err(error) if error.kind() == ErrorKind::WouldBlock => Received::Nothing,
                // Reported once if the peer left packets unread. Its own last words come after it.
                Err(error) if error.kind() == ErrorKind::ConnectionReset => continue,
                Ok(None) | Err(_) => Received::End,
            };
        }
    }

    fn try_send(&self, message: &T, fds: &[OwnedFd]) -> io::Result<bool> {
        let fds: Vec<_> = fds.iter().map(AsFd::as_fd).collect();
        match self.socket.try_send(message, &fds) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => Ok(false),
            sent => sent.map(|()| true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_does_not_fit_is_sent_later_and_in_order() {
        let watch = Watch::new().unwrap();
        let (ours, theirs) = PacketSocket::pair().unwrap();
        let mut channel = Channel::new(ours, Source::Forker, &watch).unwrap();
        let mut sent = 0_u32;
        while channel.backlog.len() < 100 {
            channel.send(sent, Vec::new(), &watch).unwrap();
            sent += 1;
        }
        assert_eq!(watch.ready(), []);

        for expected in 0..sent {
            if watch.ready() == [Source::Forker] {
                channel.flush(&watch);
            }
            assert_eq!(theirs.try_recv::<u32>().unwrap().unwrap().message, expected);
        }
        assert_eq!(watch.ready(), []);
    }

    #[test]
    fn last_words_arrive_from_a_peer_that_left_packets_unread() {
        let watch = Watch::new().unwrap();
        let (ours, theirs) = PacketSocket::pair().unwrap();
        let mut channel = Channel::new(ours, Source::Forker, &watch).unwrap();
        channel.send(1_u32, Vec::new(), &watch).unwrap();
        theirs.send(&2_u32, &[]).unwrap();
        drop(theirs);
        assert!(matches!(channel.receive(), Received::Message(2_u32)));
        assert!(matches!(channel.receive::<u32>(), Received::End));
    }
}
