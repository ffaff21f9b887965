//! What apps take of the machine: the shell's part in bounding their data, and the figures for dumps.

use bindery_proto::user::user_id;
use serde::Serialize;

use super::mailbox::Reply;
use super::{Mailbox, Shell};
use crate::disk::{DiskUsage, Landlord, Tenant};
use crate::groups::GroupUsage;
use crate::manager::{Uid, UserId};

/// What one package takes for one user, beside its limits.
#[derive(Debug, Serialize)]
pub(super) struct Footprint {
    pub(super) package: String,
    pub(super) user: UserId,
    pub(super) uid: Uid,
    pub(super) disk: DiskUsage,
    /// That of its uid. None if nothing of it runs, or the system has no control groups.
    pub(super) group: Option<GroupUsage>,
}

impl Shell {
    /// Of every installed package. It waits for no disk.
    pub(super) fn footprints(&self) -> Vec<Footprint> {
        let installed = self.outside.packages.snapshot();
        let footprint = |(Tenant { package, user }, disk)| {
            let uid = installed.uid(&package, user)?;
            let group = self.outside.spawner.group_usage(uid);
            Some(Footprint { package, user, uid, disk, group })
        };
        self.outside.disk.usage().into_iter().filter_map(footprint).collect()
    }
}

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
