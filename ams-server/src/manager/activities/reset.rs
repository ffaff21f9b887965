//! What RESET_TASK_IF_NEEDED does to a task: clearTaskOnLaunch, finishOnTaskLaunch and
//! allowTaskReparenting.
//!
//! No task loses its root. An activity that owes a result shares the fate of the one below it.

use bindery_proto::IntentFlags;
use bindery_proto::content::pm::{ActivityInfo, LaunchMode};

use super::Activities;
use super::record::ActivityId;
use super::tasks::{Key, Origin, TaskId};

/// The changes that a reset will make.
#[derive(Debug, Default)]
pub(super) struct Reset {
    pub(super) finish: Vec<ActivityId>,
    /// Those that prefer another task, top first.
    leave: Vec<ActivityId>,
    /// Those that come over from other tasks, bottom first.
    join: Vec<ActivityId>,
}

impl Reset {
    /// The lowest of those that come over from other tasks.
    pub(super) fn first_arrival(&self) -> Option<ActivityId> {
        self.join.first().copied()
    }
}

impl Activities {
    /// Plans the reset that `started` asks for. `activities` are the task's, bottom to top, and
    /// become what it holds afterwards.
    pub(super) fn plan_reset(
        &self,
        started: &ActivityInfo,
        origin: &Origin,
        task: Option<TaskId>,
        activities: &mut Vec<ActivityId>,
    ) -> Reset {
        let clears = started.clear_task_on_launch;
        let mut reset = Reset::default();
        self.plan_departures(origin, clears, activities, &mut reset);
        self.plan_arrivals(origin, task, clears, &mut reset);

        // A singleTop activity that arrives on top of its like takes its place.
        activities.retain(|id| !reset.finish.contains(id) && !reset.leave.contains(id));
        if let Some(top) = activities.last().and_then(|&top| self.records.get(top))
            && let Some(first) = reset.first_arrival().and_then(|first| self.records.get(first))
            && first.info.launch_mode == LaunchMode::SINGLE_TOP
            && first.class == top.class
        {
            reset.finish.extend(activities.pop());
        }
        activities.extend(&reset.join);
        reset
    }

    /// Moves the activities that change tasks. Finishing is left to the caller.
    pub(super) fn reparent(&mut self, reset: &Reset, task: TaskId) {
        for &id in &reset.join {
            let Some(record) = self.records.get_mut(id) else { continue };
            self.tasks.remove_activity(record.task, id);
            self.tasks.put_on_top(task, id);
            record.task = task;
        }
        for &id in &reset.leave {
            let Some(record) = self.records.get_mut(id) else { continue };
            let origin = Origin { is_provisional: true, ..record.origin() };
            // It joins only others that a reset has moved, and no task that the user has opened.
            let hindmost = self.tasks.front_to_back().next_back().filter(|hindmost| {
                hindmost.id != task
                    && hindmost.origin.is_provisional
                    && hindmost.origin.affinity_key() == origin.affinity_key()
            });
            let other = hindmost.map(|it| it.id).unwrap_or_else(|| self.tasks.create(origin));
            self.tasks.move_to_back(other);
            self.tasks.put_at_bottom(other, id);
            self.tasks.remove_activity(task, id);
            record.task = other;
        }
    }

    fn plan_departures(
        &self,
        origin: &Origin,
        clears: bool,
        activities: &[ActivityId],
        reset: &mut Reset,
    ) {
        let mut owing = Vec::new();
        for (at, &id) in activities.iter().enumerate().skip(1).rev() {
            let Some(record) = self.records.get(id) else { continue };
            let info = &record.info;
            let prefers_another = info.task_affinity.is_some()
                && (record.uid, &info.task_affinity) != (origin.uid, &origin.affinity);
            // Within a task, the bit of NEW_DOCUMENT has its older meaning: CLEAR_WHEN_TASK_RESET.
            if record.intent.has_flags(IntentFlags::ACTIVITY_NEW_DOCUMENT) {
                reset.finish = activities.iter().skip(at).copied().collect();
                reset.leave.clear();
            } else if record.result_to.is_some() && !info.finish_on_task_launch {
                owing.push(id);
                continue;
            } else if info.allow_task_reparenting && prefers_another && !info.finish_on_task_launch
            {
                reset.leave.push(id);
            } else if clears || info.finish_on_task_launch {
                reset.finish.append(&mut owing);
                reset.finish.push(id);
            }
            owing.clear();
        }
    }

    fn plan_arrivals(
        &self,
        origin: &Origin,
        task: Option<TaskId>,
        clears: bool,
        reset: &mut Reset,
    ) {
        let Some(affinity) = origin.affinity.clone() else { return };
        let key = Key::Affinity(origin.uid, affinity);
        let willing: Vec<ActivityId> = self.records.with_key(&key).collect();
        let homes = willing.iter().filter_map(|&id| self.records.task(id));
        for other in self.tasks.back_to_front_among(homes.filter(|&other| Some(other) != task)) {
            let mut fate = None;
            for id in self.live_activities(other).skip(1) {
                let Some(record) = self.records.get(id) else { continue };
                if record.result_to.is_none() {
                    let ends = clears || record.info.finish_on_task_launch;
                    fate = willing.binary_search(&id).is_ok().then_some(ends);
                }
                match fate {
                    Some(true) => reset.finish.push(id),
                    Some(false) => reset.join.push(id),
                    None => {}
                }
            }
        }
    }
}
