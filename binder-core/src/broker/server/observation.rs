//! Having processes count their calls, and giving each a tap to each monitor.

use super::{Server, Unsent};
use crate::broker::protocol::ToProcess;
use crate::descriptor_reserve::is_reserved;
use crate::observe::protocol::{Counting, Notice, Request, VERSION};
use crate::packet::{PacketSocket, has_hung_up};
use crate::{ProcessId, Role, lock};
use nix::sys::socket::{setsockopt, sockopt};
use std::os::fd::{AsFd, OwnedFd};

const MAX_MONITORS: usize = 8;
/// How many taps a monitor may leave unread, beyond one for each process.
const SPARE_TAPS: usize = 64;
/// What a process may leave for a monitor to read. The kernel may allow less.
const TAP_BYTES: usize = 512 << 10;

#[derive(Debug, Default)]
pub(in crate::broker) struct Observation {
    pub(in crate::broker) counts: bool,
    resets: u64,
    /// Each with whether it wants contents. Some may have left.
    monitors: Vec<(ProcessId, bool)>,
}

impl Server {
    pub(super) fn observe(&mut self, key: usize, request: Request) {
        let Some(asker) = self.clients.get(key).map(|it| it.identity.clone()) else { return };
        let answer = match request {
            _ if asker.role() != Role::Owner => {
                Notice::Refused(format!("{asker} may not watch calls: only an owner may"))
            }
            Request::Monitor { wants_contents } => self.add_monitor(asker.process, wants_contents),
            Request::Count(counting) => self.set_counting(counting),
        };
        self.notify(key, answer, None);
    }

    /// For a process that has just joined, and has no link yet.
    pub(super) fn begin_observing(&mut self, key: usize) {
        if self.terms.observation.counts || self.terms.observation.resets > 0 {
            self.tell_counting(key);
        }
        for (monitor, wants_contents) in self.terms.observation.monitors.clone() {
            self.tap(key, monitor, wants_contents);
        }
    }

    fn set_counting(&mut self, counting: Counting) -> Notice {
        match counting {
            Counting::On | Counting::Off => {
                self.terms.observation.counts = counting == Counting::On
            }
            Counting::Reset => self.terms.observation.resets += 1,
        }
        for key in self.joined() {
            self.tell_counting(key);
        }
        Notice::Done
    }

    fn tell_counting(&mut self, key: usize) {
        let Observation { counts, resets, .. } = self.terms.observation;
        let notice = Notice::Count { is_on: counts, resets };
        let Some(client) = self.clients.get_mut(key).filter(|it| it.version >= Some(VERSION))
        else {
            return;
        };
        let mut unsent = client.unsent.iter_mut().map(|unsent| &mut unsent.message);
        match unsent.find(|message| matches!(message, ToProcess::Observe(Notice::Count { .. }))) {
            Some(outdated) => *outdated = ToProcess::Observe(notice),
            None => self.notify(key, notice, None),
        }
    }

    fn add_monitor(&mut self, monitor: ProcessId, wants_contents: bool) -> Notice {
        let monitors = &mut self.terms.observation.monitors;
        monitors.retain(|(other, _)| self.roster.key(*other).is_some());
        if monitors.iter().any(|(other, _)| *other == monitor) {
            return Notice::Refused("this connection is a monitor already".to_owned());
        }
        if monitors.len() == MAX_MONITORS {
            return Notice::Refused(format!(
                "{MAX_MONITORS} monitors are running, which is the limit"
            ));
        }
        monitors.push((monitor, wants_contents));
        for key in self.joined() {
            self.tap(key, monitor, wants_contents);
        }
        Notice::Done
    }

    fn tap(&mut self, key: usize, monitor: ProcessId, wants_contents: bool) {
        let Some(monitor) = self.roster.key(monitor).filter(|monitor| *monitor != key) else {
            return;
        };
        let most_unsent = self.clients.len() + SPARE_TAPS;
        let Some((client, reader)) = self.clients.get2_mut(key, monitor) else { return };
        let process = client.identity.clone();
        let has_room = reader.unsent.len() < most_unsent;
        if has_room && client.version < Some(VERSION) {
            return self.notify(monitor, Notice::TooOld(process), None);
        }
        let Some((reading, writing)) = has_room.then(make_tap).flatten() else {
            return match reader.unsent.back_mut().map(|last| &mut last.message) {
                Some(ToProcess::Observe(Notice::Untapped(processes))) => *processes += 1,
                _ => self.notify(monitor, Notice::Untapped(1), None),
            };
        };
        // A stopped process must not collect the taps of monitors that have come and gone.
        client.unsent.retain(|Unsent { message, fds, .. }| {
            !matches!(message, ToProcess::Observe(Notice::Report { .. }))
                || !fds.iter().any(has_hung_up)
        });
        self.notify(key, Notice::Report { wants_contents }, Some(writing));
        self.notify(monitor, Notice::Tap(process), Some(reading));
    }

    pub(super) fn joined(&self) -> Vec<usize> {
        lock(&self.roster.0).values().map(|(key, _)| *key).collect()
    }

    fn notify(&mut self, key: usize, notice: Notice, socket: Option<OwnedFd>) {
        let Some(client) = self.clients.get_mut(key) else { return };
        client.unsent.push_back(Unsent::new(ToProcess::Observe(notice), Vec::from_iter(socket)));
        // A failure shows again when that socket has its next event.
        let _ = self.flush(key);
    }
}

/// The monitor's end and the process's.
fn make_tap() -> Option<(OwnedFd, OwnedFd)> {
    let (reading, writing) = PacketSocket::pair().ok().filter(|it| !is_reserved(it.1.as_fd()))?;
    setsockopt(&writing, sockopt::SndBuf, &TAP_BYTES).ok()?;
    Some((reading.into(), writing.into()))
}
