//! Brings the activities' states toward the wanted ones, as far as is possible without waiting.
//!
//! Wanted is: the top activity resumed, those that show through it started or paused, the finishing
//! ones destroyed, and all others stopped. The order is Android's: the old one pauses, then the new
//! one resumes, and only when that is idle does the old one stop. With the screen off
//! all are to be stopped, though a new activity on top is still created.

use super::Activities;
use super::record::{ActivityId, Record, State};
use crate::manager::{Env, StartedBy};

/// With more than this many waiting to be put away, they no longer wait for the top to be idle.
/// A chain of activities that each start the next is never idle.
const MAX_WAITING_TO_STOP: usize = 3;

impl Activities {
    pub(super) fn settle(&mut self, env: &mut Env) {
        let in_view = self.in_view_with_processes(env);
        self.pause_unless_on_top(env, false);
        let is_pausing =
            self.front.is_some_and(|id| self.records.state(id) == Some(State::Pausing));
        if !is_pausing && let Some((&top, behind)) = in_view.split_first() {
            if !self.is_asleep {
                self.bring_to_resumed(env, top);
                for &id in behind {
                    self.bring_to_visible(env, id);
                }
            } else if self.records.is(top, Record::is_new) {
                self.launch_if_attached(env, top, false);
            }
        }

        let top = in_view.first().copied();
        let is_idle = top.is_none_or(|top| match self.is_asleep {
            true => !is_pausing && !self.records.is(top, Record::is_new),
            false => self.records.state(top) == Some(State::Resumed),
        });
        self.put_away_hidden(env, in_view, is_idle);
        self.waiters.answer(env, top, is_idle);
    }

    pub(super) fn pause_unless_on_top(&mut self, env: &mut Env, user_leaving: bool) {
        if let Some(front) = self.front
            && self.records.state(front) != Some(State::Pausing)
            && (self.is_asleep || self.top() != Some(front))
        {
            self.pause(env, front, user_leaving);
        }
    }

    /// The activities that are seen while the screen is on, top first.
    pub(super) fn in_view(&self) -> Vec<ActivityId> {
        let mut in_view = Vec::new();
        for id in self.front_to_back() {
            in_view.push(id);
            if self.records.is(id, Record::covers_what_is_below) {
                break;
            }
        }
        in_view
    }

    /// Processes are asked for here, so that they start while the old activity pauses. An activity
    /// that can have no process is removed.
    fn in_view_with_processes(&mut self, env: &mut Env) -> Vec<ActivityId> {
        'again: loop {
            let in_view = self.in_view();
            if !in_view.is_empty() && !self.lacks_locked_task() {
                self.fallback.rest(env);
            } else if self.fall_back(env) {
                continue;
            }
            for (depth, &id) in in_view.iter().enumerate() {
                self.fallback.is_due = true;
                self.awake.insert(id);
                if self.is_asleep && (depth > 0 || !self.records.is(id, Record::is_new)) {
                    continue;
                }
                if let Err(why) = self.give_process(env, id) {
                    self.give_up(env, id, &why);
                    continue 'again;
                }
            }
            return in_view;
        }
    }

    fn give_process(&mut self, env: &mut Env, id: ActivityId) -> Result<(), String> {
        let Some(record) = self.records.get_mut(id) else { return Ok(()) };
        if record.state != State::Absent {
            return Ok(());
        }
        let application = env.packages.application_info(record.class.package(), record.user);
        let application = application.ok_or("its package is gone")?;
        if record.process.is_none() {
            let name = &record.info.component.process_name;
            let started = env.start_process(&application, name, StartedBy::User);
            let process = started.map_err(|why| why.to_string())?;
            record.launches = (record.launches.0.saturating_add(1), env.now);
            self.records.set_process(id, Some(process));
        }
        Ok(())
    }

    fn bring_to_resumed(&mut self, env: &mut Env, id: ActivityId) {
        if self.records.state(id) == Some(State::Absent) {
            self.launch_if_attached(env, id, true);
        } else if !self.update_configuration(env, id, true) {
            self.deliver_mail(env, id);
            if self.front != Some(id) {
                self.resume(env, id);
            }
        }
    }

    fn bring_to_visible(&mut self, env: &mut Env, id: ActivityId) {
        if self.records.state(id) == Some(State::Absent) {
            self.launch_if_attached(env, id, false);
        } else if !self.update_configuration(env, id, false)
            && matches!(self.records.state(id), Some(State::Stopping | State::Stopped))
        {
            self.restart(env, id);
        }
    }

    /// Those in view stay among the awake even while they sleep, to be seen to once covered.
    fn put_away_hidden(&mut self, env: &mut Env, mut in_view: Vec<ActivityId>, top_is_idle: bool) {
        let top = in_view.first().copied();
        in_view.sort_unstable();
        let is_covered = |id: &ActivityId| in_view.binary_search(id).is_err();
        let hidden: Vec<ActivityId> =
            self.awake.iter().copied().filter(|id| self.is_asleep || is_covered(id)).collect();
        let waits = |id: &&ActivityId| {
            matches!(self.records.state(**id), Some(State::Paused | State::Started))
        };
        let may_stop = top_is_idle || hidden.iter().filter(waits).count() > MAX_WAITING_TO_STOP;

        for id in hidden {
            let Some(record) = self.records.get(id) else { continue };
            let ends = record.finishing || (record.is_no_history() && is_covered(&id));
            match record.state {
                State::Stopping | State::Stopped if ends => self.finish_now(env, id),
                State::Paused | State::Started if may_stop && ends => self.finish_now(env, id),
                State::Paused | State::Started if may_stop => self.stop(env, id),
                State::Absent if Some(id) == top && record.is_new() => {}
                State::Absent => {
                    // It was hidden before its process came, and is launched when next shown.
                    self.records.set_process(id, None);
                    self.awake.remove(&id);
                }
                State::Stopped if is_covered(&id) => {
                    self.awake.remove(&id);
                }
                _ => {}
            }
        }
    }

    fn finish_now(&mut self, env: &mut Env, id: ActivityId) {
        self.finish(env, id);
        self.destroy(env, id);
    }
}
