//! Where a start goes: launch modes, affinities and flags. This only decides, so a start that is
//! then refused has changed nothing.
//!
//! The order of the rules is Android's, and apps depend on what follows from it.

use bindery_proto::IntentFlags;
use bindery_proto::content::pm::{ActivityInfo, LaunchMode};

use super::Activities;
use super::launch_flags::{has_task_mode, is_one_of_a_kind};
use super::record::ActivityId;
use super::reset::Reset;
use super::tasks::{Key, Origin, Task, TaskId};

/// What matters about a start for its place.
#[derive(Debug)]
pub(super) struct Wish<'a> {
    pub(super) info: &'a ActivityInfo,
    /// What a task would be if this start began it. Its intent has the launch flags.
    pub(super) origin: &'a Origin,
    pub(super) source: Option<ActivityId>,
    /// Whether somebody waits for its result. That overrides its launch mode, though there is
    /// never more than one of a singleInstance activity.
    pub(super) for_result: bool,
}

impl Wish<'_> {
    fn has(&self, flag: IntentFlags) -> bool {
        self.origin.intent.has_flags(flag)
    }

    fn is_single_top(&self) -> bool {
        self.info.launch_mode == LaunchMode::SINGLE_TOP
            || self.has(IntentFlags::ACTIVITY_SINGLE_TOP)
    }

    /// Whether an instance that is on top takes the start.
    fn reuses_top(&self) -> bool {
        self.is_single_top() && !self.for_result
    }

    fn reopens_document(&self) -> bool {
        self.has(IntentFlags::ACTIVITY_NEW_DOCUMENT)
            && !self.has(IntentFlags::ACTIVITY_MULTIPLE_TASK)
    }

    fn clears_top(&self) -> bool {
        let is_implied = self.reopens_document() || has_task_mode(self.info);
        self.has(IntentFlags::ACTIVITY_CLEAR_TOP)
            || self.is_single_instance()
            || (is_implied && !self.for_result)
    }

    fn is_single_instance(&self) -> bool {
        self.info.launch_mode == LaunchMode::SINGLE_INSTANCE
    }

    /// Whether an instance outlasts the clearing of what is above it.
    fn keeps_instance(&self) -> bool {
        self.info.launch_mode != LaunchMode::STANDARD
            || self.is_single_top()
            || self.reopens_document()
    }

    fn resets(&self) -> bool {
        self.has(IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED)
    }

    /// The caller, if it has asked not to count as the top.
    fn not_top(&self) -> Option<ActivityId> {
        self.source.filter(|_| self.has(IntentFlags::ACTIVITY_PREVIOUS_IS_TOP))
    }
}

/// What a start does in its task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    /// A new activity goes on top.
    Create,
    /// This one gets a new intent, and stays where it is.
    Deliver(ActivityId),
    /// This one gets a new intent, and moves to the top.
    Raise(ActivityId),
    /// Nothing: the task only comes forward.
    Reveal,
}

#[derive(Debug)]
pub(super) struct Placement {
    /// `None` stands for a new task.
    pub(super) task: Option<TaskId>,
    pub(super) action: Action,
    /// The activities that must make way.
    pub(super) finish: Vec<ActivityId>,
    pub(super) reset: Reset,
    /// Whether an existing task comes forward from behind another.
    pub(super) comes_forward: bool,
}

impl Activities {
    pub(super) fn place(&self, wish: &Wish<'_>) -> Placement {
        let top = self.front_to_back().find(|&id| Some(id) != wish.not_top());
        let front_task = top.and_then(|top| self.records.task(top));

        let mut placement = match (self.task_of_source(wish), self.find_task(wish)) {
            (Some(task), _) => self.place_in(task, wish, false),
            (None, Some(task)) => self.place_in(task, wish, true),
            (None, None) => self.place_in_new_task(wish, top),
        };
        placement.comes_forward = match placement.task {
            Some(task) => Some(task) != front_task,
            None => placement.action == Action::Reveal,
        };
        if wish.is_single_instance() && placement.action == Action::Create {
            placement.finish.extend(self.the_single_instance(wish));
        }
        placement
    }

    /// Those that are not finishing, bottom to top.
    pub(super) fn live_activities(
        &self,
        task: &Task,
    ) -> impl DoubleEndedIterator<Item = ActivityId> {
        task.activities.iter().copied().filter(|&id| self.is_live(id))
    }

    fn task_of_source(&self, wish: &Wish<'_>) -> Option<&Task> {
        self.task_of(wish.source?).filter(|_| !wish.has(IntentFlags::ACTIVITY_NEW_TASK))
    }

    /// The task that NEW_TASK reuses: one that this activity began, or else one of its affinity.
    fn find_task(&self, wish: &Wish<'_>) -> Option<&Task> {
        let stays = !wish.has(IntentFlags::ACTIVITY_NEW_TASK);
        let wants_another = wish.has(IntentFlags::ACTIVITY_MULTIPLE_TASK);
        if stays || (wants_another && !is_one_of_a_kind(wish.info)) {
            return None;
        }
        if wish.is_single_instance() {
            return self.task_of(self.the_single_instance(wish)?);
        }

        let origin = wish.origin;
        let is_open = |task: &Task| {
            let top = self.live_activities(task).next_back().and_then(|top| self.records.get(top));
            top.is_some_and(|top| top.info.launch_mode != LaunchMode::SINGLE_INSTANCE)
        };
        let by_class = self.tasks.find(&origin.class_key(), |task| {
            is_open(task) && task.origin.document() == origin.document()
        });
        let found = by_class.or_else(|| self.tasks.find(&origin.affinity_key()?, is_open))?;

        let root = self.records.get(self.live_activities(found).next()?)?;
        let must_be_root = wish.info.launch_mode == LaunchMode::SINGLE_INSTANCE_PER_TASK;
        (!must_be_root || root.class == origin.class).then_some(found)
    }

    fn the_single_instance(&self, wish: &Wish<'_>) -> Option<ActivityId> {
        let key = Key::Class(wish.origin.user, wish.origin.class.clone());
        self.records.with_key(&key).find(|&id| self.is_live(id))
    }

    /// A single-top activity that is in front takes the start, even one that asks for a new task.
    fn place_in_new_task(&self, wish: &Wish<'_>, top: Option<ActivityId>) -> Placement {
        let mut placement = Placement {
            task: None,
            action: Action::Create,
            finish: Vec::new(),
            reset: Reset::default(),
            comes_forward: false,
        };
        if let Some(top) = top.filter(|&top| wish.reuses_top() && self.is_instance(top, wish)) {
            placement.task = self.records.task(top);
            placement.action = Action::Deliver(top);
        } else if wish.resets() {
            placement.reset = self.plan_reset(wish.info, wish.origin, None, &mut Vec::new());
            // A singleTop activity that the reset brings over is the root, in place of a new one.
            let is_single_top = wish.info.launch_mode == LaunchMode::SINGLE_TOP;
            let first = placement.reset.first_arrival();
            if is_single_top && first.is_some_and(|first| self.is_instance(first, wish)) {
                placement.action = Action::Reveal;
            }
        }
        placement
    }

    /// `found` is true for a task that NEW_TASK found, and false for the caller's own.
    fn place_in(&self, task: &Task, wish: &Wish<'_>, found: bool) -> Placement {
        let origin = if found && task.origin.is_provisional { wish.origin } else { &task.origin };
        let mut stay: Vec<ActivityId> = self.live_activities(task).collect();
        let resets = found && wish.resets();
        let reset = match resets {
            true => self.plan_reset(wish.info, origin, Some(task.id), &mut stay),
            false => Reset::default(),
        };

        let mut finish = Vec::new();
        let instance = stay.iter().rposition(|&id| self.is_instance(id, wish));
        let mut action = Action::Create;
        if wish.has(IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_CLEAR_TASK) {
            finish.append(&mut stay);
        } else if wish.clears_top() {
            match instance {
                Some(at) if wish.keeps_instance() => {
                    finish.extend(stay.drain(at + 1..));
                    action = stay.last().map_or(Action::Create, |&id| Action::Deliver(id));
                }
                Some(at) => finish.extend(stay.drain(at..)),
                None => {}
            }
        } else if wish.has(IntentFlags::ACTIVITY_REORDER_TO_FRONT) {
            action = instance
                .and_then(|at| stay.get(at))
                .map_or(Action::Create, |&id| Action::Raise(id));
        } else if origin.class == wish.origin.class {
            let top = stay.last().filter(|&&top| self.is_instance(top, wish));
            if let Some(&top) = top.filter(|_| wish.reuses_top()) {
                action = Action::Deliver(top);
            } else if found && origin.intent.filter_equals(&wish.origin.intent) {
                action = Action::Reveal;
            }
        } else if resets {
            // From a launcher, any activity of an app only brings its task back.
            action = Action::Reveal;
        }

        let top = stay.iter().rfind(|&&id| Some(id) != wish.not_top());
        if let Some(&top) = top.filter(|&&top| self.is_instance(top, wish))
            && action == Action::Create
            && wish.reuses_top()
        {
            action = Action::Deliver(top);
        }
        Placement { task: Some(task.id), action, finish, reset, comes_forward: false }
    }

    fn is_instance(&self, id: ActivityId, wish: &Wish<'_>) -> bool {
        self.records.is(id, |it| it.class == wish.origin.class && it.user == wish.origin.user)
    }
}
