//! The shell's part in bounding the apps' data.

use bindery_proto::user::user_id;

use super::Mailbox;
use super::mailbox::Reply;
use crate::disk::{Landlord, Tenant};

/// With no answer the system has shut down, and no app runs.
impl Landlord for Mailbox {
    fn pids_of(&self, tenant: &Tenant) -> Vec<i32> {
        let Tenant { package, user } = tenant.clone();
        let (reply, pids) = Reply::for_the_system();
        self.post(move |shell| {
            let processes = shell.shared.processes.iter();
            let own =
                processes.filter(|it| user_id(it.uid) == user && it.packages.contains(&package));
            reply.send(Ok(own.filter_map(|process| process.pid).collect()));
        });
        futures_executor::block_on(pids).ok().and_then(Result::ok).unwrap_or_default()
    }

    fn stop(&self, tenant: &Tenant, why: String) {
        let Tenant { package, user } = tenant.clone();
        let (reply, stopped) = Reply::for_the_system();
        self.post(move |shell| {
            shell.event_with_ticket(reply, |manager, env, ticket| {
                manager.stop_for_excess(env, &package, user, &why, ticket);
                Ok(())
            });
        });
        let _ = futures_executor::block_on(stopped);
    }
}
