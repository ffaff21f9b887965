//! What lasts of a task, and its form in `tasks.json`.

use bindery_proto::{Intent, IntentFlags, PersistableBundle, Uri, ValueError};
use serde::{Deserialize, Serialize};

use crate::manager::persistable::StoredBundle;
use crate::manager::{Cost, Kind, Uid, Weigh, weigh_filter};

/// The maps of one activity in a row.
const ACTIVITY_BYTES: usize = 2048;

/// As on Android, its intents have no extras.
#[derive(Debug)]
pub(super) struct StoredTask {
    pub(super) uid: Uid,
    /// The one that began it.
    pub(super) intent: Intent,
    /// From the root up. With none, the task is begun afresh.
    pub(super) activities: Vec<StoredActivity>,
}

#[derive(Debug)]
pub(super) struct StoredActivity {
    pub(super) intent: Intent,
    pub(super) referrer: Option<String>,
    pub(super) state: Option<PersistableBundle>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct TaskRow {
    uid: Uid,
    pub(super) last_use: u64,
    intent: IntentRow,
    activities: Vec<ActivityRow>,
}

#[derive(Serialize, Deserialize)]
struct ActivityRow {
    intent: IntentRow,
    referrer: Option<String>,
    state: Option<StoredBundle>,
}

#[derive(Serialize, Deserialize)]
struct IntentRow {
    component: String,
    action: Option<String>,
    data: Option<String>,
    mime_type: Option<String>,
    identifier: Option<String>,
    package: Option<String>,
    categories: Vec<String>,
    flags: i32,
}

impl StoredTask {
    /// For the row, and for the task itself while it is dormant.
    pub(super) fn cost(&self) -> Cost {
        let of_activity = |it: &StoredActivity| {
            ACTIVITY_BYTES + weigh_filter(&it.intent) + it.referrer.weigh() + it.state.weigh()
        };
        let activities: usize = self.activities.iter().map(of_activity).sum();
        Cost::new(self.uid, Kind::StoredTask, 2 * (weigh_filter(&self.intent) + activities))
    }

    pub(super) fn to_row(&self, last_use: u64) -> TaskRow {
        let row = |activity: &StoredActivity| ActivityRow {
            intent: (&activity.intent).into(),
            referrer: activity.referrer.clone(),
            state: activity.state.as_ref().map(StoredBundle::from),
        };
        let activities = self.activities.iter().map(row).collect();
        TaskRow { uid: self.uid, last_use, intent: (&self.intent).into(), activities }
    }
}

impl TryFrom<TaskRow> for StoredTask {
    type Error = ValueError;

    fn try_from(row: TaskRow) -> Result<Self, ValueError> {
        let mut activities = Vec::new();
        for ActivityRow { intent, referrer, state } in row.activities {
            let (intent, state) = (intent.try_into()?, state.map(PersistableBundle::from));
            activities.push(StoredActivity { intent, referrer, state });
        }
        Ok(Self { uid: row.uid, intent: row.intent.try_into()?, activities })
    }
}

impl From<&Intent> for IntentRow {
    fn from(intent: &Intent) -> Self {
        Self {
            component: intent.get_component().map(ToString::to_string).unwrap_or_default(),
            action: intent.get_action().map(str::to_owned),
            data: intent.get_data().map(|data| data.as_str().to_owned()),
            mime_type: intent.get_type().map(str::to_owned),
            identifier: intent.get_identifier().map(str::to_owned),
            package: intent.get_package().map(str::to_owned),
            categories: intent.get_categories().to_vec(),
            flags: intent.get_flags().bits(),
        }
    }
}

impl TryFrom<IntentRow> for Intent {
    type Error = ValueError;

    fn try_from(row: IntentRow) -> Result<Self, ValueError> {
        let mut intent = match (row.data.map(Uri::from), row.mime_type) {
            (Some(data), Some(mime_type)) => Intent::new().data_and_type(data, mime_type),
            (Some(data), None) => Intent::new().data(data),
            (None, Some(mime_type)) => Intent::new().mime_type(mime_type),
            (None, None) => Intent::new(),
        };
        intent = row.action.into_iter().fold(intent, Intent::action);
        intent = row.identifier.into_iter().fold(intent, Intent::identifier);
        intent = row.categories.into_iter().fold(intent, Intent::category);
        intent.set_package(row.package);
        intent.flags(IntentFlags::from_bits_retain(row.flags)).component(&row.component)
    }
}
