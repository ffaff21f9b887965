//! Channels. An app proposes an importance, and the owner has the last word.
//!
//! A channel whose importance the owner has set is remembered after its app deletes it, or the app
//! could undo that by making it again. Every change is stored for the next boot.

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{NotificationChannel, RemovalReason};
use bindery_proto::user::ROOT_UID;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Notifications, Poster};
use crate::manager::kept::{self, Table, Unusable};
use crate::manager::{Caller, Charge, Cost, Env, Kind, Uid, UserId, Weigh, access};

#[derive(Debug)]
struct Entry {
    channel: NotificationChannel,
    charge: Charge,
    set_by_owner: bool,
    deleted: bool,
}

/// One channel as it is stored.
#[derive(Serialize, Deserialize)]
struct Row {
    package: String,
    user: UserId,
    uid: Uid,
    id: String,
    name: String,
    description: String,
    importance: i32,
    set_by_owner: bool,
    deleted: bool,
}

#[derive(Debug, Default)]
pub(super) struct Channels {
    entries: BTreeMap<(Poster, String), Entry>,
}

fn slot(poster: &Poster, id: &str) -> (Poster, String) {
    (poster.clone(), id.to_owned())
}

/// Its stored row is kept in memory too, and its id is in the key of both.
fn cost(uid: Uid, channel: &NotificationChannel) -> Cost {
    let texts = 2 * channel.id.weigh() + channel.name.weigh() + channel.description.weigh();
    Cost::new(uid, Kind::Channel, 2 * texts)
}

fn no_such_channel(poster: &Poster, id: &str) -> Exception {
    Exception::illegal_argument(format!("{} has no notification channel {id:?}", poster.package))
}

fn check_importance(importance: Importance) -> Result<(), Exception> {
    let unknown = || format!("An importance is from 0 to 4, and cannot be {}", importance.0);
    importance.name().map(drop).ok_or_else(|| Exception::illegal_argument(unknown()))
}

impl Channels {
    pub(super) fn importance(&self, poster: &Poster, id: &str) -> Result<Importance, Exception> {
        let entry = self.entries.get(&slot(poster, id)).filter(|entry| !entry.deleted);
        entry.map(|entry| entry.channel.importance).ok_or_else(|| no_such_channel(poster, id))
    }

    pub(super) fn dump(&self) -> Value {
        let row = |((poster, id), entry): (&(Poster, String), &Entry)| {
            json!({
                "package": poster.package,
                "user": poster.user,
                "id": id,
                "name": entry.channel.name,
                "importance": entry.channel.importance.name().map(str::to_lowercase),
                "set_by_owner": entry.set_by_owner,
            })
        };
        self.entries.iter().filter(|(_, entry)| !entry.deleted).map(row).collect()
    }

    fn of(&self, poster: &Poster) -> impl Iterator<Item = &Entry> {
        let from_first = self.entries.range(slot(poster, "")..);
        from_first.take_while(move |((of, _), _)| of == poster).map(|(_, entry)| entry)
    }

    fn remove(&mut self, poster: &Poster, id: &str) {
        self.entries.remove(&slot(poster, id));
    }

    fn insert(&mut self, poster: &Poster, entry: Entry) {
        self.entries.insert(slot(poster, &entry.channel.id), entry);
    }

    /// Has a channel stored as it is now, or forgotten if it is gone.
    fn store(&self, env: &mut Env, poster: &Poster, id: &str) {
        let Poster { user, package } = poster;
        let row = self.entries.get(&slot(poster, id)).map(|entry| {
            json!(Row {
                package: package.clone(),
                user: *user,
                uid: entry.charge.payer(),
                id: id.to_owned(),
                name: entry.channel.name.clone(),
                description: entry.channel.description.clone(),
                importance: entry.channel.importance.0,
                set_by_owner: entry.set_by_owner,
                deleted: entry.deleted,
            })
        });
        kept::put(env, Table::NotificationChannels, format!("{user} {package} {id}"), row);
    }
}

impl Notifications {
    /// Takes in a stored channel, unless its package is gone. A lowered limit does not drop it.
    pub(in crate::manager) fn restore_channel(
        &mut self,
        env: &Env,
        row: &Value,
    ) -> Result<(), Unusable> {
        let row = Row::deserialize(row)?;
        let importance = Importance(row.importance);
        check_importance(importance).map_err(|why| Unusable::Damaged(why.message().to_owned()))?;
        if row.uid != ROOT_UID && env.packages.uid(&row.package, row.user) != Some(row.uid) {
            return Err(Unusable::Obsolete);
        }
        let mut channel = NotificationChannel::new(row.id, row.name, importance);
        channel.description = row.description;
        let charge = env.accounts.impose(cost(row.uid, &channel));
        let entry = Entry { channel, charge, set_by_owner: row.set_by_owner, deleted: row.deleted };
        self.channels.insert(&Poster::new(&row.package, row.user), entry);
        Ok(())
    }

    pub(crate) fn create_channel(
        &mut self,
        env: &mut Env,
        uid: Uid,
        poster: &Poster,
        mut channel: NotificationChannel,
    ) -> Result<(), Exception> {
        check_importance(channel.importance)?;
        if channel.id.is_empty() || channel.name.is_empty() {
            return Err(Exception::illegal_argument(
                "A notification channel needs an id and a name",
            ));
        }
        let id = channel.id.clone();
        let old = self.channels.entries.get(&slot(poster, &id));
        // An app makes its channels anew at each start, also those that a lowered limit has left it.
        let charge = match old {
            Some(old) if cost(uid, &channel).bytes() <= old.charge.bytes() => {
                env.accounts.impose(cost(uid, &channel))
            }
            _ => env.charge_instead(cost(uid, &channel), old.map(|old| &old.charge))?,
        };
        let set_by_owner = old.is_some_and(|old| old.set_by_owner);
        if let Some(old) = old
            && (set_by_owner || old.channel.importance < channel.importance)
        {
            channel.importance = old.channel.importance;
        }
        let importance = channel.importance;
        self.channels.insert(poster, Entry { channel, charge, set_by_owner, deleted: false });
        self.channels.store(env, poster, &id);
        self.apply_importance(env, poster, &id, importance);
        Ok(())
    }

    pub(crate) fn delete_channel(
        &mut self,
        env: &mut Env,
        poster: &Poster,
        id: &str,
    ) -> Result<(), Exception> {
        let keys = self.keys_of(poster, |notification| notification.channel_id == id);
        if keys.iter().any(|key| self.pins.contains_key(key)) {
            let message = format!("Not allowed to delete channel {id:?} with a foreground service");
            return Err(Exception::security(message));
        }
        for key in keys {
            self.remove(env, &key, RemovalReason::CHANNEL_REMOVED);
        }
        match self.channels.entries.get_mut(&slot(poster, id)) {
            Some(entry) if entry.set_by_owner => entry.deleted = true,
            _ => self.channels.remove(poster, id),
        }
        self.channels.store(env, poster, id);
        Ok(())
    }

    pub(crate) fn channels(&self, poster: &Poster) -> Vec<NotificationChannel> {
        let live = self.channels.of(poster).filter(|entry| !entry.deleted);
        live.map(|entry| entry.channel.clone()).collect()
    }

    pub(crate) fn set_channel_importance(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        poster: &Poster,
        id: &str,
        importance: Importance,
    ) -> Result<(), Exception> {
        access::enforce_owner(caller, "setChannelImportance")?;
        check_importance(importance)?;
        let entry = self.channels.entries.get_mut(&slot(poster, id));
        let entry = entry.ok_or_else(|| no_such_channel(poster, id))?;
        entry.channel.importance = importance;
        entry.set_by_owner = true;
        self.channels.store(env, poster, id);
        self.apply_importance(env, poster, id, importance);
        Ok(())
    }

    /// The package has been removed, or its data cleared.
    pub(in crate::manager) fn forget_package(&mut self, env: &mut Env, poster: &Poster) {
        self.remove_all(env, poster);
        let ids: Vec<_> = self.channels.of(poster).map(|entry| entry.channel.id.clone()).collect();
        for id in ids {
            self.channels.remove(poster, &id);
            self.channels.store(env, poster, &id);
        }
    }

    /// Brings what is shown through a channel into line with it.
    fn apply_importance(&mut self, env: &mut Env, poster: &Poster, id: &str, to: Importance) {
        for key in self.keys_of(poster, |notification| notification.channel_id == id) {
            if to == Importance::NONE {
                self.remove(env, &key, RemovalReason::CHANNEL_BANNED);
            } else if let Some(record) = self.records.get_mut(&key)
                && record.shown.importance != to
            {
                record.change(env, |shown| shown.importance = to);
                self.listeners.tell_posted(env, record);
            }
        }
    }
}
