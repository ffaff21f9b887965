//! Bounds what each package stores in its data folder, and keeps a reserve of the disk free.
//!
//! Few file systems can refuse an app's write for that; `quota` has those do it that can. Everywhere,
//! the `sentinel` thread hears of writes, measures, and has an app stopped that is over its
//! `allowance`. The app may write on for some milliseconds, so the system has a `ballast` to give up.

mod allowance;
pub(crate) mod ballast;
mod quota;
mod sentinel;
mod sys;
mod walk;
mod watches;

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

use bindery_proto::host::Home;
use nix::sys::eventfd::{EfdFlags, EventFd};
use nix::sys::statvfs::fstatvfs;

pub(crate) use self::allowance::Amounts;
use self::allowance::Rules;
use self::quota::Quotas;
use self::sentinel::Sentinel;
use self::watches::Watches;
use crate::sandbox::LayerReport;
use crate::settings::DiskSettings;

const TAG: &str = "Disk";
/// Beside the users' folders. It holds `USER/PACKAGE@ID`: data that is kept for a rollback.
pub(crate) const SNAPSHOTS: &str = ".snapshots";

/// Whose a data folder is.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Tenant {
    pub(crate) package: String,
    pub(crate) user: i32,
}

/// What a package stores, beside its limits. It is a second or so behind the writes.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct DiskUsage {
    pub(crate) bytes: u64,
    pub(crate) byte_limit: u64,
    pub(crate) files: u64,
    pub(crate) file_limit: u64,
}

/// What the sentinel needs of the activity manager. Both calls may wait.
pub(crate) trait Landlord: Send + 'static {
    fn pids_of(&self, tenant: &Tenant) -> Vec<i32>;
    /// Returns once the package's processes have ended.
    fn stop(&self, tenant: &Tenant, why: String);
}

/// The daemon's handle on the sentinel, which ends when this is dropped.
#[derive(Debug)]
pub(crate) struct DiskWatch(Arc<Board>);

/// What the two threads share.
#[derive(Debug)]
struct Board {
    usage: Mutex<BTreeMap<Tenant, DiskUsage>>,
    wake: EventFd,
    /// Whether some package has folders that are not watched.
    has_blind_spots: AtomicBool,
    is_over: AtomicBool,
}

impl Board {
    fn usage(&self) -> MutexGuard<'_, BTreeMap<Tenant, DiskUsage>> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl DiskWatch {
    /// Also gives the rows of `bindery doctor`. `has_uids` says that each app has a real uid.
    pub(crate) fn start(
        home: &Home,
        settings: &DiskSettings,
        has_uids: bool,
        landlord: impl Landlord,
    ) -> io::Result<(Self, [LayerReport; 2])> {
        let data = File::open(home.data_dir())?;
        let rules = Rules::new(settings, space(&data)?.total);
        let (watches, quotas) = (Watches::new(), Quotas::probe(&data, has_uids));
        let watching = watches.check().map(|()| rules.to_string());
        let refusing = quotas.as_ref().map(|_| "the kernel refuses a write beyond that".to_owned());
        let report = [
            LayerReport::new("disk-watch", watching),
            LayerReport::new("disk-quota", refusing.map_err(String::clone)),
        ];

        let board = Arc::new(Board {
            usage: Mutex::default(),
            wake: EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?,
            has_blind_spots: AtomicBool::new(false),
            is_over: AtomicBool::new(false),
        });
        ballast::keep_in(home.root());
        let means = (watches, quotas.ok(), Box::new(landlord) as Box<dyn Landlord>);
        let sentinel = Sentinel::new((home.data_dir(), data), rules, means, Arc::clone(&board));
        thread::Builder::new().name("disk".into()).spawn(|| sentinel.run())?;
        Ok((Self(board), report))
    }

    pub(crate) fn usage(&self) -> BTreeMap<Tenant, DiskUsage> {
        self.0.usage().clone()
    }

    /// Apps have been at work, which is the only word that comes of a folder that is not watched.
    pub(crate) fn stir(&self) {
        if self.0.has_blind_spots.load(Relaxed) {
            let _ = self.0.wake.write(1);
        }
    }
}

impl Drop for DiskWatch {
    fn drop(&mut self) {
        self.0.is_over.store(true, Relaxed);
        let _ = self.0.wake.write(1);
    }
}

/// What the system may store on an app's behalf.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    /// What is free beyond the reserve.
    pub(crate) spare: Amounts,
    pub(crate) total_bytes: u64,
}

pub(crate) fn room(folder: &Path, settings: &DiskSettings) -> io::Result<Room> {
    let Space { total, free } = space(&File::open(folder)?)?;
    Ok(Room { spare: free.less(Rules::new(settings, total).reserve), total_bytes: total.bytes })
}

/// What is below a folder that an app may be changing. It stops early beyond `most_files`.
pub(crate) fn measure(folder: &Path, most_files: u64) -> Amounts {
    walk::measure(folder, most_files, |_| {})
}

struct Space {
    total: Amounts,
    /// To a user who is not root.
    free: Amounts,
}

#[allow(clippy::useless_conversion, reason = "the fields are narrower on some machines")]
fn space(folder: &File) -> io::Result<Space> {
    let facts = fstatvfs(folder)?;
    let bytes = |blocks| u64::from(blocks).saturating_mul(facts.fragment_size().into());
    // A total of 0 is that of a file system which has no such bound.
    let or_endless = |total: u64, part: u64| if total == 0 { u64::MAX } else { part };
    let (size, inodes) = (bytes(facts.blocks()), u64::from(facts.files()));
    Ok(Space {
        total: Amounts { bytes: or_endless(size, size), files: or_endless(inodes, inodes) },
        free: Amounts {
            bytes: or_endless(size, bytes(facts.blocks_available())),
            files: or_endless(inodes, facts.files_available().into()),
        },
    })
}
