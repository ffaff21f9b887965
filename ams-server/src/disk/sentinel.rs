//! The thread that measures the packages that write.
//!
//! Measuring is slow, and asking for the disk's free space is not. So while anybody writes, that is
//! asked at short intervals, and a writer is measured once enough has gone for it to be at fault, or
//! else a second after it began. With no writer the thread sleeps for good.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use bindery_proto::user;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

use super::allowance::{Allowance, Amounts, Rules};
use super::quota::Quotas;
use super::watches::Watches;
use super::{Board, DiskUsage, Landlord, SNAPSHOTS, TAG, Tenant, ballast, space, walk};

/// How much a fast writer adds in a millisecond.
const TOP_SPEED: Amounts = Amounts { bytes: 2 << 20, files: 100 };
const SHORTEST_PAUSE_MILLIS: u64 = 2;
/// So that a package which rests at its limit does not keep the thread busy while others write.
const BYSTANDERS_PAUSE_MILLIS: u64 = 50;
const LONGEST_PAUSE_MILLIS: u64 = 500;
const ROUTINE_DELAY: Duration = Duration::from_secs(1);
/// How many times as long as it took to measure a package the thread leaves it alone: if nothing is
/// amiss, and if something may be.
const ROUTINE_REST: u32 = 50;
const URGENT_REST: u32 = 2;

/// A folder's inode, which a later one may get again, and its time of birth.
type Identity = (u64, Option<SystemTime>);

struct Account {
    folder: PathBuf,
    identity: Identity,
    owner: u32,
    allowance: Allowance,
    /// Since when it has written without having been measured.
    writing_since: Option<Instant>,
    /// Whether it has folders that are not watched.
    is_blind: bool,
    /// How much of the disk has gone, to anybody, since it was measured.
    gone: Amounts,
    measured: Instant,
    measuring_took: Duration,
}

impl Account {
    fn is_due(&self, rules: &Rules, free: Amounts, now: Instant) -> bool {
        let has_rested = |times| now - self.measured >= self.measuring_took * times;
        // A write through a mapping is not heard of.
        let may_write =
            self.writing_since.is_some() || self.is_blind || rules.reserve.exceeds(free);
        let enough = self.allowance.headroom(rules, free).min(rules.margin);
        let is_urgent = may_write && self.gone.exceeds(enough);
        let is_routine = self.writing_since.is_some_and(|since| now - since >= ROUTINE_DELAY);
        (is_urgent && has_rested(URGENT_REST)) || (is_routine && has_rested(ROUTINE_REST))
    }

    /// Also watches its folders.
    fn measure(&mut self, tenant: &Arc<Tenant>, watches: &mut Watches, most_files: u64) -> Amounts {
        let began = Instant::now();
        let mut is_blind = false;
        let watch = |folder: &Path| is_blind |= !watches.watch(tenant, folder);
        let used = walk::measure(&self.folder, most_files, watch);
        (self.is_blind, self.writing_since, self.gone) = (is_blind, None, Amounts::default());
        (self.measured, self.measuring_took) = (Instant::now(), began.elapsed());
        used
    }
}

pub(super) struct Sentinel {
    root: PathBuf,
    disk: File,
    rules: Rules,
    watches: Watches,
    quotas: Option<Quotas>,
    landlord: Box<dyn Landlord>,
    board: Arc<Board>,
    accounts: BTreeMap<Arc<Tenant>, Account>,
    free: Amounts,
    is_layout_watched: bool,
    /// The folders that are kept for rollbacks, and whose each is.
    snapshots: Vec<(Tenant, Identity)>,
}

impl Sentinel {
    /// Finds the data folders before any app runs. Those that come later began empty.
    pub(super) fn new(
        (root, disk): (PathBuf, File),
        rules: Rules,
        (watches, quotas, landlord): (Watches, Option<Quotas>, Box<dyn Landlord>),
        board: Arc<Board>,
    ) -> Self {
        let (accounts, free, is_layout_watched, snapshots) = Default::default();
        let mut sentinel = Self {
            root,
            disk,
            rules,
            watches,
            quotas,
            landlord,
            board,
            accounts,
            free,
            is_layout_watched,
            snapshots,
        };
        sentinel.find_tenants();
        sentinel
    }

    pub(super) fn run(mut self) {
        for (tenant, account) in &mut self.accounts {
            let used = account.measure(tenant, &mut self.watches, u64::MAX);
            account.allowance = Allowance::new(&self.rules, used);
        }
        while !self.board.is_over.load(Relaxed) {
            self.look();
            self.wait();
        }
    }

    fn look(&mut self) {
        let (news, now) = (self.watches.news(), Instant::now());
        self.read_free_space();
        if news.has_layout_changed || news.is_incomplete || !self.is_layout_watched {
            self.find_tenants();
        }
        let mut due = Vec::new();
        for (tenant, account) in &mut self.accounts {
            if news.is_incomplete || news.writers.contains(tenant) {
                account.writing_since.get_or_insert(now);
            }
            if account.is_due(&self.rules, self.free, now) {
                due.push(Arc::clone(tenant));
            }
        }
        self.publish();
        for tenant in &due {
            self.examine(tenant);
            self.publish();
        }
        let has_room = !self.rules.reserve.plus(ballast::size(&self.rules)).exceeds(self.free);
        if has_room && !self.accounts.is_empty() && !ballast::is_whole() {
            // Not every file system can set room aside.
            let _ = ballast::top_up(&self.rules);
        }
    }

    fn wait(&self) {
        if self.accounts.values().any(|account| account.writing_since.is_some()) {
            return thread::sleep(self.pause());
        }
        let fds = self.watches.fd().into_iter().chain([self.board.wake.as_fd()]);
        let mut fds: Vec<_> = fds.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
        let _ = poll(&mut fds, PollTimeout::NONE);
        let _ = self.board.wake.read();
    }

    /// As long as no package could use up its headroom in.
    fn pause(&self) -> Duration {
        let millis = self.accounts.values().map(|account| {
            let to_use =
                |left: Amounts| (left.bytes / TOP_SPEED.bytes).min(left.files / TOP_SPEED.files);
            let headroom = account.allowance.headroom(&self.rules, self.free);
            match account.writing_since {
                Some(_) => to_use(headroom.less(account.gone)),
                None => to_use(headroom).max(BYSTANDERS_PAUSE_MILLIS),
            }
        });
        let millis = millis.min().unwrap_or(LONGEST_PAUSE_MILLIS);
        Duration::from_millis(millis.clamp(SHORTEST_PAUSE_MILLIS, LONGEST_PAUSE_MILLIS))
    }

    fn read_free_space(&mut self) {
        let Ok(space) = space(&self.disk) else { return };
        let gone = std::mem::replace(&mut self.free, space.free).less(space.free);
        for account in self.accounts.values_mut() {
            account.gone = account.gone.plus(gone);
        }
    }

    fn examine(&mut self, tenant: &Arc<Tenant>) {
        self.read_free_space();
        let Some(account) = self.accounts.get_mut(tenant) else { return };
        let named = account.measure(tenant, &mut self.watches, account.allowance.limit.files);
        let unnamed = walk::measure_unnamed(&account.folder, self.landlord.pids_of(tenant));
        let used = named.plus(unnamed);
        if used.exceeds(account.allowance.used) {
            // It may go on in a way that is not heard of.
            account.writing_since = Some(Instant::now());
        }
        let Err(why) = account.allowance.judge(&self.rules, used, self.free) else { return };

        log::warn!(target: TAG, "Stopping {} for user {}: {why}", tenant.package, tenant.user);
        self.landlord.stop(tenant, why);
        let used = account.measure(tenant, &mut self.watches, u64::MAX);
        account.allowance.pardon(used);
        self.read_free_space();
        if ballast::size(&self.rules).exceeds(self.free) {
            // For the other apps. The rest is for the system's own writes.
            for _ in 0..ballast::PIECES / 2 {
                ballast::give_up_a_piece();
            }
        }
    }

    /// A data folder is `USER/PACKAGE`. One that has been cleared is another folder.
    fn find_tenants(&mut self) {
        let mut before = std::mem::take(&mut self.accounts);
        self.is_layout_watched = self.watches.watch_layout(&self.root);
        let mut snapshots = self.find_snapshots();
        std::mem::swap(&mut self.snapshots, &mut snapshots);
        snapshots.extend(self.snapshots.iter().cloned());
        for (user, folder) in entries(&self.root) {
            let Ok(user) = user.parse() else { continue };
            self.is_layout_watched &= self.watches.watch_layout(&folder);
            for (package, folder) in entries(&folder) {
                let Ok(facts) = fs::symlink_metadata(&folder) else { continue };
                let tenant = Arc::new(Tenant { package, user });
                let identity = (facts.ino(), facts.created().ok());
                let known = before.remove(&tenant).filter(|account| account.identity == identity);
                let account = known.unwrap_or_else(|| {
                    let mut account = self.open_account(&tenant, folder, identity);
                    // A rollback has put it there, so what it holds is no growth.
                    if snapshots.contains(&(Tenant::clone(&tenant), identity)) {
                        let used = super::measure(&account.folder, u64::MAX);
                        account.allowance = Allowance::new(&self.rules, used);
                    }
                    account
                });
                self.accounts.insert(tenant, Account { owner: facts.uid(), ..account });
            }
        }
        for tenant in before.keys() {
            self.watches.forget(tenant);
        }
    }

    fn find_snapshots(&self) -> Vec<(Tenant, Identity)> {
        let (root, mut found) = (self.root.join(SNAPSHOTS), Vec::new());
        self.watches.watch_layout(&root);
        for (user, folder) in entries(&root) {
            self.watches.watch_layout(&folder);
            found.extend(entries(&folder).filter_map(|(name, folder)| {
                let (package, facts) =
                    (name.split_once('@')?.0, fs::symlink_metadata(folder).ok()?);
                let tenant = Tenant { package: package.to_owned(), user: user.parse().ok()? };
                Some((tenant, (facts.ino(), facts.created().ok())))
            }));
        }
        found
    }

    fn open_account(&mut self, tenant: &Tenant, folder: PathBuf, identity: Identity) -> Account {
        self.watches.forget(tenant);
        let now = Instant::now();
        Account {
            folder,
            identity,
            owner: 0,
            allowance: Allowance::new(&self.rules, Amounts::default()),
            // Which has it measured, and so watched.
            writing_since: Some(now),
            is_blind: false,
            gone: Amounts::default(),
            measured: now,
            measuring_took: Duration::ZERO,
        }
    }

    /// To the kernel first, so that a limit which is shown is in force.
    fn publish(&mut self) {
        if let Some(quotas) = &mut self.quotas {
            // The kernel counts a snapshot against the uid, so each brings as much room again.
            let again = self.snapshots.iter().filter_map(|(tenant, _)| self.accounts.get(tenant));
            let accounts = self.accounts.values().chain(again);
            let accounts = accounts.filter(|it| user::is_app(it.owner.cast_signed()));
            quotas.update(&self.disk, accounts.map(|it| (it.owner, it.allowance.limit)));
        }
        let usage = self.accounts.iter().map(|(tenant, account)| {
            let Allowance { used, limit, .. } = account.allowance;
            let (bytes, files) = (used.bytes, used.files);
            let usage =
                DiskUsage { bytes, byte_limit: limit.bytes, files, file_limit: limit.files };
            (Tenant::clone(tenant), usage)
        });
        *self.board.usage() = usage.collect();
        let is_blind = !self.is_layout_watched || self.accounts.values().any(|it| it.is_blind);
        self.board.has_blind_spots.store(is_blind, Relaxed);
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().map_while(Result::ok);
    entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path())))
}
