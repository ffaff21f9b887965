//! A thread of the pool.
//!
//! After a call it keeps that peer's doorbell muted and looks for the next call itself, so a hot
//! caller makes no system call. It must arm the bell again before it sleeps or runs a handler.

use super::core::{BROKER_TOKEN, Core, TIMER_TOKEN, WAKE_TOKEN};
use super::placement::Placement;
use super::queue::{Idle, Job, Start};
use super::seats::Seat;
use crate::account::Cause;
use crate::object::{LocalObject, Outcome};
use crate::sys::epoll_wait;
use crate::transport::{Conversation, Courtesy, Executed, IncomingCall, Patience, Peer, Wait};
use crate::{ProcessId, ProcessState, callback};
use nix::sys::epoll::{EpollEvent, EpollFlags};
use std::io;
use std::sync::{Arc, Weak};

/// As much as a main thread has, since calls nest. Only what is touched takes memory.
const STACK_BYTES: usize = 8 << 20;
const EVENTS_PER_WAIT: usize = 16;
/// How many oneway calls an object gets before other jobs have a turn.
const MAILBOX_TURN: usize = 256;
/// How many jobs the user's event loop runs before it gets its thread back.
const POLLED_TURN: usize = 64;

/// Starts a thread that the queue has counted.
pub(super) fn spawn(core: &Arc<Core>) -> io::Result<()> {
    let worker = Worker::new(core);
    let thread = std::thread::Builder::new().name("binder".to_owned()).stack_size(STACK_BYTES);
    thread.spawn(|| worker.run()).map(drop).inspect_err(|_| core.jobs.forget_thread())
}

pub(super) fn spawn_or_log(core: &Arc<Core>) {
    if let Err(error) = spawn(core) {
        log::error!(target: "Binder", "cannot start another thread: {error}");
    }
}

/// Has the pool's idle threads end but for one, and their stacks and buffers with them.
pub fn shrink_pool(process: &ProcessState) {
    process.core().jobs.shrink();
}

pub(super) fn handle_polled(core: &Arc<Core>) -> usize {
    let mut worker = Worker::new(core);
    for turns in 0..POLLED_TURN {
        match core.jobs.take_polled() {
            None => return turns,
            Some((_, Job::Call(call))) => call.serve(Patience::Waits),
            Some((cause, Job::Mailbox(object))) => {
                worker.serve_mailbox(object, Seat::ordinary(cause));
            }
            Some((_, Job::Callback(what, work))) => callback::guard_and_log(what, work),
        }
        worker.cool();
    }
    core.jobs.signal_polled_again();
    POLLED_TURN
}

struct Worker {
    core: Arc<Core>,
    /// The peer whose bell this thread has muted, in whole or for one object.
    hot: Option<Arc<Peer>>,
    /// Who rang last, and so is likely to ring next.
    last_ringer: Weak<Peer>,
    /// With the hot peer, while it makes small two-way calls.
    conversation: Option<Conversation>,
    placement: Placement,
}

impl Worker {
    fn new(core: &Arc<Core>) -> Self {
        let (hot, last_ringer, conversation, placement) = Default::default();
        Self { core: Arc::clone(core), hot, last_ringer, conversation, placement }
    }

    fn run(mut self) {
        let mut start = Start { seat: Seat::ordinary(Cause::OWN), must_spawn: false };
        loop {
            while let Some(job) = self.core.jobs.take(&mut start) {
                if start.must_spawn {
                    spawn_or_log(&self.core);
                }
                self.run_job(job, start.seat);
            }
            // The pool is full, so there is nothing to spin for.
            if self.core.jobs.has_jobs() {
                self.cool();
            }
            if !self.wait() {
                return;
            }
        }
    }

    #[inline]
    fn run_job(&mut self, job: Job, mut seat: Seat) {
        match job {
            Job::Call(call) => return self.serve_call(call, seat),
            Job::Mailbox(object) => seat = self.serve_mailbox(object, seat),
            Job::Callback(what, work) => {
                self.cool();
                callback::guard_and_log(what, work);
            }
        }
        self.core.jobs.finish(seat);
    }

    /// Arms the bell that this thread has muted.
    #[inline]
    fn cool(&mut self) {
        if let Some(peer) = self.hot.take() {
            peer.arm();
        }
        self.end_conversation();
    }

    /// The object's destructor is users' code, which needs a seat and must not wait for this thread.
    #[inline]
    fn end_conversation(&mut self) {
        if let Some(conversation) = self.conversation.take() {
            self.core.drop_later(Arc::into_inner(conversation.into_object()));
        }
    }

    /// Serves the hot peer's next frame at once, if it is a small two-way call and nothing else waits.
    #[inline]
    fn converse(&mut self) -> bool {
        let (Some(peer), jobs) = (&self.hot, &self.core.jobs) else { return false };
        if self.conversation.is_none() {
            self.conversation = Conversation::resume(peer);
        }
        let Some(conversation) = &mut self.conversation else { return false };
        let mut seat = None;
        let call = conversation.take_call(|| {
            seat = jobs.take_seat(peer.cause());
            seat.is_some()
        });
        let leave_seat = || seat.into_iter().for_each(|seat| jobs.finish(seat));
        let Some(call) = call else {
            leave_seat();
            return self.attend_from_ring();
        };
        conversation.serve_call(call, leave_seat);
        true
    }

    /// The same for oneway calls. It ends the conversation.
    fn attend_from_ring(&mut self) -> bool {
        let (Some(peer), Some(conversation)) = (&self.hot, &self.conversation) else {
            return false;
        };
        let (tag, jobs) = (conversation.next_oneway_tag(), &self.core.jobs);
        let Some((tag, seat)) = tag.and_then(|tag| Some((tag, jobs.take_seat(peer.cause())?)))
        else {
            self.end_conversation();
            return false;
        };
        let object = Arc::clone(conversation.object());
        let is_attending = object.mailbox.attend_if_idle();
        self.conversation = None;
        let seat = if is_attending {
            peer.arm_except_for(tag);
            self.serve_attended(object, seat, true)
        } else {
            self.let_go(object);
            seat
        };
        self.core.jobs.finish(seat);
        is_attending
    }

    /// Serves the busy clients of a crowded process, who may be holding their bells back. While many
    /// do, one thread takes its turns among them, and needs no bell at all.
    fn sweep(&mut self) {
        let core = Arc::clone(&self.core);
        let mut rounds = core.crowd.join_rounds();
        loop {
            let members = core.crowd.members_with_frames();
            let count = members.len();
            for peer in members {
                self.cool();
                self.hot = Some(peer);
                if !self.converse() {
                    self.cool();
                }
            }
            let Some(rounds) = rounds.as_mut().filter(|_| !core.jobs.has_jobs()) else { return };
            self.cool();
            if !rounds.await_next(count) {
                return;
            }
        }
    }

    #[inline]
    fn serve_call(&mut self, call: IncomingCall, seat: Seat) {
        self.cool();
        let Executed::Answer(responder, outcome) = call.execute(Patience::Waits) else {
            return self.core.jobs.finish(seat);
        };
        let peer = Arc::clone(responder.peer());
        // Dropping a reply's binders can run users' code, which may block.
        if matches!(&outcome, Outcome::Reply(parcel) if parcel.has_binders()) {
            callback::guard_and_log("dropping a reply", || responder.send(outcome));
            self.core.jobs.finish(seat);
            peer.mute();
        } else {
            // The caller's next call may come before this thread runs again.
            self.core.jobs.finish(seat);
            peer.mute();
            responder.send(outcome);
        }
        self.hot = Some(peer);
    }

    /// Returns the seat, which is that of the last sender.
    fn serve_mailbox(&mut self, object: Arc<LocalObject>, seat: Seat) -> Seat {
        self.end_conversation();
        if !object.mailbox.attend(seat.cause) {
            self.let_go(object);
            return seat;
        }
        self.serve_attended(object, seat, false)
    }

    /// `serving` says that the hot peer has been told not to ring for this object.
    fn serve_attended(
        &mut self,
        object: Arc<LocalObject>,
        mut seat: Seat,
        mut serving: bool,
    ) -> Seat {
        let mut served = 0;
        while self.has_turn(served) {
            // In the user's own loop no seat would show that such a call is under way.
            if serving && !object.mailbox.has_calls() && self.core.jobs.max_running() > 0 {
                self.serve_from_ring(&object, &mut served);
            }
            let Some(call) = self.next_oneway(&object, seat, served == 0) else { break };
            served += 1;
            let cause = call.peer.cause();
            // The user's own event loop has no seats.
            if cause.account != seat.cause.account && self.core.jobs.max_running() > 0 {
                seat = self.core.jobs.pass_seat(seat, cause);
            }
            let is_hot = self.hot.as_ref().is_some_and(|hot| Arc::ptr_eq(hot, &call.peer));
            if !is_hot {
                self.cool();
                self.hot = Some(Arc::clone(&call.peer));
            }
            if !(is_hot && serving) {
                call.peer.arm_except_for(call.tag());
                serving = true;
            }
            if matches!(call.execute(Patience::Fails), Executed::Spawned) {
                self.let_go(object);
                return seat;
            }
        }
        self.core.leave_mailbox(&object);
        self.let_go(object);
        seat
    }

    /// Whether a mailbox that has had this many calls served may keep the thread.
    #[inline]
    fn has_turn(&self, served: usize) -> bool {
        served < MAILBOX_TURN || (self.core.jobs.max_running() > 0 && !self.core.jobs.has_jobs())
    }

    /// Serves the hot peer's next oneway calls to this object without queueing them.
    fn serve_from_ring(&self, object: &Arc<LocalObject>, served: &mut usize) {
        let Some(peer) = self.hot.as_ref().filter(|peer| peer.has_frames_to_read()) else { return };
        Conversation::new(peer, Arc::clone(object)).serve_oneway_calls(|| {
            *served += 1;
            self.has_turn(*served)
        });
    }

    #[inline]
    fn next_oneway(
        &self,
        object: &LocalObject,
        seat: Seat,
        is_first: bool,
    ) -> Option<IncomingCall> {
        object.mailbox.pop(seat, is_first).or_else(|| {
            self.hot.as_ref()?.drain();
            object.mailbox.pop(seat, is_first)
        })
    }

    fn let_go(&mut self, object: Arc<LocalObject>) {
        if let Some(last) = Arc::into_inner(object) {
            self.cool();
            callback::guard_and_log("dropping an object", || drop(last));
        }
        if let Some(peer) = &self.hot {
            peer.mute();
        }
    }

    /// Waits until there may be a job. Returns false if the thread is to end.
    #[inline]
    fn wait(&mut self) -> bool {
        let Some(peer) = &self.hot else { return self.sleep(None) };
        self.placement.consider(peer);
        // On one core, the caller has run and called again while this thread was preempted.
        let gives_way = || Courtesy::towards(peer).is_some_and(|it| it.give_way(peer));
        if peer.has_frames_to_read() || (!self.core.jobs.has_jobs() && gives_way()) {
            return self.read_hot_peer();
        }
        let has_work = || peer.has_frames_to_read() || self.core.jobs.has_jobs();
        let mut wait = Wait::begin(peer);
        if wait.as_mut().is_some_and(|wait| wait.spin(peer, has_work)) {
            return self.read_hot_peer();
        }
        self.cool();
        self.sleep(wait)
    }

    #[inline]
    fn read_hot_peer(&mut self) -> bool {
        if !self.converse() {
            self.hot.iter().for_each(Peer::drain);
            // Frames that make no job must not keep this thread from epoll for ever.
            if !self.core.jobs.has_jobs() {
                self.cool();
            }
        }
        true
    }

    fn sleep(&mut self, wait: Option<Wait>) -> bool {
        let mut events = [EpollEvent::empty(); EVENTS_PER_WAIT];
        let count = match self.core.jobs.go_idle() {
            Idle::LookAgain => None,
            Idle::Exit => return false,
            Idle::Sleep => Some(epoll_wait(&self.core.epoll, &mut events)),
        };
        wait.into_iter().for_each(Wait::slept);
        let Some(events) = count.map(|count| &events[..count]) else { return true };
        self.core.jobs.woke(events.iter().any(|event| event.data() == WAKE_TOKEN));
        for event in events {
            self.handle(event, events.len() == 1);
        }
        if self.core.crowd.is_crowded() {
            self.sweep();
        }
        true
    }

    fn ringer(&mut self, id: ProcessId) -> Option<Arc<Peer>> {
        let last = self.last_ringer.upgrade().filter(|last| last.id() == id && !last.is_closed());
        last.or_else(|| {
            let peer = self.core.open_peer(id)?;
            self.last_ringer = Arc::downgrade(&peer);
            Some(peer)
        })
    }

    fn handle(&mut self, event: &EpollEvent, is_alone: bool) {
        match event.data() {
            WAKE_TOKEN => {}
            BROKER_TOKEN => self.core.read_broker(),
            TIMER_TOKEN => self.core.timers.fire(),
            id => {
                let Some(peer) = self.ringer(ProcessId(id)) else { return };
                if event.events() != EpollFlags::EPOLLOUT {
                    return peer.hang_up();
                }
                peer.resume_sending();
                self.hot = Some(peer);
                if !(is_alone && self.converse()) {
                    self.cool();
                }
            }
        }
    }
}
