//! The app that is to be debugged, as `am start -D` and `am set-debug-app` choose it.
//!
//! A process waits for its debugger by not being bound to its application. So it has been sent
//! nothing, no deadline runs, and the app need not know how to wait.

use std::collections::BTreeMap;
use std::time::Duration;

use bindery_binder::Exception;
use bindery_proto::app::ApplicationThreadProxy;
use log::Level;

use super::processes::Timer;
use super::{Caller, Env, Manager, ProcId, access};

/// The kernel announces no debugger.
const LOOK_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub(crate) struct DebugApp {
    pub(crate) process_name: String,
    pub(crate) waits: bool,
    /// Otherwise it is for the next process alone.
    pub(crate) is_persistent: bool,
}

#[derive(Debug, Default)]
pub(super) struct Debugging {
    app: Option<DebugApp>,
    waiting: BTreeMap<ProcId, ApplicationThreadProxy>,
}

impl Debugging {
    /// Whether a process that has come to attach must wait for a debugger first.
    pub(super) fn holds_back(
        &mut self,
        env: &mut Env,
        id: ProcId,
        thread: &ApplicationThreadProxy,
    ) -> bool {
        if self.is_waiting(id) {
            return true;
        }
        let Some(process) = env.processes.get(id).filter(|it| !it.is_attached()) else {
            return false;
        };
        let Some(chosen) = self.app.take_if(|app| app.process_name == process.name) else {
            return false;
        };
        let (app, pid) = (process.application.uid, process.pid.unwrap_or(0));
        env.processes.mark_debugged(id);
        if chosen.waits {
            let name = &chosen.process_name;
            env.log_about(
                app,
                Level::Warn,
                format!("{name} is waiting for a debugger: gdb -p {pid}"),
            );
            env.cancel_timer(super::Timer::Attach(id));
            env.set_timer(Timer::Debugger(id).into(), LOOK_INTERVAL);
            self.waiting.insert(id, thread.clone());
        }
        self.app = chosen.is_persistent.then_some(chosen);
        self.is_waiting(id)
    }

    pub(super) fn is_waiting(&self, id: ProcId) -> bool {
        self.waiting.contains_key(&id)
    }

    pub(super) fn forget(&mut self, env: &mut Env, id: ProcId) {
        self.waiting.remove(&id);
        env.cancel_timer(Timer::Debugger(id).into());
    }
}

impl Manager {
    /// With `None`, the processes that wait go on without a debugger.
    pub(crate) fn set_debug_app(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        app: Option<DebugApp>,
    ) -> Result<(), Exception> {
        access::enforce_owner(caller, "setDebugApp")?;
        self.debugging.app = app;
        if self.debugging.app.is_none() {
            for id in self.debugging.waiting.keys().copied().collect::<Vec<_>>() {
                self.end_wait_for_debugger(env, id);
            }
        }
        Ok(())
    }

    pub(crate) fn on_debugger_sought(&mut self, env: &mut Env, id: ProcId, is_there: bool) {
        if is_there {
            self.end_wait_for_debugger(env, id);
        } else if self.debugging.is_waiting(id) {
            env.set_timer(Timer::Debugger(id).into(), LOOK_INTERVAL);
        }
    }

    fn end_wait_for_debugger(&mut self, env: &mut Env, id: ProcId) {
        let Some(thread) = self.debugging.waiting.remove(&id) else { return };
        env.cancel_timer(Timer::Debugger(id).into());
        // It fails only for a process that has been killed meanwhile.
        let _ = self.bind_application(env, id, thread);
    }
}
