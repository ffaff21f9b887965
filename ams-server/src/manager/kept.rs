//! The few things that the manager remembers across a reboot, as tables of rows with keys.
//!
//! A machine says each change of a row, and the shell stores the table. At boot the rows come back.

use std::collections::BTreeMap;
use std::time::Duration;

use log::Level;
use serde_json::Value;

use super::{Effect, Env, Manager, grants};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Table {
    NotificationChannels,
    UriGrants,
    Configuration,
    Jobs,
    Tasks,
}

impl Table {
    pub(crate) const ALL: [Table; 5] = [
        Table::NotificationChannels,
        Table::UriGrants,
        Table::Configuration,
        Table::Jobs,
        Table::Tasks,
    ];

    /// How far apart its writes are, once it has had many.
    pub(crate) fn write_interval(self) -> Duration {
        match self {
            Table::NotificationChannels | Table::UriGrants => Duration::ZERO,
            _ => Duration::from_secs(10),
        }
    }

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Table::NotificationChannels => "notification-channels.json",
            Table::UriGrants => "uri-grants.json",
            Table::Configuration => "configuration.json",
            Table::Jobs => "jobs.json",
            Table::Tasks => "tasks.json",
        }
    }
}

/// Sets a row, or with `None` removes it.
pub(super) fn put(env: &mut Env, table: Table, key: String, row: Option<Value>) {
    env.emit(Effect::Keep { table, key, row });
}

/// Why a stored row is not taken in.
#[derive(Debug)]
pub(super) enum Unusable {
    /// It is about a package that is gone.
    Obsolete,
    Damaged(String),
}

impl From<serde_json::Error> for Unusable {
    fn from(error: serde_json::Error) -> Self {
        Unusable::Damaged(error.to_string())
    }
}

impl Manager {
    /// Takes in a stored table. Obsolete rows are removed; damaged ones stay, to be mended.
    pub(crate) fn restore(&mut self, env: &mut Env, table: Table, rows: BTreeMap<String, Value>) {
        for (key, row) in rows {
            let restored = match table {
                Table::NotificationChannels => self.notifications.restore_channel(env, &row),
                Table::UriGrants => grants::restore(env, &row),
                Table::Configuration => self.overrides.restore(env, &key, &row),
                Table::Jobs => self.jobs.restore(env, &key, &row),
                Table::Tasks => self.activities.restore_task(env, &key, &row),
            };
            match restored {
                Ok(()) => {}
                Err(Unusable::Obsolete) => put(env, table, key, None),
                Err(Unusable::Damaged(why)) => {
                    let file = table.file_name();
                    env.log(Level::Error, format!("Ignoring the row {key:?} of {file}: {why}"));
                }
            }
        }
    }
}
