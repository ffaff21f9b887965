//! What the package manager and the backup thread ask of the shell. They wait for its answer, so
//! the shell must never wait for them.

use bindery_binder::Exception;
use bindery_proto::backup::BackupResult;
use bindery_proto::user::ROOT_UID;

use super::Mailbox;
use super::mailbox::Reply;
use crate::manager::{AgentRequest, Answer, UserId};
use crate::packages::{PackageChange, PackageListener};

impl Mailbox {
    /// Waits for an agent to do its work. Only the backup thread may take that long.
    pub(crate) fn run_agent(&self, request: AgentRequest) -> Result<BackupResult, Exception> {
        let answer = self.ask(ROOT_UID, move |shell, reply| {
            shell.event_with_ticket(reply, |manager, env, ticket| {
                manager.backups.bind_backup_agent(env, request, ticket)
            });
        });
        match futures_executor::block_on(answer)? {
            Answer::Backup(result) => Ok(result),
            other => Err(Exception::illegal_state(format!("{other:?} is no agent's answer"))),
        }
    }

    /// Whether the user's apps can run.
    pub(crate) fn is_user_running(&self, user: UserId) -> bool {
        let answer = self.ask(ROOT_UID, move |shell, reply| {
            reply.send(Ok(shell.shared.users.is_running(user)));
        });
        futures_executor::block_on(answer).unwrap_or(false)
    }
}

impl PackageListener for Mailbox {
    fn stop_package(&self, package: &str, user: UserId) {
        let package = package.to_owned();
        let (reply, stopped) = Reply::for_the_system();
        self.post(move |shell| {
            shell.event_with_ticket(reply, |manager, env, ticket| {
                manager.stop_package(env, &package, user, ticket);
                Ok(())
            });
        });
        // With no answer the system has shut down, which has stopped the package as well.
        let _ = futures_executor::block_on(stopped);
    }

    fn package_changed(&self, change: PackageChange) {
        self.post(move |shell| {
            shell.renew_sandboxes(&change);
            shell.event(|manager, env| manager.on_package_changed(env, &change));
        });
    }
}
