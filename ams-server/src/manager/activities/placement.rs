//! Where a start goes: launch modes, affinities and flags. This only decides, so a start that is
//! then refused has changed nothing.

use bindery_proto::IntentFlags;
use bindery_proto::content::pm::{ActivityInfo, LaunchMode};

use super::Activities;
use super::record::ActivityId;
use super::tasks::{Key, Origin, Task, TaskId};

/// What matters about a start for its place.
#[derive(Debug)]
pub(super) struct Wish<'a> {
    pub(super) info: &'a ActivityInfo,
    /// What a task would be if this start began it.
    pub(super) origin: &'a Origin,
    pub(super) flags: IntentFlags,
    pub(super) source: Option<ActivityId>,
    /// Whether somebody waits for its result, which only a new instance can give.
    pub(super) for_result: bool,
}

impl Wish<'_> {
    fn has(&self, flag: IntentFlags) -> bool {
        self.flags.contains(flag)
    }

    /// Whether the launch mode allows one instance in a task at most.
    fn is_unique(&self) -> bool {
        ![LaunchMode::STANDARD, LaunchMode::SINGLE_TOP].contains(&self.info.launch_mode)
    }

    fn reuses_instance(&self) -> bool {
        let reusable = self.info.launch_mode != LaunchMode::STANDARD
            || self.has(IntentFlags::ACTIVITY_SINGLE_TOP);
        reusable && !self.for_result
    }
}

/// What becomes the top of the task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// A new activity.
    Create,
    /// This one, with a new intent.
    Deliver(ActivityId),
    /// Whatever is there.
    Reveal,
}

#[derive(Debug)]
pub(super) struct Placement {
    /// `None` stands for a new task.
    pub(super) task: Option<TaskId>,
    /// The activities that must make way.
    pub(super) finish: Vec<ActivityId>,
    pub(super) action: Action,
    /// Whether the activity that gets the intent is the task's root afterwards.
    pub(super) is_root: bool,
}

impl Activities {
    pub(super) fn place(&self, wish: &Wish<'_>) -> Placement {
        if let Some(task) = self.task_of_source(wish) {
            return self.place_in(task, wish, false);
        }
        match self.find_task(wish) {
            Some(task) => self.place_in(task, wish, true),
            None => {
                Placement { task: None, finish: Vec::new(), action: Action::Create, is_root: true }
            }
        }
    }

    /// The caller's task, unless NEW_TASK is given or implied.
    fn task_of_source(&self, wish: &Wish<'_>) -> Option<&Task> {
        let source = &self.records[wish.source?];
        let leaves = wish.has(IntentFlags::ACTIVITY_NEW_TASK)
            || wish.is_unique()
            || source.finishing
            || source.info.launch_mode == LaunchMode::SINGLE_INSTANCE;
        (wish.for_result || !leaves).then(|| &self.tasks[source.task])
    }

    /// The task to reuse: one that this activity began, or else one of its affinity.
    fn find_task(&self, wish: &Wish<'_>) -> Option<&Task> {
        let Origin { user, class, affinity, .. } = wish.origin;
        let by_class = Key::Class(*user, class.clone());
        let is_alive = |task: &Task| self.live_activities(task).next().is_some();
        let has_instance =
            |task: &Task| self.live_activities(task).any(|id| self.records[id].class == *class);

        let multiple = wish.has(IntentFlags::ACTIVITY_MULTIPLE_TASK);
        match wish.info.launch_mode {
            LaunchMode::SINGLE_INSTANCE => self.tasks.find(&by_class, has_instance),
            mode if multiple && mode != LaunchMode::SINGLE_TASK => None,
            LaunchMode::SINGLE_INSTANCE_PER_TASK => self.tasks.find(&by_class, has_instance),
            _ => self
                .tasks
                .find(&by_class, is_alive)
                .or_else(|| self.tasks.find(&Key::Affinity(*user, affinity.clone()?), is_alive)),
        }
    }

    /// `found` is true for a task that NEW_TASK found, and false for the caller's own.
    fn place_in(&self, task: &Task, wish: &Wish<'_>, found: bool) -> Placement {
        let mut stay: Vec<ActivityId> = self.live_activities(task).collect();
        let mut finish = Vec::new();
        if found && wish.has(IntentFlags::ACTIVITY_CLEAR_TASK) {
            finish.append(&mut stay);
        } else if found && wish.has(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED) {
            finish = self.reset(&mut stay);
        }

        let instance = stay.iter().rposition(|&id| self.records[id].class == wish.origin.class);
        let clears_top = wish.has(IntentFlags::ACTIVITY_CLEAR_TOP) || (found && wish.is_unique());
        let reorders = wish.has(IntentFlags::ACTIVITY_REORDER_TO_FRONT) && !wish.for_result;
        let repeats_origin = found && task.origin.intent.filter_equals(&wish.origin.intent);
        let action = match instance {
            Some(at) if clears_top && wish.reuses_instance() => {
                finish.extend(stay.drain(at + 1..));
                Action::Deliver(stay[at])
            }
            Some(at) if clears_top => {
                finish.extend(stay.drain(at..));
                Action::Create
            }
            Some(at) if reorders => Action::Deliver(stay[at]),
            Some(at) if at + 1 == stay.len() && wish.reuses_instance() => Action::Deliver(stay[at]),
            _ if repeats_origin && !clears_top && !stay.is_empty() => Action::Reveal,
            _ => Action::Create,
        };
        let is_root = match action {
            Action::Create => stay.is_empty(),
            Action::Deliver(id) => stay == [id] && task.origin.class == wish.origin.class,
            Action::Reveal => false,
        };
        Placement { task: Some(task.id), finish, action, is_root }
    }

    /// Takes out the activities that do not outlast a new launch of their task. The root does.
    fn reset(&self, activities: &mut Vec<ActivityId>) -> Vec<ActivityId> {
        let Some(&root) = activities.first() else { return Vec::new() };
        let clears = self.records[root].info.clear_task_on_launch;
        let goes = |id: &mut ActivityId| clears || self.records[*id].info.finish_on_task_launch;
        activities.extract_if(1.., goes).collect()
    }

    /// Those that are not finishing, bottom to top.
    pub(super) fn live_activities(&self, task: &Task) -> impl Iterator<Item = ActivityId> {
        task.activities.iter().copied().filter(|&id| !self.records[id].finishing)
    }
}
