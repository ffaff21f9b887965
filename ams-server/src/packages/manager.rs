//! Owns the table of packages and its store, and orders the changes to both.
//!
//! A change waits for the activity manager to end processes, and the activity manager calls
//! `snapshot`, `set_stopped` and `flush`. So none of those three may wait for the `changes` lock.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::host::Home;
use bindery_proto::user::USER_SYSTEM;

use super::change::{ChangeKind, PackageChange, PackageListener};
use super::failure::Failure;
use super::framework;
use super::package::Package;
use super::rollback::Aging;
use super::store::{Rubbish, Store, StoreError, StoredLock};
use super::table::Packages;
use super::turns::{Turn, Turns};
use crate::Settings;
use crate::disk::{self, Room};

/// A package ceases to be stopped as it starts, and the syncs are not to compete with that start.
const SAVE_DELAY: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) struct PackageManager(Arc<Shared>);

/// The locks are taken in the order of the fields.
struct Shared {
    /// Held for the whole of a change.
    changes: Turns,
    /// Held while a record is written and published.
    records: Mutex<()>,
    table: Mutex<Arc<Packages>>,
    /// The packages whose stopped state has changed since their record was written.
    unsaved: Mutex<BTreeSet<String>>,
    is_lock_unsaved: AtomicBool,
    wake_saver: SyncSender<()>,
    /// The user in the foreground, as the activity manager last said.
    current_user: AtomicI32,
    store: Store,
    settings: Settings,
    listener: Box<dyn PackageListener>,
    observer: OnceLock<Observer>,
}

type Observer = Box<dyn Fn(&Packages) + Send + Sync>;

/// The right to change packages. Only one exists at a time.
pub(super) struct Editor<'a> {
    manager: &'a PackageManager,
    pub(super) store: &'a Store,
    _turn: Turn<'a>,
    /// After the turn, so that no other change waits while it is deleted.
    rubbish: Rubbish,
}

/// Keeps a package from being started, until it is dropped.
pub(super) struct Frozen<'a> {
    manager: &'a PackageManager,
    name: String,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The saver's thread. It sleeps for good while no rollback is kept.
fn save(shared: &Weak<Shared>, wakes: &Receiver<()>) {
    let (manager, mut aging) = (|| shared.upgrade().map(PackageManager), Aging::new());
    while let Some(pause) = manager().map(|manager| aging.pause(&manager)) {
        match wakes.recv_timeout(pause) {
            Ok(()) => {
                thread::sleep(SAVE_DELAY);
                // What changed meanwhile is stored along with it.
                let _ = wakes.try_recv();
                manager().inspect(PackageManager::flush);
            }
            Err(RecvTimeoutError::Timeout) => _ = manager().inspect(|manager| aging.look(manager)),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

impl PackageManager {
    /// `own_executable` is the daemon's, which holds the stand-ins.
    pub(crate) fn open(
        home: &Path,
        own_executable: PathBuf,
        settings: Settings,
        listener: impl PackageListener,
    ) -> Result<Self, StoreError> {
        let home = Home::new(home);
        let store = Store::new(home.clone(), own_executable);
        let (wake_saver, wakes) = mpsc::sync_channel(1);
        let shared = Arc::new(Shared {
            changes: Turns::default(),
            records: Mutex::default(),
            table: Mutex::new(Arc::new(store.load()?)),
            unsaved: Mutex::default(),
            is_lock_unsaved: AtomicBool::new(false),
            wake_saver,
            current_user: AtomicI32::new(USER_SYSTEM),
            store,
            settings,
            listener: Box::new(listener),
            observer: OnceLock::new(),
        });
        let weak = Arc::downgrade(&shared);
        let save = move || save(&weak, &wakes);
        let saver = thread::Builder::new().name("package-saver".to_owned()).spawn(save);
        saver.map_err(|cause| StoreError::Io { path: home.packages_dir(), cause })?;
        let manager = Self(shared);
        let editor = manager.edit();
        editor.finish_partial_users();
        editor.prune_rollbacks();
        editor.store.delete_all_rubbish()?;
        drop(editor);
        Ok(manager)
    }

    /// Has the system define these, so that no app can do so and hold them without a grant.
    pub(crate) fn define_permissions(&self, names: &BTreeSet<String>) {
        let editor = self.edit();
        if let Some(old) = editor.package(framework::NAME) {
            self.publish(|packages| packages.insert(framework::with_permissions(&old, names)));
        }
    }

    /// Shows the table to its one observer: now, and after each change before that is announced.
    pub(crate) fn observe(&self, observer: impl Fn(&Packages) + Send + Sync + 'static) {
        let editor = self.edit();
        self.0.observer.get_or_init(|| Box::new(observer))(&editor.packages());
    }

    /// Cheap, but a change that meets a kept snapshot must copy the table.
    pub(crate) fn snapshot(&self) -> Arc<Packages> {
        lock(&self.0.table).clone()
    }

    /// Takes effect at once, and is stored a little later. It never waits for the disk.
    pub(crate) fn set_stopped(&self, package: &str, user: i32, stopped: bool) {
        if self.snapshot().set_stopped(package, user, stopped) {
            lock(&self.0.unsaved).insert(package.to_owned());
            // If the channel is full, the saver is about to run anyway.
            let _ = self.0.wake_saver.try_send(());
        }
    }

    /// Likewise, for the task that is locked.
    pub(crate) fn set_stored_lock(&self, new: Option<StoredLock>) {
        if std::mem::replace(&mut *self.snapshot().stored_lock(), new.clone()) != new {
            self.0.is_lock_unsaved.store(true, Ordering::Release);
            let _ = self.0.wake_saver.try_send(());
        }
    }

    pub(crate) fn set_current_user(&self, user: i32) {
        self.0.current_user.store(user, Ordering::Release);
    }

    pub(super) fn current_user(&self) -> i32 {
        self.0.current_user.load(Ordering::Acquire)
    }

    /// Stores the locked task, if that is still only in memory.
    pub(crate) fn flush_lock(&self) {
        let _records = lock(&self.0.records);
        if self.0.is_lock_unsaved.swap(false, Ordering::AcqRel)
            && let Err(error) = self.0.store.save_policy(&self.snapshot().policy)
        {
            log::warn!(target: "PackageManager", "cannot store the locked task: {error}");
            self.0.is_lock_unsaved.store(true, Ordering::Release);
        }
    }

    /// Stores that, and the stopped states.
    pub(crate) fn flush(&self) {
        self.flush_lock();
        let _records = lock(&self.0.records);
        let unsaved = std::mem::take(&mut *lock(&self.0.unsaved));
        for name in unsaved {
            let Some(record) = self.snapshot().record(&name).cloned() else { continue };
            if let Err(error) = self.0.store.save(&name, &record) {
                log::warn!(target: "PackageManager", "cannot store the state of {name}: {error}");
                // The disk may have room again by the next change, or at shutdown.
                lock(&self.0.unsaved).insert(name);
            }
        }
    }

    /// Also stores how old the rollbacks are.
    pub(crate) fn flush_with_ages(&self) {
        let packages = self.snapshot();
        let aging = packages.records().filter(|(_, record)| record.earlier.is_some());
        lock(&self.0.unsaved).extend(aging.map(|(name, _)| name.clone()));
        drop(packages);
        self.flush();
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    /// Without an [`Editor`], only for what changes no package.
    pub(super) fn store(&self) -> &Store {
        &self.0.store
    }

    pub(super) fn room(&self) -> Result<Room, Failure> {
        let path = self.0.store.home.data_dir();
        let room = disk::room(&path, &self.0.settings.disk);
        room.map_err(|cause| StoreError::Io { path, cause }.into_install_failure())
    }

    /// Waits for the change that is under way.
    pub(super) fn edit(&self) -> Editor<'_> {
        let (_turn, rubbish) = (self.0.changes.wait(), Rubbish::default());
        let editor = Editor { manager: self, store: &self.0.store, _turn, rubbish };
        editor.finish_clearings();
        editor
    }

    /// Only for the editor, so the table cannot change while it is copied.
    fn publish(&self, update: impl FnOnce(&mut Packages)) {
        if let Some(packages) = Arc::get_mut(&mut lock(&self.0.table)) {
            return update(packages);
        }
        // Any app can keep a snapshot in use, and the activity manager must not wait for the copy.
        let old = self.snapshot();
        let mut packages = Packages::clone(&old);
        update(&mut packages);
        *lock(&self.0.table) = Arc::new(packages);
    }

    fn set_frozen(&self, name: &str, frozen: Option<i32>) {
        self.publish(|packages| {
            if let Some(package) = packages.get_mut(name) {
                package.frozen = frozen;
            }
        });
    }
}

impl<'a> Editor<'a> {
    pub(super) fn packages(&self) -> Arc<Packages> {
        self.manager.snapshot()
    }

    pub(super) fn settings(&self) -> &Settings {
        self.manager.settings()
    }

    pub(super) fn room(&self) -> Result<Room, Failure> {
        self.manager.room()
    }

    /// The table in the middle of a change to several packages: those that are `done` are in it,
    /// and those still to come claim nothing, so an authority can pass from one to another.
    pub(super) fn packages_amid(&self, done: &[Package], to_come: &[&str]) -> Arc<Packages> {
        let mut packages = self.packages();
        for package in done {
            Arc::make_mut(&mut packages).insert(package.clone());
        }
        for name in to_come {
            let Some(record) = packages.record(name).cloned() else { continue };
            Arc::make_mut(&mut packages).remove(name);
            Arc::make_mut(&mut packages).set_record(name, record);
        }
        packages
    }

    /// Has the saver work out when a new rollback expires.
    pub(super) fn begin_aging(&self) {
        let _ = self.manager.0.wake_saver.try_send(());
    }

    /// A copy, so that no snapshot is kept during the change.
    pub(super) fn package(&self, name: &str) -> Option<Package> {
        self.packages().get(name).cloned()
    }

    /// Ends the package's processes of one user or all. Unlike a force-stop, that leaves its
    /// stopped state alone.
    pub(super) fn freeze(&self, package: &Package, user: i32) -> Frozen<'a> {
        let (name, launched) = (package.name(), package.record.launched().clone());
        self.manager.set_frozen(name, Some(user));
        let frozen = Frozen { manager: self.manager, name: name.to_owned() };
        self.manager.0.listener.stop_package(name, user);
        for user in launched {
            self.manager.set_stopped(name, user, false);
        }
        frozen
    }

    /// Ends all that can write to these packages' data, for all users.
    pub(super) fn freeze_with_sharers(&self, packages: &[Package]) -> Vec<Frozen<'a>> {
        let shares =
            |it: &&Package| packages.iter().any(|own| own.record.app_id == it.record.app_id);
        let all: Vec<_> = self.packages().sorted().into_iter().filter(shares).cloned().collect();
        all.iter().map(|package| self.freeze(package, ActivityManagerProxy::USER_ALL)).collect()
    }

    pub(super) fn mark_stopped(&self, name: &str, user: i32) {
        self.manager.set_stopped(name, user, true);
    }

    /// Stores a change and, only if that succeeds, shows it.
    pub(super) fn commit(
        &self,
        write: impl FnOnce(&Store) -> Result<(), StoreError>,
        update: impl FnOnce(&mut Packages),
    ) -> Result<(), StoreError> {
        let records = lock(&self.manager.0.records);
        write(self.store)?;
        self.manager.publish(update);
        drop(records);
        if let Some(observer) = self.manager.0.observer.get() {
            observer(&self.packages());
        }
        Ok(())
    }

    pub(super) fn announce(&self, package: &str, uid: i32, kind: ChangeKind) {
        let change = PackageChange { package: package.to_owned(), uid, kind };
        self.manager.0.listener.package_changed(change);
    }
}

impl Drop for Editor<'_> {
    fn drop(&mut self) {
        self.rubbish = self.store.take_rubbish();
    }
}

impl Drop for Frozen<'_> {
    fn drop(&mut self) {
        self.manager.set_frozen(&self.name, None);
    }
}

impl fmt::Debug for PackageManager {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PackageManager").field("store", &self.0.store).finish_non_exhaustive()
    }
}
