//! Requests about processes, backups and the system as a whole. Where the shell has the answer,
//! a `may_` method says whether the caller is to get it.

use std::time::Duration;

use bindery_binder::{Exception, Identity, ParcelFileDescriptor};
use bindery_proto::ComponentName;
use bindery_proto::app::TrimLevel;
use bindery_proto::app::i_instrumentation_manager::Launch;
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::user::USER_SYSTEM;

use super::{Checked, DUMP};
use crate::manager::{
    AppCall, Caller, Charge, Cost, Env, Kind, Manager, Ticket, Uid, UserId, access,
};

const FORCE_STOP_PACKAGES: &str = "android.permission.FORCE_STOP_PACKAGES";
const KILL_BACKGROUND_PROCESSES: &str = "android.permission.KILL_BACKGROUND_PROCESSES";

impl Manager {
    pub(crate) fn check_permission(env: &Env, permission: &str, uid: Uid) -> bool {
        access::holds(env, uid, permission)
    }

    pub(crate) fn may_dump(env: &Env, caller: &Caller) -> Checked<()> {
        access::enforce(env, caller, "dump", DUMP)
    }

    /// For the owner alone, since it tells what an app could get away with.
    pub(crate) fn may_dump_isolation(caller: &Caller) -> Checked<()> {
        access::enforce_owner(caller, "dump")
    }

    pub(crate) fn may_shut_down(caller: &Caller) -> Checked<()> {
        access::enforce_owner(caller, "shutdown")
    }

    /// Gives the user, or all, whose exits the caller means.
    pub(crate) fn may_read_exits(
        env: &Env,
        caller: &Caller,
        package: Option<&str>,
        user: UserId,
    ) -> Checked<UserId> {
        let user = access::any_user(env, caller, user)?;
        if package.and_then(|package| env.packages.uid(package, user)) != Some(caller.uid) {
            access::enforce(env, caller, "getHistoricalProcessExitReasons", DUMP)?;
        }
        Ok(user)
    }

    /// Gives the user for whom to run it.
    pub(crate) fn may_check_executable(
        env: &Env,
        caller: &Caller,
        user: UserId,
    ) -> Checked<UserId> {
        access::enforce_owner(caller, "checkExecutable")?;
        Ok(access::any_user(env, caller, user)?.max(USER_SYSTEM))
    }

    /// Gives who a process of the caller's wrapped program is, and what its connection costs.
    pub(crate) fn may_admit_program(env: &Env, caller: &Caller) -> Checked<(Identity, Charge)> {
        /// Its socket to the broker, and three for the link to it.
        const DESCRIPTORS: usize = 4;

        let process = env.processes.get(caller.app_process("admitProgram")?);
        let package = process.map(|process| process.application.package_name.as_str());
        let Some(package) = package.filter(|it| env.packages.is_host(it, &caller.name)) else {
            let message =
                format!("Permission Denial: admitProgram from {caller}, which is no host");
            return Err(Exception::security(message));
        };
        let cost = Cost::new(caller.uid, Kind::ProgramConnection, 0).descriptors(DESCRIPTORS);
        Ok((Identity::app(caller.uid.cast_unsigned(), package), env.charge(cost)?))
    }

    /// Gives the user whose backups the caller means.
    pub(crate) fn may_use_backups(
        env: &Env,
        caller: &Caller,
        method: &str,
        user: UserId,
    ) -> Checked<UserId> {
        access::enforce_owner(caller, method)?;
        access::existing_user(env, user)
    }

    /// Gives the application whose data has changed.
    pub(crate) fn may_ask_for_backup(
        env: &Env,
        caller: &Caller,
        package: &str,
        user: UserId,
    ) -> Checked<ApplicationInfo> {
        let user = access::one_user(env, caller, user)?;
        access::calling_package(env, caller, Some(package.to_owned()))?;
        let unknown = || Exception::illegal_argument(format!("Unknown package: {package}"));
        env.packages.application_info(package, user).ok_or_else(unknown)
    }

    pub(crate) fn force_stop_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: &str,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce(env, caller, "forceStopPackage", FORCE_STOP_PACKAGES)?;
        let user = access::any_user(env, caller, user)?;
        self.force_stop_package(env, package, user, ticket);
        Ok(())
    }

    pub(crate) fn kill_background_for(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        package: &str,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce(env, caller, "killBackgroundProcesses", KILL_BACKGROUND_PROCESSES)?;
        // Any app can have that permission.
        if !env.packages.packages_for_uid(caller.uid).iter().any(|own| own == package) {
            access::enforce_owner(caller, "killBackgroundProcesses of another app")?;
        }
        let user = access::any_user(env, caller, user)?;
        self.kill_background_processes(env, package, user, ticket);
        Ok(())
    }

    pub(crate) fn crash_application(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        process: &str,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce_owner(caller, "crashApplication")?;
        let process = env.processes.look_up(process, access::any_user(env, caller, user)?)?;
        self.induce_crash(env, process, ticket);
        Ok(())
    }

    pub(crate) fn set_trim_level(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        process: &str,
        user: UserId,
        level: TrimLevel,
    ) -> Checked<()> {
        access::enforce_owner(caller, "setProcessMemoryTrimLevel")?;
        let process = env.processes.look_up(process, access::any_user(env, caller, user)?)?;
        self.send_trim_memory(env, process, level)
    }

    pub(crate) fn instrument(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        launch: Launch,
        user: UserId,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce_owner(caller, "startInstrumentation")?;
        let user = access::existing_user(env, user)?;
        self.start_instrumentation(env, caller, launch, user, ticket)
    }

    pub(crate) fn wait_for_idle(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        timeout: Duration,
        ticket: Ticket,
    ) -> Checked<()> {
        access::enforce(env, caller, "waitForIdle", DUMP)?;
        self.idle.wait(env, ticket, timeout);
        Ok(())
    }

    /// False if no instance of that name is alive.
    pub(crate) fn dump_component(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (name, user): (&ComponentName, UserId),
        args: Vec<String>,
        output: ParcelFileDescriptor,
    ) -> Checked<bool> {
        access::enforce_owner(caller, "dumpComponent")?;
        let user = access::one_user(env, caller, user)?;
        let Some((process, token)) = self.newest_instance(name, user) else { return Ok(false) };
        env.call(process, AppCall::DumpComponent { token, args, output });
        Ok(true)
    }
}
