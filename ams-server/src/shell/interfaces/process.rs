//! IProcessManager.

use bindery_binder::{InlineExecutor, Interface, ParcelFileDescriptor, Result};
use bindery_proto::app::{
    ApplicationExitInfo, IProcessManagerAsync, ProcessManagerProxy, ProgramHostProxy, TrimLevel,
};

use super::Published;
use crate::manager::{DebugApp, Manager};
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = ProcessManagerProxy::new_async(ProcessManagerService(gate), InlineExecutor);
    (ProcessManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct ProcessManagerService(Gate);

impl IProcessManagerAsync for ProcessManagerService {
    async fn get_historical_process_exit_reasons(
        &self,
        package: Option<String>,
        user: i32,
    ) -> Result<Vec<ApplicationExitInfo>> {
        let exits = self.0.enter(move |shell, caller, reply| {
            let user = shell
                .event(|_, env| Manager::may_read_exits(env, &caller, package.as_deref(), user));
            reply.send(user.map(|user| shell.vitals.exits.list(package.as_deref(), user)));
        });
        exits.await
    }

    async fn crash_application(&self, process: String, user: i32) -> Result<()> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.crash_application(env, caller, &process, user, ticket)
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
            manager.set_trim_level(env, caller, &process, user, level)
        });
        sent.await
    }

    async fn check_executable(&self, package: String, user: i32) -> Result<Vec<String>> {
        let faults = self.0.enter(move |shell, caller, reply| {
            match shell.event(|_, env| Manager::may_check_executable(env, &caller, user)) {
                Ok(user) => shell.survey(&package, user, reply),
                Err(why) => reply.send(Err(why)),
            }
        });
        faults.await
    }

    async fn set_debug_app(
        &self,
        process_name: Option<String>,
        waits: bool,
        is_persistent: bool,
    ) -> Result<()> {
        let app = process_name.map(|process_name| DebugApp { process_name, waits, is_persistent });
        self.0.call(move |manager, env, caller| manager.set_debug_app(env, caller, app)).await
    }

    async fn admit_program(&self, host: ProgramHostProxy) -> Result<ParcelFileDescriptor> {
        self.0.enter(|shell, caller, reply| reply.send(shell.admit_program(&caller, host))).await
    }

    async fn get_program_host(&self) -> Result<ProgramHostProxy> {
        self.0.program_host().await
    }

    async fn dump_memory(&self) -> Result<String> {
        let dump = self.0.enter(|shell, caller, reply| {
            let processes = shell.event(|manager, env| {
                Manager::may_dump(env, &caller)?;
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
