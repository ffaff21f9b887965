//! The shell's part in updates by apps: it holds the sessions' streams, and hands the manager's
//! jobs to a thread that may wait for the disk.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bindery_binder::{Exception, ParcelFileDescriptor};

use super::{Mailbox, Shell};
use crate::manager::{Caller, Charge, Done, JobId, Uid, UpdateEffect, Work};
use crate::packages::{Failure, Feed, FeedListener, PackageManager, Part, Requests, StagedBytes};

const INTERNAL_ERROR: &str = "INSTALL_FAILED_INTERNAL_ERROR";

#[derive(Debug, Default)]
pub(super) struct Updating {
    /// By session.
    feeds: HashMap<i32, Feed>,
    staged: HashMap<Uid, StagedBytes>,
    requests: Requests,
}

/// Tells the manager of one session's stream.
struct Reporter {
    session: i32,
    mailbox: Mailbox,
    _charge: Charge,
}

impl FeedListener for Reporter {
    fn on_written(&self, bytes: u64) {
        let id = self.session;
        self.mailbox.post(move |shell| {
            shell.event(|manager, env| manager.updates.sessions.on_written(env, id, bytes));
        });
    }

    fn on_failed(&self, failure: Failure) {
        let id = self.session;
        self.mailbox
            .post(move |shell| shell.manager.updates.sessions.on_write_failed(id, &failure));
    }
}

impl Shell {
    pub(super) fn open_feed(
        &mut self,
        caller: &Caller,
        session: i32,
    ) -> Result<ParcelFileDescriptor, Exception> {
        let _charge =
            self.event(|manager, env| manager.updates.sessions.open_write(env, caller, session))?;
        let reporter = Reporter { session, mailbox: self.outside.mailbox.clone(), _charge };
        let staged = self.updating.staged.entry(caller.uid).or_default().clone();
        let opened = self.outside.packages.open_feed(staged, reporter);
        let (feed, writer) = opened.map_err(|error| {
            Exception::illegal_state(format!("Cannot open session {session}: {error}"))
        })?;
        self.updating.feeds.insert(session, feed);
        Ok(ParcelFileDescriptor::new(writer))
    }

    pub(super) fn carry_out_for_update(&mut self, effect: UpdateEffect) {
        match effect {
            UpdateEffect::DropFeed(session) => _ = self.updating.feeds.remove(&session),
            UpdateEffect::Start { job, app_id, work } => self.start_job(job, app_id, *work),
        }
    }

    fn start_job(&mut self, job: JobId, app_id: i32, work: Work) {
        let mut zips = Vec::new();
        if let Work::Install { parts, .. } = &work {
            for (session, package) in parts.iter().cloned() {
                zips.push(Part { session, package, feed: self.updating.feeds.remove(&session) });
            }
        }
        let (packages, mailbox) = (self.outside.packages.clone(), self.outside.mailbox.clone());
        let run = move || {
            let end = catch_unwind(AssertUnwindSafe(|| perform(work, zips, &packages, &mailbox)));
            let end = end.unwrap_or_else(|_| Err(Failure::new(INTERNAL_ERROR, "it has panicked")));
            mailbox.post(move |shell| {
                shell.event(|manager, env| manager.on_update_done(env, job, end))
            });
        };
        if let Err(why) = self.updating.requests.add(app_id, Box::new(run)) {
            let end = Err(Failure::new(INTERNAL_ERROR, why.message()));
            self.decide(|manager, env| manager.on_update_done(env, job, end));
        }
    }
}

fn perform(
    work: Work,
    zips: Vec<Part>,
    packages: &PackageManager,
    mailbox: &Mailbox,
) -> Result<Done, Failure> {
    match work {
        Work::Install { session, request, installer, .. } => {
            let on_checked = || {
                mailbox.post(move |shell| {
                    shell.event(|manager, env| manager.updates.sessions.on_checked(env, session));
                });
            };
            let names = packages.install_parts(zips, &request, installer.as_deref(), on_checked);
            names.map(Done::Installed)
        }
        Work::Uninstall { package, user } => {
            packages.uninstall(&package, user).map(|()| Done::Nothing)
        }
        Work::RollBack { id, cause } => packages.roll_back(id, &cause).map(Done::RolledBack),
        Work::ExpireRollback(package) => packages.expire_rollback(&package).map(|()| Done::Nothing),
    }
}
