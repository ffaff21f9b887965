//! Brings the activities' states toward the wanted ones, as far as is possible without waiting.
//!
//! Wanted is: the top activity resumed, those that show through it started or paused, the finishing
//! ones destroyed, and all others stopped. The order is Android's: the old one pauses, then the new
//! one resumes, and only when that is idle does the old one stop.

use super::Activities;
use super::record::{ActivityId, State};
use crate::manager::{Env, StartedBy};

/// With more than this many waiting to be put away, they no longer wait for the top to be idle.
/// A chain of activities that each start the next is never idle.
const MAX_WAITING_TO_STOP: usize = 3;

impl Activities {
    pub(super) fn settle(&mut self, env: &mut Env) {
        let visible = self.visible_with_processes(env);
        self.pause_unless_on_top(env, false);
        let is_pausing = self.front.is_some_and(|id| self.records[id].state == State::Pausing);
        if !is_pausing && let Some((&top, behind)) = visible.split_first() {
            self.bring_to_resumed(env, top);
            for &id in behind {
                self.bring_to_visible(env, id);
            }
        }

        let top = visible.first().copied();
        let is_idle = top.is_none_or(|top| self.records[top].state == State::Resumed);
        self.put_away_hidden(env, visible, is_idle);
        self.waiters.answer(env, top, is_idle);
    }

    pub(super) fn pause_unless_on_top(&mut self, env: &mut Env, user_leaving: bool) {
        if let Some(front) = self.front
            && self.records[front].state != State::Pausing
            && self.top() != Some(front)
        {
            self.pause(env, front, user_leaving);
        }
    }

    /// The activities that should be seen, top first. Their processes are asked for here, so that
    /// they start while the old activity pauses. One that can have no process is removed.
    fn visible_with_processes(&mut self, env: &mut Env) -> Vec<ActivityId> {
        'again: loop {
            let visible = self.visible();
            for &id in &visible {
                self.awake.insert(id);
                if let Err(why) = self.give_process(env, id) {
                    self.give_up(env, id, &why);
                    continue 'again;
                }
            }
            return visible;
        }
    }

    fn visible(&self) -> Vec<ActivityId> {
        let mut visible = Vec::new();
        for id in self.front_to_back() {
            visible.push(id);
            if self.records[id].covers_what_is_below() {
                break;
            }
        }
        visible
    }

    fn give_process(&mut self, env: &mut Env, id: ActivityId) -> Result<(), String> {
        let record = &mut self.records[id];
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
        if self.records[id].state == State::Absent {
            self.launch_if_attached(env, id, true);
        } else if !self.update_configuration(env, id, true) {
            self.deliver_mail(env, id);
            if self.front != Some(id) {
                self.resume(env, id);
            }
        }
    }

    fn bring_to_visible(&mut self, env: &mut Env, id: ActivityId) {
        if self.records[id].state == State::Absent {
            self.launch_if_attached(env, id, false);
        } else if !self.update_configuration(env, id, false)
            && matches!(self.records[id].state, State::Stopping | State::Stopped)
        {
            self.restart(env, id);
        }
    }

    fn put_away_hidden(&mut self, env: &mut Env, mut visible: Vec<ActivityId>, top_is_idle: bool) {
        visible.sort_unstable();
        let is_hidden = |id: &ActivityId| visible.binary_search(id).is_err();
        let hidden: Vec<ActivityId> = self.awake.iter().copied().filter(is_hidden).collect();
        let waits =
            |id: &&ActivityId| matches!(self.records[**id].state, State::Paused | State::Started);
        let may_stop = top_is_idle || hidden.iter().filter(waits).count() > MAX_WAITING_TO_STOP;

        for id in hidden {
            let record = &self.records[id];
            match record.state {
                State::Stopping | State::Stopped if record.finishing => self.destroy(env, id),
                State::Paused | State::Started if may_stop => {
                    if record.finishing || record.is_no_history() {
                        self.finish(env, id);
                        self.destroy(env, id);
                    } else {
                        self.stop(env, id);
                    }
                }
                State::Absent => {
                    // It was covered before its process came, and is launched when next shown.
                    self.records.set_process(id, None);
                    self.awake.remove(&id);
                }
                State::Stopped => {
                    self.awake.remove(&id);
                }
                _ => {}
            }
        }
    }
}
