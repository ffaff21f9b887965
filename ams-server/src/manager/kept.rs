//! The few things that the manager remembers across a reboot, as tables of rows with keys.
//!
//! A machine says each change of a row, and the shell stores the table. At boot the rows come back.

use std::collections::BTreeMap;

use log::Level;
use serde_json::Value;

use super::{Effect, Env, Manager, grants};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Table {
    NotificationChannels,
    UriGrants,
    Configuration,
}

impl Table {
    pub(crate) const ALL: [Table; 3] =
        [Table::NotificationChannels, Table::UriGrants, Table::Configuration];

    pub(crate) fn file_name(self) -> &'static str {
        match self {
            Table::NotificationChannels => "notification-channels.json",
            Table::UriGrants => "uri-grants.json",
            Table::Configuration => "configuration.json",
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
