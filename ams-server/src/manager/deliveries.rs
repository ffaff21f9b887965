//! What is sent to the receivers, observers and listeners of a process, a little at a time.
//!
//! A main thread runs what it is sent in order, so a flood that was sent at once would stand in
//! front of input, of lifecycle calls and of every other sender. So each sender has only a few
//! deliveries in a process at a time, and the rest wait here at its expense. Each is followed by a
//! *mark*, an idle check with a negative serial, which the main thread answers when it gets there.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception};
use bindery_proto::Uri;
use bindery_proto::user::ROOT_UID;
use log::Level;

use super::{AppCall, Charge, ClientCall, Cost, Effect, Env, Kind, ProcId, Timer, Uid};

/// How many of another app's calls may be in front of a process's main thread.
pub(super) const WINDOW: usize = 8;
/// The same for the owner's and the app's own.
const TRUSTED_WINDOW: usize = 32;
/// A backlog up to this size is a burst, which no callback of a component overtakes.
pub(super) const BURST: usize = 128;
/// This many changes that wait for one observer become one.
const MAX_WAITING_CHANGES: usize = 1024;

/// To send more than this for over a second is a flood.
const FLOOD_BYTES_PER_SECOND: u32 = 2 << 20;
/// What a message counts as at least, which makes that 512 messages.
const LEAST_MESSAGE_BYTES: u32 = 4 << 10;

/// Whether what `sender` causes in the app `receiver` is held back to protect that app.
pub(super) fn is_stranger(sender: Uid, receiver: Uid) -> bool {
    sender != receiver && sender != ROOT_UID
}

#[derive(Debug)]
struct Waiting {
    call: ClientCall,
    charge: Arc<Charge>,
    role: Role,
}

#[derive(Debug)]
enum Role {
    Plain,
    /// A receiver's turn with a queued broadcast, which has this deadline.
    Turn(Timer),
    /// A change for an observer of this URI.
    Change(Arc<Uri>),
}

/// Puts one change of all that it observes in the place of an observer's, if it has that many.
fn merge_changes(queue: &mut VecDeque<Waiting>, least: usize) {
    let mut counts: HashMap<(Binder, *const Uri), usize> = HashMap::new();
    let key = |waiting: &Waiting| match &waiting.role {
        Role::Change(observed) => Some((waiting.call.binder().clone(), Arc::as_ptr(observed))),
        _ => None,
    };
    queue.iter().filter_map(key).for_each(|key| *counts.entry(key).or_default() += 1);
    counts.retain(|_, count| *count >= least);
    queue.retain_mut(|waiting| {
        let Some(count) = key(waiting).and_then(|key| counts.get_mut(&key)) else { return true };
        if let (Role::Change(observed), ClientCall::ContentChange { self_change, uri, .. }) =
            (&waiting.role, &mut waiting.call)
        {
            (*self_change, *uri) = (false, Arc::clone(observed));
        }
        // The first stands for the rest.
        std::mem::take(count) > 0
    });
}

#[derive(Debug)]
struct Unconfirmed {
    mark: i64,
    /// Its number among the calls to apps.
    call: u64,
    charge: Arc<Charge>,
}

#[derive(Debug, Default)]
struct Recipient {
    /// By sender. None is empty.
    waiting: BTreeMap<Uid, VecDeque<Waiting>>,
    unconfirmed: VecDeque<Unconfirmed>,
    /// Since a queue was last searched for changes to merge.
    new_changes: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Deliveries {
    recipients: BTreeMap<ProcId, Recipient>,
    last_mark: i64,
    /// When each sender would have sent all that it has, had it kept below a flood.
    paces: HashMap<Uid, Instant>,
}

impl Deliveries {
    /// Takes back what waits for an object that is no longer registered.
    pub(super) fn recall_for(&mut self, process: Option<ProcId>, object: &Binder) {
        if let Some(recipient) = process.and_then(|process| self.recipients.get_mut(&process)) {
            recipient.waiting.retain(|_, queue| {
                queue.retain(|waiting| waiting.call.binder() != object);
                !queue.is_empty()
            });
        }
    }

    /// Takes back what waits from an app that has been stopped, but for the news of what has
    /// happened for good, and the turns that have begun.
    pub(super) fn recall_from(&mut self, sender: Uid) {
        self.paces.remove(&sender);
        for recipient in self.recipients.values_mut() {
            let Some(mut queue) = recipient.waiting.remove(&sender) else { continue };
            merge_changes(&mut queue, 2);
            queue.retain(|waiting| {
                !matches!(waiting.role, Role::Plain)
                    || matches!(
                        waiting.call,
                        ClientCall::NotificationRemoved { .. }
                            | ClientCall::ClipboardChanged { .. }
                    )
            });
            if !queue.is_empty() {
                recipient.waiting.insert(sender, queue);
            }
        }
    }

    pub(super) fn has_waiting(&self, process: ProcId, sender: Uid) -> bool {
        self.recipients.get(&process).is_some_and(|it| it.waiting.contains_key(&sender))
    }

    pub(super) fn on_process_died(&mut self, process: ProcId) {
        self.recipients.remove(&process);
    }

    /// How many deliveries of each sender the process has not handled.
    pub(super) fn backlog(&self, process: ProcId) -> BTreeMap<Uid, usize> {
        let Some(recipient) = self.recipients.get(&process) else { return BTreeMap::new() };
        let mut counts: BTreeMap<_, _> =
            recipient.waiting.iter().map(|(sender, queue)| (*sender, queue.len())).collect();
        for unconfirmed in &recipient.unconfirmed {
            *counts.entry(unconfirmed.charge.payer()).or_default() += 1;
        }
        counts
    }

    /// The processes for which something waits here.
    pub(super) fn behind(&self) -> impl Iterator<Item = ProcId> {
        let behind = self.recipients.iter().filter(|(_, it)| !it.waiting.is_empty());
        behind.map(|(process, _)| *process)
    }

    #[cfg(test)]
    pub(crate) fn is_empty(&self) -> bool {
        self.recipients.is_empty()
    }
}

/// What one message's deliveries cost its sender: a charge for each app that gets it, or why there
/// is no room for one.
#[derive(Debug)]
pub(super) struct Postage(BTreeMap<Uid, Result<Arc<Charge>, Exception>>);

impl Postage {
    /// `receivers` has an app once for each delivery to it.
    pub(super) fn pay(
        env: &Env,
        content: &Arc<Charge>,
        receivers: impl IntoIterator<Item = Uid>,
    ) -> Self {
        let mut counts: BTreeMap<Uid, usize> = BTreeMap::new();
        for app in receivers {
            *counts.entry(app).or_default() += 1;
        }
        let charge = |(app, count)| {
            let cost = Cost::new(content.payer(), Kind::Delivery, 0).times(count);
            (app, env.charge(cost.sharing(content).waiting_for(app)).map(Arc::new))
        };
        Self(counts.into_iter().map(charge).collect())
    }

    pub(super) fn to(&self, app: Uid) -> Option<Arc<Charge>> {
        self.0.get(&app)?.as_ref().ok().cloned()
    }

    pub(super) fn reaches_anybody(&self) -> bool {
        self.0.values().any(Result::is_ok)
    }

    pub(super) fn refusals(&self) -> impl Iterator<Item = (Uid, &Exception)> {
        self.0.iter().filter_map(|(app, paid)| Some((*app, paid.as_ref().err()?)))
    }
}

impl Env<'_> {
    /// Calls a receiver, an observer or a listener when the turn of the charge's payer comes. With
    /// no process, it is a plain program's, which has no main thread to keep free.
    pub(super) fn deliver(
        &mut self,
        process: Option<ProcId>,
        call: ClientCall,
        charge: Arc<Charge>,
    ) {
        self.enqueue(process, Waiting { call, charge, role: Role::Plain });
    }

    /// Like [`deliver`](Self::deliver), for a change that may be merged into one of `observed`.
    pub(super) fn deliver_change(
        &mut self,
        process: Option<ProcId>,
        call: ClientCall,
        charge: Arc<Charge>,
        observed: Arc<Uri>,
    ) {
        let sender = charge.payer();
        self.enqueue(process, Waiting { call, charge, role: Role::Change(observed) });
        if let Some(recipient) = process.and_then(|it| self.deliveries.recipients.get_mut(&it))
            && let Some(queue) = recipient.waiting.get_mut(&sender)
        {
            recipient.new_changes += 1;
            // A search takes as long as the queue is, so it is made that much more seldom.
            if queue.len() >= MAX_WAITING_CHANGES && recipient.new_changes >= queue.len() / 8 {
                recipient.new_changes = 0;
                merge_changes(queue, MAX_WAITING_CHANGES);
            }
        }
    }

    /// Like [`deliver`](Self::deliver), for a call whose `deadline` has been set already.
    pub(super) fn deliver_turn(
        &mut self,
        process: ProcId,
        call: ClientCall,
        charge: Charge,
        deadline: Timer,
    ) {
        self.deadline_is_for_later_call(deadline);
        let (charge, role) = (Arc::new(charge), Role::Turn(deadline));
        self.enqueue(Some(process), Waiting { call, charge, role });
    }

    fn enqueue(&mut self, process: Option<ProcId>, waiting: Waiting) {
        let Some(process) = process else {
            return self.emit(Effect::CallClient(Box::new(waiting.call), Some(waiting.charge)));
        };
        if self.processes.is_attached(process) {
            let sender = waiting.charge.payer();
            let recipient = self.deliveries.recipients.entry(process).or_default();
            recipient.waiting.entry(sender).or_default().push_back(waiting);
            self.send_waiting(process, sender);
        }
    }

    /// Calls a component, behind every burst that waits for its process.
    pub(super) fn call_in_order(&mut self, process: ProcId, call: AppCall) {
        if self.deliveries.recipients.get(&process).is_some_and(|it| !it.waiting.is_empty()) {
            let backlog = self.deliveries.backlog(process).into_iter();
            for (sender, count) in backlog.filter(|(_, count)| *count <= BURST) {
                self.send_some(process, sender, count);
            }
        }
        self.call(process, call);
    }

    /// How many of the sender's calls are in front of the process's main thread. Its mail for
    /// activities is counted apart from the rest, so that neither can starve the other.
    pub(super) fn in_front(&self, process: ProcId, sender: Uid, mail: bool) -> usize {
        let sent = self.deliveries.recipients.get(&process).into_iter();
        let charges = sent.flat_map(|recipient| &recipient.unconfirmed).map(|sent| &sent.charge);
        charges.filter(|it| it.payer() == sender && (it.kind() == Kind::Mail) == mail).count()
    }

    /// Follows the call that was just sent with a mark, and keeps its charge until the answer.
    pub(super) fn await_confirmation(&mut self, process: ProcId, charge: Arc<Charge>) {
        if !self.processes.is_attached(process) {
            return;
        }
        self.deliveries.last_mark -= 1;
        let (mark, call) = (self.deliveries.last_mark, self.processes.last_call());
        let recipient = self.deliveries.recipients.entry(process).or_default();
        recipient.unconfirmed.push_back(Unconfirmed { mark, call, charge });
        self.call(process, AppCall::IdleCheck(mark));
    }

    /// The process's main thread has come to a mark.
    pub(super) fn confirm(&mut self, process: ProcId, mark: i64) {
        let Some(recipient) = self.deliveries.recipients.get_mut(&process) else { return };
        let Some(last) = recipient.unconfirmed.iter().position(|sent| sent.mark == mark) else {
            return;
        };
        let confirmed: Vec<_> = recipient.unconfirmed.drain(..=last).collect();
        if recipient.unconfirmed.is_empty() && recipient.waiting.is_empty() {
            self.deliveries.recipients.remove(&process);
        }
        for Unconfirmed { call, charge, .. } in confirmed {
            self.note_progress(process, charge.payer(), call);
            self.send_waiting(process, charge.payer());
        }
    }

    /// Counts a message, and says whether its sender is flooding.
    pub(super) fn is_flood(&mut self, content: &Charge) -> bool {
        const SECOND: Duration = Duration::from_secs(1);
        let bytes = u32::try_from(content.bytes()).unwrap_or(u32::MAX).max(LEAST_MESSAGE_BYTES);
        let pace = self.deliveries.paces.entry(content.payer()).or_insert(self.now);
        let due = self.now.max(*pace) + SECOND * bytes / FLOOD_BYTES_PER_SECOND;
        *pace = due.min(self.now + 2 * SECOND);
        due > self.now + SECOND
    }

    /// Says in the log that an app is too far behind to get `what`.
    pub(super) fn note_missed(&mut self, app: Uid, what: &str, why: &Exception) {
        self.log_about(app, Level::Warn, format!("Uid {app} misses {what}: {}", why.message()));
    }

    fn send_waiting(&mut self, process: ProcId, sender: Uid) {
        let Some(record) = self.processes.get(process) else { return };
        let window = if is_stranger(sender, record.uid) { WINDOW } else { TRUSTED_WINDOW };
        let room = window.saturating_sub(self.in_front(process, sender, false));
        self.send_some(process, sender, room);
    }

    fn send_some(&mut self, process: ProcId, sender: Uid, most: usize) {
        for _ in 0..most {
            let Some(recipient) = self.deliveries.recipients.get_mut(&process) else { return };
            let Some(queue) = recipient.waiting.get_mut(&sender) else { return };
            let Some(Waiting { call, charge, role }) = queue.pop_front() else { return };
            if queue.is_empty() {
                recipient.waiting.remove(&sender);
            }
            self.call(process, AppCall::Client(call));
            if let Role::Turn(deadline) = role {
                self.deadline_is_for_last_call(deadline);
            }
            self.await_confirmation(process, charge);
        }
    }
}
