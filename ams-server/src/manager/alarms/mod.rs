//! Alarms: PendingIntents that are sent at a time.
//!
//! Their clocks are not the manager's: one can be set, and both go on while the machine sleeps.
//! So this machine sets no timer. It says for each clock when it wants to be woken, and is told
//! the time when it is. A wake-up that comes early does no harm.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};

use bindery_binder::Exception;
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::app::{AlarmManagerProxy, SendRequest};
use bindery_proto::{Intent, IntentFlags, PendingIntent};
use serde_json::{Value, json};

use super::{Caller, Charge, Cost, Effect, Env, Kind, Machine, Manager, Notice, Uid, access};

/// When an alarm is due. The serial keeps those of the same time in the order they were set.
type Slot = (Clock, i64, u64);

/// What a caller asks for.
#[derive(Clone, Debug)]
pub(crate) struct AlarmRequest {
    pub(crate) package: Option<String>,
    pub(crate) clock: Clock,
    pub(crate) due_millis: i64,
    /// Zero if it does not repeat.
    pub(crate) interval_millis: i64,
    pub(crate) operation: PendingIntent,
}

#[derive(Debug)]
struct Alarm {
    /// Of who set it, which need not be who made the PendingIntent.
    charge: Charge,
    package: Option<String>,
    interval_millis: i64,
    operation: PendingIntent,
}

/// The alarms that are set.
#[derive(Debug, Default)]
pub(crate) struct Alarms {
    by_time: BTreeMap<Slot, Alarm>,
    slots: HashMap<PendingIntent, Slot>,
    serial: u64,
}

impl Manager {
    /// Replaces the alarm that the PendingIntent has.
    pub(crate) fn set_alarm(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        request: AlarmRequest,
    ) -> Result<(), Exception> {
        let AlarmRequest { package, clock, due_millis, mut interval_millis, operation } = request;
        let package = access::calling_package(env, caller, package)?;
        let refuse = |message: String| Err(Exception::illegal_argument(message));
        if clock.name().is_none() {
            return refuse(format!("There is no alarm clock with the number {}", clock.0));
        }
        if interval_millis < 0 {
            return refuse(format!("An alarm's interval cannot be {interval_millis} ms"));
        }
        if self.pending_intents.info(&operation).is_none() {
            return refuse("The PendingIntent of the alarm has been cancelled".into());
        }
        if interval_millis > 0 {
            let least = env.deadlines.alarm_interval.as_millis().try_into().unwrap_or(i64::MAX);
            interval_millis = interval_millis.max(least);
        }

        let alarms = &mut self.alarms;
        let replaced = alarms.slots.get(&operation).and_then(|slot| alarms.by_time.get(slot));
        let cost = Cost::new(caller.uid, Kind::Alarm, 0);
        let charge = env.charge_instead(cost, replaced.map(|alarm| &alarm.charge))?;
        alarms.remove(env, &operation);
        let alarm = Alarm { charge, package, interval_millis, operation };
        alarms.insert(clock, due_millis.max(0), alarm);
        alarms.wind(env, clock);
        Ok(())
    }

    /// Sends what is due now that `clock` shows `now_millis`.
    pub(crate) fn on_alarm_clock(&mut self, env: &mut Env, clock: Clock, now_millis: i64) {
        while let Some((setter, operation, count)) = self.alarms.take_due(clock, now_millis) {
            let fill_in = Intent::new()
                .flags(IntentFlags::FROM_BACKGROUND)
                .extra(AlarmManagerProxy::EXTRA_ALARM_COUNT, count);
            let request = SendRequest { fill_in: Some(fill_in), ..SendRequest::default() };
            self.send_unattended(env, Some(setter), &operation, request);
        }
        self.alarms.wind(env, clock);
    }
}

impl Alarms {
    /// Whoever holds the PendingIntent may do this. False if it has no alarm.
    pub(crate) fn remove(&mut self, env: &mut Env, operation: &PendingIntent) -> bool {
        let Some(&slot) = self.slots.get(operation) else { return false };
        self.take(slot);
        self.wind(env, slot.0);
        true
    }

    /// Removes those that a package has set.
    pub(super) fn remove_package(&mut self, env: &mut Env, package: &str, uid: Uid) {
        let belongs = |alarm: &&Alarm| {
            alarm.charge.payer() == uid && alarm.package.as_deref() == Some(package)
        };
        let operations = self.by_time.values().filter(belongs).map(|alarm| alarm.operation.clone());
        for operation in operations.collect::<Vec<_>>() {
            self.remove(env, &operation);
        }
    }

    /// `now_millis` reads a clock.
    pub(crate) fn dump(&self, now_millis: impl Fn(Clock) -> i64) -> Value {
        let row = |((clock, due, _), alarm): (&Slot, &Alarm)| {
            json!({
                "package": alarm.package,
                "uid": alarm.charge.payer(),
                "clock": clock.name().map(str::to_lowercase),
                "due_ms": due,
                "left_ms": due.saturating_sub(now_millis(*clock)).max(0),
                "interval_ms": (alarm.interval_millis > 0).then_some(alarm.interval_millis),
            })
        };
        self.by_time.iter().map(row).collect()
    }

    fn first(&self, clock: Clock) -> Option<Slot> {
        let (slot, _) = self.by_time.range((clock, 0, 0)..).next()?;
        (slot.0 == clock).then_some(*slot)
    }

    fn wind(&self, env: &mut Env, clock: Clock) {
        env.emit(Effect::WindAlarmClock(clock, self.first(clock).map(|(_, due, _)| due)));
    }

    /// The first alarm that is due: who set it, and how often it has been. One that repeats is set
    /// again, to the first of its times that is still to come.
    fn take_due(&mut self, clock: Clock, now: i64) -> Option<(Uid, PendingIntent, i32)> {
        let slot @ (_, due, _) = self.first(clock).filter(|(_, due, _)| *due <= now)?;
        let alarm = self.take(slot)?;
        let (operation, interval) = (alarm.operation.clone(), alarm.interval_millis);
        let setter = alarm.charge.payer();
        if interval == 0 {
            return Some((setter, operation, 1));
        }
        let count = (now - due) / interval + 1;
        if let Some(next) = count.checked_mul(interval).and_then(|ahead| due.checked_add(ahead)) {
            self.insert(clock, next, alarm);
        }
        Some((setter, operation, count.try_into().unwrap_or(i32::MAX)))
    }

    fn insert(&mut self, clock: Clock, due: i64, alarm: Alarm) {
        self.serial += 1;
        let slot = (clock, due, self.serial);
        self.slots.insert(alarm.operation.clone(), slot);
        self.by_time.insert(slot, alarm);
    }

    fn take(&mut self, slot: Slot) -> Option<Alarm> {
        let alarm = self.by_time.remove(&slot)?;
        self.slots.remove(&alarm.operation);
        Some(alarm)
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.by_time.is_empty() && self.slots.is_empty()
    }
}

impl Machine for Alarms {
    fn on_notice(&mut self, env: &mut Env, notice: &Notice) {
        if let Notice::PendingIntentCanceled(operation) = notice {
            self.remove(env, operation);
        }
    }
}
