//! Ending a package's processes on request, and waiting until they are really gone.

use bindery_proto::app::ExitReason;
use bindery_proto::user::user_id;
use bindery_proto::{Intent, Uri};

use super::processes::{ProcessRecord, Timer};
use super::{
    Answer, AppCall, Effect, Env, Importance, Manager, ProcId, Ticket, USER_ALL, Uid, UserId,
};

/// What a process that is asked to crash dies of, in Android's words.
pub(super) const INDUCED_CRASH: &str = "shell-induced crash";

/// A caller that waits for processes to exit.
#[derive(Debug)]
pub(super) struct ExitWaiter {
    ticket: Ticket,
    processes: Vec<ProcId>,
}

fn belongs(process: &ProcessRecord, package: &str, user: UserId) -> bool {
    process.packages.contains(package) && (user == USER_ALL || user_id(process.uid) == user)
}

fn users(env: &Env, user: UserId) -> Vec<UserId> {
    if user == USER_ALL { env.packages.users() } else { vec![user] }
}

impl Manager {
    /// Ends all of a package, marks it as stopped and says so to the others.
    pub(crate) fn force_stop_package(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
        ticket: Ticket,
    ) {
        for user in users(env, user) {
            let Some(uid) = env.packages.uid(package, user) else { continue };
            env.emit(Effect::SetStopped { package: package.to_owned(), user, stopped: true });
            self.cancel_what_is_pending(env, package, uid);
            self.jobs.cancel_package(env, package, user);
            self.recall_what_was_sent(env, uid);
            let restarted = Intent::new()
                .action(Intent::ACTION_PACKAGE_RESTARTED)
                .data(Uri::parse(&format!("package:{package}")))
                .extra(Intent::EXTRA_UID, uid);
            self.announce_to(env, restarted, user);
        }
        self.stop_package(env, package, user, ticket);
    }

    /// Force-stops a package that takes more of the machine than it may, with `why` on the record.
    pub(crate) fn stop_for_excess(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
        why: &str,
        ticket: Ticket,
    ) {
        let doomed = env.processes.iter().filter(|process| belongs(process, package, user));
        for id in doomed.map(|process| process.id).collect::<Vec<_>>() {
            env.kill_process_for(id, ExitReason::EXCESSIVE_RESOURCE_USAGE, why);
        }
        self.force_stop_package(env, package, user, ticket);
    }

    /// Cancels a package's PendingIntents and alarms. They do outlast a mere update.
    pub(super) fn cancel_what_is_pending(&mut self, env: &mut Env, package: &str, uid: Uid) {
        self.pending_intents.cancel_package(env, package, uid);
        self.alarms.remove_package(env, package, uid);
    }

    /// Drops what an app has sent and no receiver has begun with, so that its flood ends with it.
    pub(super) fn recall_what_was_sent(&mut self, env: &mut Env, uid: Uid) {
        env.deliveries.recall_from(uid);
        self.broadcasts.recall_from(env, uid);
        self.services.recall_from(env, uid);
    }

    /// Ends a package's processes and components, with no callbacks and no restarts.
    pub(crate) fn stop_package(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
        ticket: Ticket,
    ) {
        self.end_package(env, package, user);
        self.wait_for_exits(env, package, user, ticket);
    }

    /// Like [`stop_package`](Self::stop_package), with nobody waiting for it.
    pub(crate) fn end_package(&mut self, env: &mut Env, package: &str, user: UserId) {
        let doomed = env.processes.iter().filter(|process| belongs(process, package, user));
        for (id, uid) in doomed.map(|process| (process.id, process.uid)).collect::<Vec<_>>() {
            let reason = if env.packages.is_being_changed(package) {
                ExitReason::PACKAGE_STATE_CHANGE
            } else if env.users.is_running(user_id(uid)) {
                ExitReason::USER_REQUESTED
            } else {
                ExitReason::USER_STOPPED
            };
            env.kill_process_for(id, reason, &format!("stop {package}"));
        }
        env.processes.forget_crashes(package);
        env.emit(Effect::DropZygote(package.to_owned()));
        for user in users(env, user) {
            self.activities.force_stop(env, package, user);
            self.services.force_stop(env, package, user);
            self.broadcasts.force_stop(package, user);
            self.providers.force_stop(env, package, user);
            super::grants::force_stop(env, package, user);
            self.machines().for_each(|machine| machine.on_package_stopped(env, package, user));
        }
    }

    /// Kills those of a package's processes that the user would not miss.
    pub(crate) fn kill_background_processes(
        &mut self,
        env: &mut Env,
        package: &str,
        user: UserId,
        ticket: Ticket,
    ) {
        self.update_ranks(env, None);
        let own = env.processes.iter().filter(|process| belongs(process, package, user));
        let is_unmissed = |id: &ProcId| env.processes.links.rank(*id) <= Importance::Service;
        for id in own.map(|process| process.id).filter(is_unmissed).collect::<Vec<_>>() {
            env.kill_process_for(id, ExitReason::USER_REQUESTED, "kill background");
        }
        self.wait_for_exits(env, package, user, ticket);
    }

    /// Has a process crash on its main thread. If that is stuck, it is killed as having crashed.
    pub(crate) fn induce_crash(&mut self, env: &mut Env, process: ProcId, ticket: Ticket) {
        env.call(process, AppCall::Crash(INDUCED_CRASH));
        env.set_timer(Timer::InducedCrash(process).into(), env.deadlines.dump);
        self.answer_after_exits(ticket, vec![process]);
    }

    fn wait_for_exits(&mut self, env: &Env, package: &str, user: UserId, ticket: Ticket) {
        let dying = env.processes.dying().filter(|process| belongs(process, package, user));
        self.answer_after_exits(ticket, dying.map(|process| process.id).collect());
    }

    pub(super) fn answer_after_exits(&mut self, ticket: Ticket, processes: Vec<ProcId>) {
        self.exit_waiters.push(ExitWaiter { ticket, processes });
    }

    pub(super) fn release_exit_waiters(&mut self, env: &mut Env) {
        self.exit_waiters.retain_mut(|waiter| {
            waiter
                .processes
                .retain(|id| env.processes.is_dying(*id) || env.processes.get(*id).is_some());
            if waiter.processes.is_empty() {
                env.answer(waiter.ticket, Answer::Done);
            }
            !waiter.processes.is_empty()
        });
    }
}
