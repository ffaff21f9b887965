//! The tasks of an earlier boot. One wakes when it is brought to the front, or when a start would
//! have gone to it. Its activities are then as if their process had died.

use std::cmp::Reverse;
use std::sync::Arc;

use bindery_binder::{Binder, Exception};
use bindery_proto::app::RecentTaskInfo;
use bindery_proto::content::pm::{ActivityInfo, PersistableMode};
use bindery_proto::user::user_id;
use bindery_proto::{Intent, IntentFlags};
use serde::Deserialize;
use serde_json::Value;

use super::row::{StoredActivity, StoredTask, TaskRow};
use super::{Entry, PersistentState, StoredTasks};
use crate::manager::activities::Activities;
use crate::manager::activities::mail::Mailbox;
use crate::manager::activities::record::{Record, State, Unanswered, class_of};
use crate::manager::activities::tasks::{Origin, Task, TaskId};
use crate::manager::kept::Unusable;
use crate::manager::{Cost, Env, Kind, Uid, UserId, Weigh, weigh_filter};

#[derive(Debug)]
pub(super) struct Dormant {
    origin: Origin,
    activities: Vec<StoredActivity>,
}

/// The enabled activity that an intent names, if it is that app's.
fn activity_of<'a>(env: &Env<'a>, app: Uid, intent: &Intent) -> Option<&'a ActivityInfo> {
    let (name, user) = (intent.get_component()?, user_id(app));
    env.packages
        .activity(name, user)
        .filter(|_| env.packages.uid(name.package(), user) == Some(app))
}

impl Dormant {
    /// The activities that it would wake with, from the root up, as far as they can be had.
    fn wakers<'a>(&self, env: &Env<'a>) -> Vec<&'a ActivityInfo> {
        let info = |it: &StoredActivity| activity_of(env, self.origin.uid, &it.intent);
        let is_persistable =
            |it: &&ActivityInfo| it.persistable_mode == PersistableMode::ACROSS_REBOOTS;
        self.activities.iter().map_while(info).take_while(is_persistable).collect()
    }
}

impl StoredTasks {
    /// The most recent first.
    fn dormant_by_use(&self) -> impl Iterator<Item = (TaskId, &Dormant)> {
        let mut all: Vec<_> = self.dormant.iter().map(|(id, it)| (*id, it)).collect();
        all.sort_by_key(|(id, _)| Reverse(self.entries.get(id).map(|entry| entry.last_use)));
        all.into_iter()
    }

    pub(in crate::manager::activities) fn dormant_origin(&self, id: TaskId) -> Option<&Origin> {
        Some(&self.dormant.get(&id)?.origin)
    }

    /// Those whose origin `is_listed`, the most recent first.
    pub(in crate::manager::activities) fn recent(
        &self,
        env: &Env,
        is_listed: impl Fn(&Origin) -> bool,
    ) -> Vec<RecentTaskInfo> {
        let describe = |(task_id, dormant): (TaskId, &Dormant)| {
            let root = activity_of(env, dormant.origin.uid, &dormant.origin.intent)?;
            let wakers = dormant.wakers(env);
            Some(RecentTaskInfo {
                task_id,
                base_intent: dormant.origin.intent.clone(),
                base_activity: class_of(wakers.first().unwrap_or(&root)),
                top_activity: class_of(wakers.last().unwrap_or(&root)),
                num_activities: wakers.len().max(1).try_into().unwrap_or(i32::MAX),
                ..RecentTaskInfo::default()
            })
        };
        self.dormant_by_use().filter(|(_, it)| is_listed(&it.origin)).filter_map(describe).collect()
    }

    /// The package's tasks end, and so do those that are dormant.
    pub(in crate::manager::activities) fn forget_package(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
    ) {
        let is_meant = |origin: &Origin| origin.user == user && origin.class.package() == package;
        let meant = self.dormant.iter().filter(|(_, dormant)| is_meant(&dormant.origin));
        for id in meant.map(|(id, _)| *id).collect::<Vec<_>>() {
            self.forget(env, id);
        }
    }
}

impl Activities {
    /// Takes in a stored task, unless the activity that began it is gone.
    pub(in crate::manager) fn restore_task(
        &mut self,
        env: &Env,
        key: &str,
        row: &Value,
    ) -> Result<(), Unusable> {
        let id = key.parse().ok().filter(|id: &TaskId| *id > 0 && id.to_string() == key);
        let id = id.ok_or_else(|| Unusable::Damaged("its key is no task's number".to_owned()))?;
        let row = TaskRow::deserialize(row)?;
        let last_use = row.last_use;
        let task = StoredTask::try_from(row).map_err(|why| Unusable::Damaged(why.to_string()))?;
        let info = activity_of(env, task.uid, &task.intent).ok_or(Unusable::Obsolete)?;

        let content = Cost::new(task.uid, Kind::Content, weigh_filter(&task.intent));
        let origin =
            Origin::new(info, task.uid, &task.intent, &Arc::new(env.accounts.impose(content)));
        let stored = &mut self.stored;
        stored.entries.insert(id, Entry { last_use, charge: env.accounts.impose(task.cost()) });
        stored.dormant.insert(id, Dormant { origin, activities: task.activities });
        stored.last_use = stored.last_use.max(last_use);
        self.tasks.reserve_id(id);
        Ok(())
    }

    /// Wakes the task that a start would find. If that has no activities, the start replaces it.
    pub(in crate::manager::activities) fn wake_for_start(
        &mut self,
        env: &mut Env,
        start: &Origin,
    ) -> Result<(), Exception> {
        let looks_for_a_task = start.intent.has_flags(IntentFlags::ACTIVITY_NEW_TASK)
            && !start.intent.has_flags(IntentFlags::ACTIVITY_MULTIPLE_TASK);
        if !looks_for_a_task || !self.stored.dormant.values().any(|it| it.origin.uid == start.uid) {
            return Ok(());
        }
        let (class, affinity) = (start.class_key(), start.affinity_key());
        let is_same = |it: &Origin| it.class_key() == class && it.document() == start.document();
        let is_akin = |it: &Origin| affinity.is_some() && it.affinity_key() == affinity;
        let find = |fits: &dyn Fn(&Origin) -> bool| {
            self.stored.dormant_by_use().find(|(_, dormant)| fits(&dormant.origin))
        };
        if self.tasks.find(&class, |task: &Task| is_same(&task.origin)).is_some() {
            return Ok(());
        }
        let has_kin = affinity.as_ref().is_some_and(|key| self.tasks.find(key, |_| true).is_some());
        match find(&is_same).or_else(|| find(&is_akin).filter(|_| !has_kin)) {
            Some((id, dormant)) if dormant.wakers(env).is_empty() => self.stored.forget(env, id),
            Some((id, _)) => _ = self.wake(env, id)?,
            None => {}
        }
        Ok(())
    }

    /// Puts a dormant task behind all others, and leaves any other alone. False if its activities
    /// have been disabled.
    pub(in crate::manager::activities) fn wake(
        &mut self,
        env: &mut Env,
        id: TaskId,
    ) -> Result<bool, Exception> {
        let Some(dormant) = self.stored.dormant.get(&id) else { return Ok(true) };
        let origin = &dormant.origin;
        let root = StoredActivity { intent: origin.intent.clone(), referrer: None, state: None };
        let mut wakers: Vec<_> = dormant.wakers(env).into_iter().zip(&dormant.activities).collect();
        if wakers.is_empty() {
            let Some(info) = activity_of(env, origin.uid, &origin.intent) else { return Ok(false) };
            wakers.push((info, &root));
        }
        let records = wakers.into_iter().map(|(info, it)| record(env, id, origin.uid, info, it));
        let records = records.collect::<Result<Vec<_>, _>>()?;

        let Some(dormant) = self.stored.dormant.remove(&id) else { return Ok(false) };
        self.tasks.create_with_id(id, dormant.origin);
        self.tasks.move_to_back(id);
        for record in records {
            let activity = self.records.add(record);
            self.tasks.put_on_top(id, activity);
        }
        Ok(true)
    }
}

/// Its own app pays for it.
fn record(
    env: &Env,
    task: TaskId,
    uid: Uid,
    info: &ActivityInfo,
    stored: &StoredActivity,
) -> Result<Record, Exception> {
    let state = stored.state.clone().map(|bundle| {
        let charge = env.charge(Cost::new(uid, Kind::SavedState, bundle.weigh()));
        charge.map(|charge| PersistentState { bundle, charge })
    });
    let content = Cost::new(uid, Kind::Content, 2 * weigh_filter(&stored.intent));
    Ok(Record {
        token: Binder::token(),
        task,
        info: info.clone(),
        class: class_of(info),
        user: user_id(uid),
        uid,
        intent: stored.intent.clone(),
        referrer: stored.referrer.clone(),
        _charge: env.charge(Cost::new(uid, Kind::Activity, 0))?,
        content: Arc::new(env.charge(content)?),
        result_to: None,
        choice: None,
        finishing: false,
        state: State::Absent,
        process: None,
        configuration: env.configuration.clone(),
        unanswered: Unanswered::default(),
        restorable: true,
        saved_state: None,
        persistent_state: state.transpose()?,
        mailbox: Mailbox::default(),
        launches: (0, env.now),
    })
}
