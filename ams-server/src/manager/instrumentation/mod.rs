//! Instrumentations: each runs in a new main process of its target, and ends with that process.
//!
//! A run has no deadline, since tests take as long as they take. Only the owner starts one, and a
//! force-stop of the target ends it.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use bindery_binder::Exception;
use bindery_proto::app::i_instrumentation_manager::{Launch, Outcome};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::user_id;
use bindery_proto::{Bundle, ComponentName};

use super::{
    Answer, Caller, Death, Env, Importance, Machine, Manager, ProcId, StartedBy, Ticket, UserId,
};

/// How much of a crash's message is passed on. The whole of it is in the crash log.
const MAX_CRASH_CHARS: usize = 4096;

#[derive(Debug)]
struct Run {
    /// Until the process has attached.
    launch: Option<Launch>,
    target: String,
    waiter: Option<Ticket>,
    crash: Option<String>,
}

/// The instrumentations that are running, by their process.
#[derive(Debug, Default)]
pub(crate) struct Instrumentations {
    runs: BTreeMap<ProcId, Run>,
}

impl Instrumentations {
    /// What the process is to run before its Application's onCreate.
    pub(super) fn take_launch(&mut self, process: ProcId) -> Option<Launch> {
        self.runs.get_mut(&process)?.launch.take()
    }

    /// Keeps what a process has said of its crash, for when it is gone.
    pub(crate) fn note_crash(&mut self, process: ProcId, message: &str) {
        if let Some(run) = self.runs.get_mut(&process) {
            run.crash = Some(message.chars().take(MAX_CRASH_CHARS).collect());
        }
    }
}

impl Machine for Instrumentations {
    fn on_process_died(&mut self, env: &mut Env, death: &Death) {
        let Some(Run { waiter: Some(waiter), crash, .. }) = self.runs.remove(&death.process.id)
        else {
            return;
        };
        // Android says this of any death, and scripts look for it.
        let mut results = Bundle::new().with("shortMsg", "Process crashed.");
        results.extend(crash.map(|message| ("longMsg", message)));
        let outcome = Outcome { results, finished: false, ..Outcome::default() };
        env.answer(waiter, Answer::Instrumented(outcome));
    }
}

impl Manager {
    /// Answers the ticket when the run ends, or at once if it has no watcher.
    pub(crate) fn start_instrumentation(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        launch: Launch,
        user: UserId,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let target = find_target(env, caller, &launch.name, user)?;
        self.end_package(env, &target.package_name, user);
        let started = env.start_process(&target, &target.process_name, StartedBy::User);
        let process = started.map_err(|why| Exception::illegal_state(why.to_string()))?;
        env.processes.keep(process, Some(Importance::Foreground));

        let waiter = launch.watcher.is_some().then_some(ticket);
        if waiter.is_none() {
            env.answer(ticket, Answer::Done);
        }
        let run = Run { launch: Some(launch), target: target.package_name, waiter, crash: None };
        self.instrumentations.runs.insert(process, run);
        Ok(())
    }

    pub(crate) fn finish_instrumentation(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        code: i32,
        results: Bundle,
    ) -> Result<(), Exception> {
        let process = caller.app_process("finishInstrumentation")?;
        let Some(run) = self.instrumentations.runs.remove(&process) else {
            return Err(Exception::illegal_state(format!("{caller} runs no instrumentation")));
        };
        self.end_package(env, &run.target, user_id(caller.uid));
        if let Some(waiter) = run.waiter {
            let outcome = Outcome { code, results, finished: true, ..Outcome::default() };
            env.answer(waiter, Answer::Instrumented(outcome));
        }
        Ok(())
    }
}

/// The application in whose process the instrumentation may run.
fn find_target(
    env: &Env,
    caller: &Caller,
    name: &ComponentName,
    user: UserId,
) -> Result<ApplicationInfo, Exception> {
    let enabled = |package| env.packages.application_info(package, user).filter(|it| it.enabled);
    let (package, info) = (name.package(), env.packages.instrumentation(name));
    let Some((own, info)) = enabled(package).zip(info) else {
        let message = format!("Unable to find instrumentation info for: ComponentInfo{{{name}}}");
        return Err(Exception::illegal_argument(message));
    };
    let wanted = &info.target_package;
    let Some(target) = enabled(wanted) else {
        let message = format!("Unable to find instrumentation target package: {wanted}");
        return Err(Exception::illegal_argument(message));
    };
    if env.packages.signer(package) != env.packages.signer(wanted) {
        return Err(Exception::security(format!(
            "Permission Denial: starting instrumentation ComponentInfo{{{name}}} from pid={}, \
             uid={} not allowed because package {package} does not have a signature matching the \
             target {wanted}",
            caller.pid, caller.uid
        )));
    }
    if (&own.executable, own.stand_in) != (&target.executable, target.stand_in) {
        return Err(Exception::illegal_argument(format!(
            "The code of {package} is in another executable than that of {wanted}, and a process \
             runs only one; install both packages with the same executable"
        )));
    }
    Ok(target)
}
