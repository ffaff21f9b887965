//! IRollbackManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::PendingIntent;
use bindery_proto::content::pm::{IRollbackManagerAsync, RollbackInfo, RollbackManagerProxy};

use super::Published;
use crate::manager::{Audience, Manager};
use crate::packages::Packages;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = RollbackManagerProxy::new_async(RollbackManagerService(gate), InlineExecutor);
    (RollbackManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct RollbackManagerService(Gate);

impl RollbackManagerService {
    async fn list(&self, list: fn(&Packages) -> Vec<RollbackInfo>) -> Result<Vec<RollbackInfo>> {
        let listed = self.0.call(move |_, env, caller| {
            Manager::may_see_rollbacks(env, caller).map(|()| list(env.packages))
        });
        listed.await
    }
}

impl IRollbackManagerAsync for RollbackManagerService {
    async fn get_available_rollbacks(&self) -> Result<Vec<RollbackInfo>> {
        self.list(Packages::available_rollbacks).await
    }

    async fn get_recently_committed_rollbacks(&self) -> Result<Vec<RollbackInfo>> {
        self.list(Packages::committed_rollbacks).await
    }

    async fn commit_rollback(
        &self,
        id: i32,
        causes: Vec<String>,
        receiver: PendingIntent,
    ) -> Result<()> {
        let begun = self.0.call(move |manager, env, caller| {
            manager.commit_rollback(env, caller, (id, causes), Audience::Receiver(receiver))
        });
        begun.await
    }

    async fn commit_rollback_and_wait(&self, id: i32, causes: Vec<String>) -> Result<()> {
        let done = self.0.wait(move |manager, env, caller, ticket| {
            manager.commit_rollback(env, caller, (id, causes), Audience::Caller(ticket))
        });
        done.await.map(drop)
    }

    async fn expire_rollback_for_package(&self, package: String) -> Result<()> {
        let done = self.0.wait(|manager, env, caller, ticket| {
            manager.expire_rollback(env, caller, package, ticket)
        });
        done.await.map(drop)
    }
}
