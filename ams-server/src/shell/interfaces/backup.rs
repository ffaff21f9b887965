//! IBackupManager. An agent's answers go to the manager, and all that needs the disk goes to the
//! backup thread, so no Binder thread waits for either.

use bindery_binder::{Exception, InlineExecutor, Interface, Result};
use bindery_proto::backup::{
    BackupAgentProxy, BackupManagerProxy, BackupResult, IBackupManagerAsync,
};

use super::Published;
use crate::backup::{Target, Transport, Worker};
use crate::manager::{Manager, UserId};
use crate::shell::calls;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate, worker: Worker) -> Published {
    let proxy = BackupManagerProxy::new_async(BackupService { gate, worker }, InlineExecutor);
    (BackupManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct BackupService {
    gate: Gate,
    worker: Worker,
}

impl BackupService {
    /// Does the owner's work for one user on the backup thread.
    async fn for_owner<T: Send + 'static>(
        &self,
        method: &'static str,
        user: UserId,
        work: impl FnOnce(&Transport, UserId) -> T + Send + 'static,
    ) -> Result<T> {
        let checked = self
            .gate
            .call(move |_, env, caller| Manager::may_use_backups(env, caller, method, user));
        let user = checked.await?;
        Ok(self.worker.run(move |transport| work(transport, user)).await?)
    }
}

fn unusable(error: std::io::Error) -> bindery_binder::Error {
    Exception::illegal_state(error.to_string()).into()
}

impl IBackupManagerAsync for BackupService {
    async fn data_changed(&self, package: String, user: i32) -> Result<()> {
        let checked = self.gate.call(move |_, env, caller| {
            Ok(Target::of_changing(&Manager::may_ask_for_backup(env, caller, &package, user)?))
        });
        if let Some(target) = checked.await? {
            self.worker.data_changed(target)?;
        }
        Ok(())
    }

    async fn back_up(&self, package: String, incremental: bool, user: i32) -> Result<BackupResult> {
        self.for_owner("backUp", user, move |transport, user| {
            transport.back_up(&Target { user, package }, incremental)
        })
        .await
    }

    async fn restore(&self, package: String, user: i32) -> Result<BackupResult> {
        self.for_owner("restore", user, |transport, user| {
            transport.restore(&Target { user, package })
        })
        .await
    }

    async fn wipe(&self, package: String, user: i32) -> Result<bool> {
        let wipe = |transport: &Transport, user| transport.shelf.wipe(&Target { user, package });
        self.for_owner("wipe", user, wipe).await?.map_err(unusable)
    }

    async fn get_backed_up_packages(&self, user: i32) -> Result<Vec<String>> {
        let list = |transport: &Transport, user| transport.shelf.backed_up(user);
        self.for_owner("getBackedUpPackages", user, list).await?.map_err(unusable)
    }

    async fn get_changed_packages(&self, user: i32) -> Result<Vec<String>> {
        let list = |transport: &Transport, user| transport.shelf.changed(user);
        self.for_owner("getChangedPackages", user, list).await?.map_err(unusable)
    }

    async fn agent_connected(&self, agent: Option<BackupAgentProxy>) -> Result<()> {
        let agent = agent.map(|agent| calls::impatient(agent.as_binder()));
        let connected = self.gate.app("agentConnected", |manager, env, _, process| {
            manager.backups.agent_connected(env, process, agent);
        });
        connected.await
    }

    async fn op_complete(&self, result: BackupResult) -> Result<()> {
        self.gate.check_payload("result", &result)?;
        let completed = self.gate.app("opComplete", |manager, env, _, process| {
            manager.backups.op_complete(env, process, result);
        });
        completed.await
    }

    async fn agent_disconnected(&self) -> Result<()> {
        let disconnected = self.gate.app("agentDisconnected", |manager, env, _, process| {
            manager.backups.agent_disconnected(env, process);
        });
        disconnected.await
    }
}
