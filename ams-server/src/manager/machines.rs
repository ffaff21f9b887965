//! The system services that are no kind of component, and the one list of them.
//!
//! To add one, write a [`Machine`], give it a field of [`Manager`] and a place in
//! [`Manager::machines`], and publish its interface in `shell/interfaces`. It then hears of all
//! that the trait names, and `bindery dumpsys NAME` shows it.

use bindery_binder::Binder;
use serde_json::Value;

use super::env::Notice;
use super::{Death, Env, Manager, ProcId, Timer, UserId};
use crate::packages::PackageChange;

/// A state machine behind a system service. It implements what concerns it.
#[allow(unused_variables)]
pub(super) trait Machine {
    fn on_process_attached(&mut self, env: &mut Env, process: ProcId) {}

    fn on_process_died(&mut self, env: &mut Env, death: &Death) {}

    /// A binder that a machine has asked to watch has died.
    fn on_binder_died(&mut self, env: &mut Env, binder: &Binder) {}

    /// Its processes have been killed, and its components are gone.
    fn on_package_stopped(&mut self, env: &mut Env, package: &str, user: UserId) {}

    fn on_package_changed(&mut self, env: &mut Env, change: &PackageChange) {}

    /// Gets the timers of all machines.
    fn on_timer(&mut self, env: &mut Env, timer: Timer) {}

    /// Gets what any machine has to tell the others.
    fn on_notice(&mut self, env: &mut Env, notice: &Notice) {}

    /// Names what `am wait-idle` has to wait for.
    fn under_way(&self, what: &mut Vec<String>) {}

    /// Its state, if `section` is its name.
    fn dump_section(&self, env: &Env, section: &str) -> Option<Value> {
        None
    }
}

impl Manager {
    pub(super) fn machines(&mut self) -> impl Iterator<Item = &mut dyn Machine> {
        let all: [&mut dyn Machine; _] = [
            &mut self.backups,
            &mut self.updates,
            &mut self.devices,
            &mut self.instrumentations,
            &mut self.notifications,
            &mut self.alarms,
            &mut self.jobs,
            &mut self.windows,
            &mut self.input_methods,
            &mut self.clipboards,
            &mut self.policy,
        ];
        all.into_iter()
    }
}
