//! Updates by apps: install sessions, uninstalls and rollbacks, and the watch on a new version.
//!
//! This decides who may have what done. The package manager does it on a thread of its own, as a
//! *job*, and its end comes back as an event.

mod jobs;
mod rollbacks;
mod sessions;
#[cfg(test)]
mod tests;
mod watchdog;

use bindery_binder::Exception;
use serde_json::Value;

pub(crate) use self::jobs::{Audience, Done, JobId, UpdateEffect, Work};
use super::machines::Machine;
use super::{Death, Env, ProcId, Timer, Uid, access};

const INSTALL_PACKAGES: &str = "android.permission.INSTALL_PACKAGES";
const DELETE_PACKAGES: &str = "android.permission.DELETE_PACKAGES";
const MANAGE_ROLLBACKS: &str = "android.permission.MANAGE_ROLLBACKS";

/// No package has a longer one.
const MAX_NAME_BYTES: usize = 255;

#[derive(Debug, Default)]
pub(crate) struct Updates {
    pub(crate) sessions: sessions::Sessions,
    jobs: jobs::Jobs,
    watchdog: watchdog::Watchdog,
}

impl Updates {
    /// A hang that neither a debugger nor another app has caused.
    pub(super) fn on_hang(&mut self, env: &mut Env, process: ProcId) {
        self.watchdog.on_hang(env, &mut self.jobs, process);
    }
}

impl Machine for Updates {
    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        self.sessions.on_process_died(env, death.process.id);
        self.watchdog.on_process_died(env, &mut self.jobs, death);
    }

    fn on_timer(&mut self, env: &mut Env, timer: Timer) {
        if let Timer::InstallSession(id) = timer {
            self.sessions.on_idle(env, id);
        }
    }

    fn under_way(&self, what: &mut Vec<String>) {
        self.jobs.under_way(what);
    }

    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        let failures = |package: &str| self.watchdog.failures(env, package);
        match section {
            "package_installer" => Some(self.sessions.dump()),
            "rollback" => {
                Some(env.packages.dump_rollbacks((env.now, env.rollbacks.lifetime), failures))
            }
            _ => None,
        }
    }
}

/// The device owner needs none of these permissions.
fn may(env: &Env, uid: Uid, permission: &str) -> bool {
    env.packages.is_device_owner(uid) || access::holds(env, uid, permission)
}

fn check_name(package: &str) -> Result<(), Exception> {
    if package.len() <= MAX_NAME_BYTES {
        return Ok(());
    }
    Err(Exception::illegal_argument(format!(
        "A package's name takes {} bytes, and the limit is {MAX_NAME_BYTES}",
        package.len()
    )))
}
