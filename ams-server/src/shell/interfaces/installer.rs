//! IPackageInstaller.

use bindery_binder::{InlineExecutor, Interface, ParcelFileDescriptor, Result};
use bindery_proto::PendingIntent;
use bindery_proto::content::pm::{
    IPackageInstallerAsync, InstallOutcome, PackageInstallerProxy, SessionInfo, SessionParams,
};

use super::{Published, mismatch};
use crate::manager::{Answer, Audience};
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = PackageInstallerProxy::new_async(PackageInstallerService(gate), InlineExecutor);
    (PackageInstallerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct PackageInstallerService(Gate);

impl IPackageInstallerAsync for PackageInstallerService {
    async fn create_session(&self, params: SessionParams) -> Result<i32> {
        self.0
            .call(|manager, env, caller| manager.updates.sessions.create(env, caller, params))
            .await
    }

    async fn open_write(&self, id: i32) -> Result<ParcelFileDescriptor> {
        self.0.enter(move |shell, caller, reply| reply.send(shell.open_feed(&caller, id))).await
    }

    async fn set_staging_progress(&self, id: i32, progress: f32) -> Result<()> {
        let set = self.0.call(move |manager, env, caller| {
            manager.updates.sessions.set_staging_progress(env, caller, (id, progress))
        });
        set.await
    }

    async fn add_child_session_id(&self, id: i32, child: i32) -> Result<()> {
        let added = self.0.call(move |manager, env, caller| {
            manager.updates.sessions.add_child(env, caller, (id, child))
        });
        added.await
    }

    async fn commit(&self, id: i32, receiver: PendingIntent) -> Result<()> {
        let audience = Audience::Receiver(receiver);
        self.0
            .call(move |manager, env, caller| manager.commit_session(env, caller, id, audience))
            .await
    }

    async fn commit_and_wait(&self, id: i32) -> Result<InstallOutcome> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.commit_session(env, caller, id, Audience::Caller(ticket))
        });
        outcome_in(answer.await?)
    }

    async fn abandon_session(&self, id: i32) -> Result<()> {
        self.0
            .call(move |manager, env, caller| manager.updates.sessions.abandon(env, caller, id))
            .await
    }

    async fn get_my_sessions(&self) -> Result<Vec<SessionInfo>> {
        self.0.call(|manager, _, caller| Ok(manager.updates.sessions.of(caller))).await
    }

    async fn await_progress(&self, id: i32, known: f32) -> Result<Option<SessionInfo>> {
        let answer = self.0.wait(move |manager, env, caller, ticket| {
            manager.updates.sessions.await_progress(env, caller, (id, known), ticket);
            Ok(())
        });
        match answer.await? {
            Answer::Session(info) => Ok(info.map(|info| *info)),
            other => Err(mismatch(&other)),
        }
    }

    async fn uninstall(&self, package: String, receiver: PendingIntent) -> Result<()> {
        let audience = Audience::Receiver(receiver);
        self.0.call(|manager, env, caller| manager.uninstall(env, caller, package, audience)).await
    }

    async fn uninstall_and_wait(&self, package: String) -> Result<InstallOutcome> {
        let answer = self.0.wait(|manager, env, caller, ticket| {
            manager.uninstall(env, caller, package, Audience::Caller(ticket))
        });
        outcome_in(answer.await?)
    }
}

fn outcome_in(answer: Answer) -> Result<InstallOutcome> {
    match answer {
        Answer::Installed(outcome) => Ok(*outcome),
        other => Err(mismatch(&other)),
    }
}
