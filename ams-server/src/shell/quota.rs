//! The shell's part in the apps' accounts: what there is to share out, what `dumpsys quota` shows,
//! and giving the memory of a flood back to the kernel.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use bindery_app::internal::release_free_memory;
use bindery_binder::internal::{caller_usage, limit_apps, shrink_pool};
use bindery_binder::{CallerDump, ProcessOptions, ProcessState, Role};
use bindery_proto::user;
use nix::sys::resource::{Resource, getrlimit};
use serde_json::{Value, json};

use super::Shell;
use crate::Settings;
use crate::disk::Tenant;
use crate::manager::{Accounts, PROCESS_DESCRIPTORS, ZYGOTE_DESCRIPTORS};

/// For the daemon's own files, for an install, for what is on its way to a new process, and for
/// some twenty programs of the owner's.
const RESERVED_DESCRIPTORS: usize = 160;

/// Charging and freeing this much is worth a pass over the heap.
const TURNOVER_BYTES: usize = 2 << 20;
const TRIM_DELAY: Duration = Duration::from_secs(1);

/// Accounts among which the descriptors are shared out that the daemon does not need for itself.
pub(crate) fn open_accounts(settings: &Settings) -> nix::Result<Accounts> {
    let limit = usize::try_from(getrlimit(Resource::RLIMIT_NOFILE)?.0).unwrap_or(usize::MAX / 2);
    let idle = settings.starts.idle_zygotes * ZYGOTE_DESCRIPTORS
        + settings.starts.spares * PROCESS_DESCRIPTORS;
    let reserve = (RESERVED_DESCRIPTORS + idle).min(limit / 2);
    Ok(Accounts::new((limit - reserve).min(usize::MAX / 2)))
}

/// What one app's calls may take in the daemon while they are under way.
pub(crate) fn binder_options(settings: &Settings) -> ProcessOptions {
    /// One call with as many as there can be, and the buffers of a few windows.
    const DESCRIPTORS: usize = 320;
    limit_apps(ProcessOptions::new(), bytes_in_calls(settings), DESCRIPTORS)
}

fn bytes_in_calls(settings: &Settings) -> usize {
    (settings.limits.held_bytes / 2).max(16 << 20)
}

/// The allocator keeps what is freed, and Binder's pool its threads. This gives both back a little
/// after much has come and gone.
#[derive(Debug, Default)]
pub(super) struct HeapTrimmer {
    turnover: usize,
    due: Option<Instant>,
    /// Whether the last pass may have come before the end of a flood.
    owes_another: bool,
}

impl HeapTrimmer {
    pub(super) fn next_due(&self) -> Option<Instant> {
        self.due
    }

    pub(super) fn tend(&mut self, accounts: &Accounts, binder: &ProcessState, now: Instant) {
        let turnover = accounts.turnover();
        let moved = turnover.wrapping_sub(self.turnover);
        if self.due.take_if(|due| *due <= now).is_some() {
            // They end a little later, so the next pass gives back what they free.
            shrink_pool(binder);
            release_free_memory();
            (self.turnover, self.owes_another) = (turnover, moved >= TURNOVER_BYTES);
        }
        if self.owes_another || turnover.wrapping_sub(self.turnover) >= TURNOVER_BYTES {
            self.due.get_or_insert(now + TRIM_DELAY);
        }
    }
}

impl Shell {
    /// The accounts, with what Binder holds for each app's calls while they are under way, and
    /// what each package takes of the disk and of its control group.
    pub(super) fn dump_quota(&self) -> Value {
        let (packages, settings) = (self.outside.packages.snapshot(), &self.shared.settings);
        let callers = caller_usage(self.outside.broker.process());
        let stored: HashMap<_, _> = self.outside.disk.usage().into_iter().collect();
        let mut rows = self.shared.accounts.dump(&settings.limits, &packages);
        for (package, uid, row) in &mut rows {
            let is_its = |caller: &&CallerDump| match caller.identity.role() {
                Role::Isolated => package.as_deref() == caller.identity.package(),
                _ => *uid == user::of_caller(&caller.identity),
            };
            let bytes: usize = callers.iter().filter(is_its).map(|it| it.bytes).sum();
            let descriptors: usize = callers.iter().filter(is_its).map(|it| it.descriptors).sum();
            let limit = bytes_in_calls(settings);
            row["in_calls"] = json!({ "bytes": bytes, "limit": limit, "descriptors": descriptors });
            let tenant =
                package.clone().map(|package| Tenant { package, user: user::user_id(*uid) });
            row["disk"] = json!(tenant.and_then(|tenant| stored.get(&tenant)));
            row["group"] = json!(self.outside.spawner.group_usage(*uid));
        }
        rows.into_iter().map(|(.., row)| row).collect()
    }
}
