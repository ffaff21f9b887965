//! IProcessManager.

use bindery_binder::Result;
use bindery_proto::app::{ApplicationExitInfo, IProcessManagerAsync, TrimLevel};
use bindery_proto::user::USER_SYSTEM;

use super::DUMP;
use crate::manager::access;
use crate::shell::gate::Gate;

/// The object behind the name "process".
#[derive(Debug)]
pub(super) struct ProcessManagerService(pub(super) Gate);

impl IProcessManagerAsync for ProcessManagerService {
    async fn get_historical_process_exit_reasons(
        &self,
        package: Option<String>,
        user: i32,
    ) -> Result<Vec<ApplicationExitInfo>> {
        let exits = self.0.enter(move |shell, caller, reply| {
            let user = shell.event(|_, env| {
                let user = access::any_user(env, &caller, user)?;
                let uid = package.as_ref().and_then(|package| env.packages.uid(package, user));
                if uid != Some(caller.uid) {
                    access::enforce(env, &caller, "getHistoricalProcessExitReasons", DUMP)?;
                }
                Ok(user)
            });
            reply.send(user.map(|user| shell.vitals.exits.list(package.as_deref(), user)));
        });
        exits.await
    }

    async fn crash_application(&self, process: String, user: i32) -> Result<()> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            access::enforce_owner(caller, "crashApplication")?;
            let process = env.processes.look_up(&process, access::any_user(env, caller, user)?)?;
            manager.induce_crash(env, process, ticket);
            Ok(())
        });
        answer.await.map(drop)
    }

    async fn set_process_memory_trim_level(
        &self,
        process: String,
        user: i32,
        level: TrimLevel,
    ) -> Result<()> {
        let sent = self.0.call(move |manager, env, caller| {
            access::enforce_owner(caller, "setProcessMemoryTrimLevel")?;
            let process = env.processes.look_up(&process, access::any_user(env, caller, user)?)?;
            manager.send_trim_memory(env, process, level)
        });
        sent.await
    }

    async fn check_executable(&self, package: String, user: i32) -> Result<Vec<String>> {
        let faults = self.0.enter(move |shell, caller, reply| {
            let user = shell.event(|_, env| {
                access::enforce_owner(&caller, "checkExecutable")?;
                access::any_user(env, &caller, user)
            });
            match user {
                Ok(user) => shell.survey(&package, user.max(USER_SYSTEM), reply),
                Err(why) => reply.send(Err(why)),
            }
        });
        faults.await
    }

    async fn dump_memory(&self) -> Result<String> {
        let dump = self.0.enter(|shell, caller, reply| {
            let processes = shell.event(|manager, env| {
                access::enforce(env, &caller, "dump", DUMP)?;
                Ok(manager.dump_processes(env))
            });
            match processes {
                Ok(processes) => shell.dump_memory(processes, reply),
                Err(why) => reply.send(Err(why)),
            }
        });
        dump.await
    }
}
