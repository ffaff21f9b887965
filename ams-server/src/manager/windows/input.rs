//! Each window's queue of input.
//!
//! A window gets one event at a time. Its queue is its own, so a frozen app holds up nobody else's
//! input, and what was meant for it never reaches the window that takes its place.

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use bindery_proto::view::{InputEvent, MotionAction};

use super::pointers::of_first_finger;
use super::{Timer, Window, Windows};
use crate::manager::{self, Answer, AppCall, Env, ProcId, Ticket};

#[derive(Debug)]
pub(super) struct Queued {
    event: InputEvent,
    /// Who waits for it to be handled.
    waiter: Option<Ticket>,
}

#[derive(Debug)]
pub(super) struct Sent {
    pub(super) token: Binder,
    pub(super) class: ComponentName,
    process: ProcId,
    waiter: Option<Ticket>,
}

impl Windows {
    /// An activity that is still starting gets its input once it is resumed. Each step toward that
    /// has a deadline of its own.
    pub(super) fn send_input(&mut self, env: &mut Env, index: usize) {
        let Some(window) = self.stack.get_mut(index).filter(|it| !it.input.is_empty()) else {
            return;
        };
        let is_ready = window.is_resumed() && window.told.is_some();
        let Some(process) = window.process.filter(|_| is_ready) else { return };
        if self.sent.values().any(|sent| sent.token == window.token) {
            return;
        }
        // An app says which it is with its answer to the gesture's first event, at the latest.
        let takes_several = self.multi_touch.contains(&process);
        let Some(Queued { event, waiter }) = window.next_input(env, takes_several) else { return };
        let (token, class) = (window.token.clone(), window.class.clone());
        let serial = self.next_number();
        env.call(process, AppCall::Input { token: token.clone(), event, serial });
        env.set_deadline(timer(serial), process, env.deadlines.input);
        self.sent.insert(serial, Sent { token, class, process, waiter });
    }

    pub(super) fn on_input_handled(&mut self, env: &mut Env, process: ProcId, serial: i64) {
        if self.sent.get(&serial).is_some_and(|sent| sent.process == process) {
            self.finish_input(env, serial);
        }
    }

    /// Input has been delivered even if it was the app's end.
    pub(super) fn end_input_of(&mut self, env: &mut Env, process: ProcId) {
        let theirs = self.sent.iter().filter(|(_, sent)| sent.process == process);
        for serial in theirs.map(|(serial, _)| *serial).collect::<Vec<_>>() {
            self.finish_input(env, serial);
        }
        for window in self.stack.iter_mut().filter(|window| window.process == Some(process)) {
            self.gesture.take_if(|gesture| gesture.window == window.token);
            window.drop_input(env);
        }
    }

    /// What has piled up behind the event goes too: the user was not looking at its outcome.
    pub(super) fn on_input_timed_out(&mut self, env: &mut Env, serial: i64) {
        let Some(Sent { token, class, process, waiter }) = self.sent.remove(&serial) else {
            return;
        };
        let (name, deadline) = (class.short(), env.deadlines.input);
        let mut waiters = Vec::from_iter(waiter);
        if let Some(window) = self.stack.iter_mut().find(|window| window.token == token) {
            waiters.extend(window.input.drain(..).filter_map(|queued| queued.waiter));
        }
        self.gesture.take_if(|gesture| gesture.window == token);
        for ticket in waiters {
            let message =
                format!("{name} is not responding: it has not handled input in {deadline:?}");
            env.refuse(ticket, Exception::illegal_state(message));
        }
        env.app_not_responding(process, format!("Input dispatching timed out ({name})"));
    }

    fn finish_input(&mut self, env: &mut Env, serial: i64) {
        env.cancel_timer(timer(serial));
        if let Some(ticket) = self.sent.remove(&serial).and_then(|sent| sent.waiter) {
            env.answer(ticket, Answer::Delivered(true));
        }
    }
}

impl Window {
    pub(super) fn queue(
        &mut self,
        env: &Env,
        event: InputEvent,
        waiter: Option<Ticket>,
    ) -> Result<(), Exception> {
        self.input.pop_back_if(|last| last.waiter.is_none() && supersedes(&event, &last.event));
        let limit = env.limits.queued_input;
        if self.input.len() >= limit {
            let name = self.class.short();
            let message = format!("{limit} input events wait for {name}, and that is the limit");
            return Err(Exception::illegal_state(message));
        }
        self.input.push_back(Queued { event, waiter });
        Ok(())
    }

    pub(super) fn drop_input(&mut self, env: &mut Env) {
        for ticket in std::mem::take(&mut self.input).into_iter().filter_map(|it| it.waiter) {
            env.answer(ticket, Answer::Delivered(false));
        }
    }

    /// For a field that has started afresh since the input method sent it.
    pub(super) fn drop_composing_text(&mut self) {
        self.input
            .retain(|it| it.waiter.is_some() || !matches!(it.event, InputEvent::Composing(_)));
    }

    /// Passes over the events of further fingers, unless its app takes those.
    fn next_input(&mut self, env: &mut Env, takes_several: bool) -> Option<Queued> {
        loop {
            let mut queued = self.input.pop_front()?;
            let InputEvent::Motion(motion) = &mut queued.event else { return Some(queued) };
            if motion.action == MotionAction::DOWN {
                self.first_finger = Some(motion.action_pointer().id);
            }
            if takes_several {
                return Some(queued);
            }
            if let Some(of_first) = of_first_finger(&mut self.first_finger, motion) {
                *motion = of_first;
                return Some(queued);
            }
            if let Some(ticket) = queued.waiter {
                env.answer(ticket, Answer::Delivered(true));
            }
        }
    }
}

fn timer(serial: i64) -> manager::Timer {
    Timer::Input(serial).into()
}

fn action(event: &InputEvent) -> Option<MotionAction> {
    match event {
        InputEvent::Motion(motion) => Some(motion.action),
        _ => None,
    }
}

/// An app that lags behind the pointer needs only its latest place.
fn supersedes(new: &InputEvent, old: &InputEvent) -> bool {
    let is_move = matches!(action(new), Some(MotionAction::MOVE | MotionAction::HOVER_MOVE));
    is_move && action(new) == action(old)
}
