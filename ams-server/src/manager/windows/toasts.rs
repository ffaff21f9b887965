//! Toasts: short texts that the system shows for apps, one at a time. They take no input.

use std::collections::VecDeque;
use std::time::Duration;

use bindery_binder::Exception;
use bindery_proto::host::truncate;
use bindery_proto::user::{ROOT_UID, user_id};
use bindery_proto::view::WindowType;

use super::{Timer, Windows};
use crate::manager::{Caller, Charge, Cost, Env, Kind, UserId};

// As on Android.
const SHORT: Duration = Duration::from_secs(2);
const LONG: Duration = Duration::from_millis(3_500);
const MOST_PER_APP: usize = 5;

/// More than its two lines can show.
const MAX_TEXT_BYTES: usize = 1_024;

#[derive(Debug)]
pub(super) struct Toast {
    pub(super) text: String,
    pub(super) package: String,
    pub(super) pid: i32,
    time: Duration,
    charge: Charge,
}

/// The first is the one that shows.
#[derive(Debug, Default)]
pub(super) struct Toasts(VecDeque<Toast>);

impl Toasts {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Windows {
    /// False if the app has too many waiting, or may not cover the locked task.
    pub(in crate::manager) fn queue_toast(
        &mut self,
        env: &mut Env,
        (caller, package): (&Caller, String),
        text: &str,
        is_long: bool,
    ) -> Result<bool, Exception> {
        if !self.may_show_over_lock(env, WindowType::OVERLAY, caller.uid) {
            return Ok(false);
        }
        let Toasts(queue) = &mut self.toasts;
        if queue.iter().filter(|it| it.charge.payer() == caller.uid).count() >= MOST_PER_APP {
            return Ok(false);
        }
        let text = truncate(text, MAX_TEXT_BYTES);
        let charge = env.charge(Cost::new(caller.uid, Kind::Window, text.len() + package.len()))?;
        let time = if is_long { LONG } else { SHORT };
        queue.push_back(Toast { text: text.to_owned(), package, pid: caller.pid, time, charge });
        if queue.len() == 1 {
            self.begin_toast(env);
        }
        Ok(true)
    }

    /// None while the screen is off, and for the toast of a user who is not in front.
    pub(super) fn shown_toast(&self, env: &Env) -> Option<&Toast> {
        let toast = self.toasts.0.front().filter(|_| !self.display.is_asleep())?;
        let payer = toast.charge.payer();
        let is_in_front = user_id(payer) == env.users.current() || payer == ROOT_UID;
        (is_in_front && self.may_show_over_lock(env, WindowType::OVERLAY, payer)).then_some(toast)
    }

    /// Apps take turns.
    pub(super) fn show_next_toast(&mut self, env: &mut Env) {
        let Toasts(queue) = &mut self.toasts;
        let Some(ended) = queue.pop_front().map(|toast| toast.charge.payer()) else { return };
        queue.make_contiguous().sort_by_key(|toast| toast.charge.payer() == ended);
        self.begin_toast(env);
    }

    pub(super) fn cancel_toasts(&mut self, env: &mut Env, package: &str, user: UserId) {
        let is_its = |it: &Toast| it.package == package && user_id(it.charge.payer()) == user;
        let was_shown = self.toasts.0.front().is_some_and(is_its);
        self.toasts.0.retain(|toast| !is_its(toast));
        if was_shown {
            self.begin_toast(env);
        }
    }

    fn begin_toast(&mut self, env: &mut Env) {
        self.frames.damage(self.layout.free);
        match self.toasts.0.front() {
            Some(toast) => env.set_timer(Timer::Toast.into(), toast.time),
            None => env.cancel_timer(Timer::Toast.into()),
        }
    }
}
