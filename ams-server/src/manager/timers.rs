//! The manager's timers. A timer is named by what it waits for, so a machine keeps no handles:
//! setting a name again moves it, and a cancelled timer never fires.

use std::collections::{BTreeMap, HashMap};
use std::time::{Duration, Instant};

use super::{
    ProcId, Ticket, activities, broadcasts, hangs, notifications, processes, providers, services,
    windows,
};

/// What a timer waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Timer {
    Attach(ProcId),
    Processes(processes::Timer),
    Activities(activities::Timer),
    /// For home or the locked activity to be started again.
    Fallback,
    Hangs(hangs::Timer),
    Services(services::Timer),
    Broadcasts(broadcasts::Timer),
    Providers(providers::Timer),
    Notifications(notifications::Timer),
    Windows(windows::Timer),
    Backup(ProcId),
    InstallSession(i32),
    Jobs(super::jobs::Timer),
    /// The end of the minute.
    Tick,
    WaitIdle(Ticket),
    Census(i64),
    StopUser(super::users::StopId),
}

/// When a timer is due. The serial keeps timers of the same instant in the order they were set.
type Slot = (Instant, u64);

/// A timer that is the deadline for a process to answer a call.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deadline {
    pub(super) process: ProcId,
    /// The number of the last call that had been sent when it was set.
    pub(super) call: u64,
    pub(super) length: Duration,
}

/// The timers that are set.
#[derive(Debug, Default)]
pub(crate) struct Timers {
    by_time: BTreeMap<Slot, Timer>,
    slots: HashMap<Timer, Slot>,
    deadlines: Vec<(Timer, Deadline)>,
    serial: u64,
}

impl Timers {
    pub(crate) fn set(&mut self, timer: Timer, due: Instant) {
        self.cancel(timer);
        self.serial += 1;
        self.slots.insert(timer, (due, self.serial));
        self.by_time.insert((due, self.serial), timer);
    }

    pub(crate) fn cancel(&mut self, timer: Timer) {
        if let Some(slot) = self.slots.remove(&timer) {
            self.by_time.remove(&slot);
            self.deadlines.retain(|(other, _)| *other != timer);
        }
    }

    pub(super) fn set_deadline(&mut self, timer: Timer, deadline: Deadline, now: Instant) {
        let Some(due) = now.checked_add(deadline.length) else { return self.cancel(timer) };
        self.set(timer, due);
        self.deadlines.push((timer, deadline));
    }

    /// The deadline is for the call of this number.
    pub(super) fn move_deadline(&mut self, timer: Timer, call: u64) {
        if let Some((_, deadline)) = self.deadlines.iter_mut().find(|(it, _)| *it == timer) {
            deadline.call = call;
        }
    }

    /// Starts a process's deadlines afresh, if they are for calls that came after this one.
    pub(super) fn renew_deadlines_behind(&mut self, process: ProcId, call: u64, now: Instant) {
        let behind =
            self.deadlines.iter().filter(|(_, it)| it.process == process && it.call > call);
        for (timer, deadline) in behind.copied().collect::<Vec<_>>() {
            self.set_deadline(timer, deadline, now);
        }
    }

    /// When the first timer is due.
    pub(crate) fn next_due(&self) -> Option<Instant> {
        self.by_time.first_key_value().map(|((due, _), _)| *due)
    }

    /// Takes the first timer, if it is due.
    pub(crate) fn pop_due(&mut self, now: Instant) -> Option<Timer> {
        let (_, &timer) = self.by_time.first_key_value().filter(|((due, _), _)| *due <= now)?;
        self.cancel(timer);
        Some(timer)
    }
}
