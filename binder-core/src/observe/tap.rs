//! A process's end of a tap. It never waits: a report that finds no room is counted instead.

use super::protocol::{CallReport, News, Report};
use crate::interface::InterfaceInfo;
use crate::packet::{PacketSocket, has_hung_up};
use std::io::ErrorKind;
use std::os::fd::OwnedFd;

const PIECE_BYTES: usize = 32 << 10;
const MAX_INTERFACES: usize = 1024;

pub(super) struct Tap {
    socket: PacketSocket,
    pub(super) wants_contents: bool,
    missed: u64,
    /// What is left to send of the description of each interface that has been called.
    unsent: Vec<(&'static str, &'static str)>,
}

enum Unsent {
    NoRoom,
    Closed,
}

impl Tap {
    pub(super) fn new(socket: OwnedFd, wants_contents: bool) -> Self {
        let mut tap = Self { socket: socket.into(), wants_contents, missed: 0, unsent: Vec::new() };
        let _ = tap.send(News::Nothing);
        tap
    }

    pub(super) fn is_open(&self) -> bool {
        !has_hung_up(&self.socket)
    }

    pub(super) fn has_missed(&self) -> bool {
        self.missed > 0
    }

    /// Returns false if the monitor has gone.
    pub(super) fn report(&mut self, info: &InterfaceInfo, call: &CallReport) -> bool {
        match self.describe(info).and_then(|()| self.send(News::Call(call))) {
            Ok(()) => {}
            Err(Unsent::NoRoom) => self.missed += 1,
            Err(Unsent::Closed) => return false,
        }
        true
    }

    /// Returns false if the monitor has gone.
    pub(super) fn report_missed(&mut self) -> bool {
        !self.has_missed() || !matches!(self.send(News::Nothing), Err(Unsent::Closed))
    }

    /// A monitor holds no reference to most objects, so it cannot ask them.
    fn describe(&mut self, info: &InterfaceInfo) -> Result<(), Unsent> {
        let place = self.unsent.iter().position(|(interface, _)| *interface == info.descriptor);
        let place = place.unwrap_or(self.unsent.len());
        if !self.wants_contents || place == MAX_INTERFACES {
            return Ok(());
        }
        if place == self.unsent.len() {
            self.unsent.push((info.descriptor, info.description));
        }
        while let (interface, text) = self.unsent[place]
            && !text.is_empty()
        {
            let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
            self.send(News::Description {
                interface: interface.to_owned(),
                piece: piece.to_owned(),
            })?;
            self.unsent[place].1 = rest;
        }
        Ok(())
    }

    fn send(&mut self, news: News<&CallReport>) -> Result<(), Unsent> {
        let sent = self.socket.try_send(&Report { missed: self.missed, news }, &[]);
        sent.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe | ErrorKind::ConnectionReset => Unsent::Closed,
            _ => Unsent::NoRoom,
        })?;
        self.missed = 0;
        Ok(())
    }
}
