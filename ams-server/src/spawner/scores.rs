//! The OOM scores of processes, and of the zygotes that they would die with.
//!
//! A zygote is as safe as the safest of its processes, and no safer: it runs the app's code too.

use super::{LaunchId, Spawner};
use crate::oom_scores::STARTING_SCORE;

impl Spawner {
    /// Does nothing unless a process that is still running has this pid.
    pub(crate) fn set_oom_score(&mut self, pid: i32, score: i32) {
        let process = self.by_pid.get(&pid).and_then(|id| self.processes.get_mut(id));
        let Some(process) = process.filter(|process| process.is_running()) else { return };
        let (before, zygote) = (std::mem::replace(&mut process.score, score), process.zygote);
        self.scores.set(pid, score);
        if before.min(score) < STARTING_SCORE {
            self.update_zygote_score(zygote);
        }
    }

    /// Whether a running process has this pid, and hosts foreign programs.
    pub(crate) fn is_host(&self, pid: i32) -> bool {
        let process = self.by_pid.get(&pid).and_then(|id| self.processes.get(id));
        let zygote =
            process.filter(|it| it.is_running()).and_then(|it| self.zygotes.get(&it.zygote));
        zygote.is_some_and(|zygote| zygote.is_host)
    }

    pub(super) fn update_zygote_score(&mut self, id: u64) {
        let Some(zygote) = self.zygotes.get(&id) else { return };
        let score_of = |launch: &LaunchId| Some(self.processes.get(launch)?.score);
        let best = zygote.processes.iter().filter_map(score_of).fold(STARTING_SCORE, i32::min);
        if let Some(pid) = zygote.pid {
            self.scores.set(pid, best);
        }
    }
}
