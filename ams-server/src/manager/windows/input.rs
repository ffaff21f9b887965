//! Input: the keys that are the system's, and the queue of the window in front.
//!
//! A window gets one event at a time. Its queue is its own, so a frozen app holds up nobody else's
//! input, and what was meant for it never reaches the window that takes its place.

use bindery_binder::{Binder, Exception};
use bindery_proto::ComponentName;
use bindery_proto::view::{DisplayProxy, InputEvent, KeyAction, KeyCode, MotionAction};

use super::{Timer, Window, Windows};
use crate::manager::{self, Answer, AppCall, Env, Manager, ProcId, Ticket};

const SYSTEM_KEYS: [KeyCode; 4] = [KeyCode::HOME, KeyCode::POWER, KeyCode::SLEEP, KeyCode::WAKEUP];

#[derive(Debug)]
pub(super) struct Queued {
    event: InputEvent,
    /// Who waits for it to be handled.
    waiter: Option<Ticket>,
}

#[derive(Debug)]
pub(super) struct Sent {
    pub(super) token: Binder,
    class: ComponentName,
    process: ProcId,
    waiter: Option<Ticket>,
}

/// Refuses what no device could have made.
pub(crate) fn check_event(event: &InputEvent) -> Result<(), Exception> {
    let limit = DisplayProxy::MAX_TEXT_BYTES as usize;
    let fault = match event {
        InputEvent::Motion(it) if it.action.name().is_none() => {
            format!("There is no motion action {}", it.action.0)
        }
        InputEvent::Motion(it) => {
            let numbers = [it.x, it.y, it.scroll_x, it.scroll_y];
            let Some(bad) = numbers.iter().find(|number| !number.is_finite()) else {
                return Ok(());
            };
            format!("A motion event has {bad} where a finite number must be")
        }
        InputEvent::Key(it) if it.action.name().is_none() => {
            format!("There is no key action {}", it.action.0)
        }
        InputEvent::Text(text) if text.len() > limit => {
            format!("The text takes {} bytes, and the limit is {limit}", text.len())
        }
        _ => return Ok(()),
    };
    Err(Exception::illegal_argument(fault))
}

impl Manager {
    /// Answers `ticket` once the event is queued, or with `wait` once it has been handled.
    pub(crate) fn inject_input(
        &mut self,
        env: &mut Env,
        event: InputEvent,
        wait: bool,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        match event {
            InputEvent::Key(key) if SYSTEM_KEYS.contains(&key.code) => {
                let done = key.action != KeyAction::UP || self.on_system_key(env, key.code);
                env.answer(ticket, Answer::Delivered(done));
                Ok(())
            }
            event => self.windows.queue_input(env, event, wait, ticket),
        }
    }

    fn on_system_key(&mut self, env: &mut Env, code: KeyCode) -> bool {
        let is_asleep = self.activities.is_asleep();
        match code {
            KeyCode::HOME => return !is_asleep && self.activities.go_home(env),
            KeyCode::POWER => self.set_screen_on(env, is_asleep),
            _ => self.set_screen_on(env, code == KeyCode::WAKEUP),
        }
        true
    }
}

impl Windows {
    pub(super) fn queue_input(
        &mut self,
        env: &mut Env,
        event: InputEvent,
        wait: bool,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let screen = self.screen();
        let is_for = |window: &&mut Window| match &event {
            InputEvent::Motion(motion) => match motion.action {
                MotionAction::DOWN => screen.contains(motion.x, motion.y),
                MotionAction::MOVE | MotionAction::UP | MotionAction::CANCEL => window.is_touched,
                _ => true,
            },
            _ => true,
        };
        let Some(window) = self.stack.first_mut().filter(is_for) else {
            env.answer(ticket, Answer::Delivered(false));
            return Ok(());
        };
        window.input.pop_back_if(|last| last.waiter.is_none() && supersedes(&event, &last.event));
        let limit = env.limits.queued_input;
        if window.input.len() >= limit {
            let name = window.class.short();
            let message = format!("{limit} input events wait for {name}, and that is the limit");
            return Err(Exception::illegal_state(message));
        }
        match action(&event) {
            Some(MotionAction::DOWN) => window.is_touched = true,
            Some(MotionAction::UP | MotionAction::CANCEL) => window.is_touched = false,
            _ => {}
        }
        window.input.push_back(Queued { event, waiter: wait.then_some(ticket) });
        if !wait {
            env.answer(ticket, Answer::Delivered(true));
        }
        Ok(())
    }

    /// An activity that is still starting gets its input once it has the focus. Each step toward
    /// that has a deadline of its own.
    pub(super) fn send_input(&mut self, env: &mut Env) {
        let Some(window) = self.stack.first_mut().filter(|window| window.has_focus()) else {
            return;
        };
        let Some(process) = window.process else { return };
        if self.sent.values().any(|sent| sent.token == window.token) {
            return;
        }
        let Some(Queued { event, waiter }) = window.input.pop_front() else { return };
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
    pub(in crate::manager) fn on_process_died(&mut self, env: &mut Env, process: ProcId) {
        let theirs = self.sent.iter().filter(|(_, sent)| sent.process == process);
        for serial in theirs.map(|(serial, _)| *serial).collect::<Vec<_>>() {
            self.finish_input(env, serial);
        }
        for window in self.stack.iter_mut().filter(|window| window.process == Some(process)) {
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
            window.is_touched = false;
        }
        for ticket in waiters {
            let message =
                format!("{name} is not responding: it has not handled input in {deadline:?}");
            env.refuse(ticket, Exception::illegal_state(message));
        }
        env.app_not_responding(process, format!("Input dispatching timed out ({name})"));
    }

    pub(in crate::manager) fn under_way(&self, what: &mut Vec<String>) {
        for sent in self.sent.values() {
            what.push(format!("{} is handling input", sent.class.short()));
        }
        if let Some(window) = self.stack.first().filter(|window| !window.input.is_empty()) {
            what.push(format!("input waits for {}", window.class.short()));
        }
    }

    fn finish_input(&mut self, env: &mut Env, serial: i64) {
        env.cancel_timer(timer(serial));
        if let Some(ticket) = self.sent.remove(&serial).and_then(|sent| sent.waiter) {
            env.answer(ticket, Answer::Delivered(true));
        }
    }
}

impl Window {
    pub(super) fn drop_input(&mut self, env: &mut Env) {
        self.is_touched = false;
        for ticket in self.input.drain(..).filter_map(|queued| queued.waiter) {
            env.answer(ticket, Answer::Delivered(false));
        }
    }
}

fn timer(serial: i64) -> manager::Timer {
    manager::Timer::Windows(Timer::Input(serial))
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
