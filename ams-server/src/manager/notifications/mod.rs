//! Notifications: what each app shows, through which channels, and who is told.
//!
//! A notification belongs to its package, not to a process, and stays when that dies. A foreground
//! service *pins* a key: whatever is shown under it is marked, and cannot be cancelled, dismissed
//! or time out. The pin is there even while the user lets nothing be shown.

mod channels;
mod listeners;
#[cfg(test)]
mod tests;
mod user;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use bindery_binder::Exception;
use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{Notification, NotificationKey, RemovalReason, StatusBarNotification};
use log::Level;
use serde_json::{Value, json};

use self::channels::Channels;
use self::listeners::Listeners;
use super::processes::Processes;
use super::{Caller, Charge, Cost, Death, Env, Kind, Machine, Notice, Uid, UserId, Weigh, access};
use bindery_binder::Binder;

const POST_NOTIFICATIONS: &str = "android.permission.POST_NOTIFICATIONS";
/// From this target version on, an app needs that permission.
const POST_PERMISSION_SDK: i32 = 33;
/// The package of what the owner's plain programs post.
const OWNER_PACKAGE: &str = "android";

/// The timeout of one posting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Timer(u64);

/// The package that a notification or a channel belongs to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Poster {
    pub(super) user: UserId,
    pub(super) package: String,
}

impl Poster {
    pub(crate) fn new(package: &str, user: UserId) -> Self {
        Self { user, package: package.to_owned() }
    }

    /// The package that a caller acts for.
    pub(crate) fn of_caller(
        env: &Env,
        caller: &Caller,
        claimed: Option<String>,
    ) -> Result<Self, Exception> {
        let package = access::calling_package(env, caller, claimed)?;
        Ok(Self::new(package.as_deref().unwrap_or(OWNER_PACKAGE), caller.user()))
    }

    pub(crate) fn key(self, tag: Option<String>, id: i32) -> Key {
        Key { poster: self, id, tag }
    }

    pub(crate) fn may_post(&self, env: &Env, uid: Uid) -> bool {
        access::holds(env, uid, POST_NOTIFICATIONS)
            || !access::targets(env, &self.package, self.user, POST_PERMISSION_SDK)
    }
}

/// Names a notification. Those of one package sort together.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Key {
    poster: Poster,
    id: i32,
    tag: Option<String>,
}

impl From<NotificationKey> for Key {
    fn from(key: NotificationKey) -> Self {
        Poster { user: key.user, package: key.package_name }.key(key.tag, key.id)
    }
}

impl From<&Key> for NotificationKey {
    fn from(Key { poster, id, tag }: &Key) -> Self {
        Self {
            user: poster.user,
            package_name: poster.package.clone(),
            tag: tag.clone(),
            id: *id,
            ..Self::default()
        }
    }
}

/// A notification as it comes from its app.
#[derive(Clone, Debug)]
pub(crate) struct Posting {
    pub(crate) uid: Uid,
    pub(crate) notification: Notification,
    /// By the wall clock, which the manager does not have.
    pub(crate) time_millis: i64,
}

#[derive(Debug)]
struct Record {
    shown: Arc<StatusBarNotification>,
    /// For what is shown. Listeners that have not heard of it yet hold this too.
    content: Arc<Charge>,
    charge: Charge,
    timeout: Option<Timer>,
}

impl Record {
    /// Makes a change that comes from the system. Listeners may still be waiting for the old form.
    fn change(&mut self, env: &Env, change: impl FnOnce(&mut StatusBarNotification)) {
        change(Arc::make_mut(&mut self.shown));
        let cost = Cost::new(self.shown.uid, Kind::Content, self.shown.weigh());
        self.content = Arc::new(env.accounts.impose(cost));
    }
}

/// All notifications, channels and listeners.
#[derive(Debug, Default)]
pub(crate) struct Notifications {
    records: BTreeMap<Key, Record>,
    /// How many foreground services have each key.
    pins: HashMap<Key, usize>,
    timeouts: HashMap<Timer, Key>,
    channels: Channels,
    listeners: Listeners,
    last_timer: u64,
}

impl Notifications {
    /// Posts or replaces. False if the user does not want to see it.
    pub(crate) fn enqueue(
        &mut self,
        env: &mut Env,
        key: Key,
        posting: Posting,
    ) -> Result<bool, Exception> {
        let pinned = self.pins.contains_key(&key);
        self.post(env, key, posting, pinned)
    }

    /// Posts for a service that enters the foreground.
    pub(super) fn pin(
        &mut self,
        env: &mut Env,
        key: Key,
        posting: Posting,
    ) -> Result<(), Exception> {
        self.post(env, key.clone(), posting, true)?;
        *self.pins.entry(key).or_default() += 1;
        Ok(())
    }

    /// Undoes one pin. After the last, the notification goes or becomes an ordinary one.
    pub(super) fn unpin(&mut self, env: &mut Env, key: &Key, remove: bool) {
        let pins = self.pins.remove(key).unwrap_or(0);
        if pins > 1 {
            self.pins.insert(key.clone(), pins - 1);
        } else if remove {
            self.remove(env, key, RemovalReason::APP_CANCEL);
        } else if let Some(record) = self.records.get_mut(key) {
            record
                .change(env, |it| it.notification.flags &= !Notification::FLAG_FOREGROUND_SERVICE);
            self.listeners.tell_posted(env, record);
        }
    }

    pub(crate) fn cancel(&mut self, env: &mut Env, key: &Key) {
        self.remove_unless_pinned(env, key, RemovalReason::APP_CANCEL);
    }

    pub(crate) fn cancel_all(&mut self, env: &mut Env, poster: &Poster) {
        for key in self.keys_of(poster, |_| true) {
            self.remove_unless_pinned(env, &key, RemovalReason::APP_CANCEL_ALL);
        }
    }

    pub(crate) fn active(&self, poster: &Poster) -> Vec<StatusBarNotification> {
        self.of(poster).map(|(_, record)| (*record.shown).clone()).collect()
    }

    fn remove_all(&mut self, env: &mut Env, poster: &Poster) {
        for key in self.keys_of(poster, |_| true) {
            self.remove(env, &key, RemovalReason::PACKAGE_CHANGED);
        }
    }

    pub(crate) fn dump(&self, processes: &Processes) -> Value {
        let row = |(key, Record { shown, .. }): (&Key, &Record)| {
            let notification = &shown.notification;
            let actions: Vec<_> = notification.actions.iter().map(|action| &action.title).collect();
            json!({
                "package": key.poster.package,
                "user": key.poster.user,
                "tag": key.tag,
                "id": key.id,
                "channel": notification.channel_id,
                "importance": shown.importance.name().map(str::to_lowercase),
                "title": notification.title,
                "text": notification.text,
                "small_icon": notification.small_icon,
                "actions": actions,
                "ongoing": notification.has_flag(Notification::FLAG_ONGOING_EVENT),
                "foreground_service": notification.has_flag(Notification::FLAG_FOREGROUND_SERVICE),
                "post_time_ms": shown.post_time_millis,
            })
        };
        json!({
            "notifications": self.records.iter().map(row).collect::<Value>(),
            "channels": self.channels.dump(),
            "listeners": self.listeners.dump(processes),
        })
    }

    fn post(
        &mut self,
        env: &mut Env,
        key: Key,
        posting: Posting,
        pinned: bool,
    ) -> Result<bool, Exception> {
        let Posting { uid, mut notification, time_millis: post_time_millis } = posting;
        let importance = self.channels.importance(&key.poster, &notification.channel_id)?;
        let may_post = key.poster.may_post(env, uid);
        if !may_post {
            let package = &key.poster.package;
            let message = format!("Notification dropped: {package} lacks {POST_NOTIFICATIONS}");
            env.log_about(uid, Level::Warn, message);
        }
        if importance == Importance::NONE || !may_post {
            // What it was to replace is out of date.
            self.remove(env, &key, RemovalReason::CHANNEL_BANNED);
            return Ok(false);
        }
        notification.flags &= !Notification::FLAG_FOREGROUND_SERVICE;
        if pinned {
            notification.flags |= Notification::FLAG_FOREGROUND_SERVICE;
        }
        notification.extras.pack();
        let shown = StatusBarNotification {
            key: (&key).into(),
            uid,
            post_time_millis,
            importance,
            notification,
            ..StatusBarNotification::default()
        };
        let old = self.records.get(&key);
        // Its key is in up to three tables.
        let cost = Cost::new(uid, Kind::Notification, 3 * shown.key.weigh());
        let charge = env.charge_instead(cost, old.map(|old| &old.charge))?;
        let freed = old.map(|old| &old.content).filter(|content| Arc::strong_count(content) == 1);
        let cost = Cost::new(uid, Kind::Content, shown.weigh());
        let content = Arc::new(env.charge_instead(cost, freed.map(Arc::as_ref))?);
        let mut record = Record { shown: Arc::new(shown), content, charge, timeout: None };
        self.listeners.offer(env, &record)?;

        self.take(env, &key);
        record.timeout = self.set_timeout(env, &key, record.shown.notification.timeout_millis);
        self.records.insert(key, record);
        Ok(true)
    }

    fn set_timeout(&mut self, env: &mut Env, key: &Key, millis: i64) -> Option<Timer> {
        let millis = u64::try_from(millis).ok().filter(|millis| *millis > 0)?;
        self.last_timer += 1;
        let timer = Timer(self.last_timer);
        env.set_timer(super::Timer::Notifications(timer), Duration::from_millis(millis));
        self.timeouts.insert(timer, key.clone());
        Some(timer)
    }

    fn of(&self, poster: &Poster) -> impl Iterator<Item = (&Key, &Record)> {
        let from_first = self.records.range(poster.clone().key(None, i32::MIN)..);
        from_first.take_while(move |(key, _)| key.poster == *poster)
    }

    fn keys_of(&self, poster: &Poster, wanted: impl Fn(&Notification) -> bool) -> Vec<Key> {
        let found = self.of(poster).filter(|(_, record)| wanted(&record.shown.notification));
        found.map(|(key, _)| key.clone()).collect()
    }

    fn remove_unless_pinned(&mut self, env: &mut Env, key: &Key, reason: RemovalReason) {
        if !self.pins.contains_key(key) {
            self.remove(env, key, reason);
        }
    }

    fn remove(&mut self, env: &mut Env, key: &Key, reason: RemovalReason) {
        if let Some(record) = self.take(env, key) {
            self.listeners.tell_removed(env, &record, reason);
        }
    }

    /// Removes a record, and tells nobody.
    fn take(&mut self, env: &mut Env, key: &Key) -> Option<Record> {
        let record = self.records.remove(key)?;
        if let Some(timer) = record.timeout {
            self.timeouts.remove(&timer);
            env.cancel_timer(super::Timer::Notifications(timer));
        }
        Some(record)
    }

    /// Channels do not count: they are meant to stay.
    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.records.is_empty()
            && self.pins.is_empty()
            && self.timeouts.is_empty()
            && self.listeners.is_empty()
    }
}

impl Machine for Notifications {
    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        self.drop_listeners_in(env, death.process.id);
    }

    fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {
        self.drop_listener(env, binder);
    }

    /// Its channels stay.
    fn on_package_stopped(&mut self, env: &mut Env, package: &str, user: UserId) {
        self.remove_all(env, &Poster::new(package, user));
    }

    fn on_timer(&mut self, env: &mut Env, timer: super::Timer) {
        if let super::Timer::Notifications(timer) = timer
            && let Some(key) = self.timeouts.remove(&timer)
        {
            self.remove_unless_pinned(env, &key, RemovalReason::TIMEOUT);
        }
    }

    fn on_notice(&mut self, env: &mut Env, notice: &Notice) {
        if let Notice::LeftForeground(key) = notice {
            self.unpin(env, key, true);
        }
    }
}
