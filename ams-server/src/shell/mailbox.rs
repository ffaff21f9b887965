//! How other threads hand work to the shell.
//!
//! The system's own jobs and the owner's go first. Apps take turns, a job each, so a flood of calls
//! delays another app's call by one. A caller's job holds a place in its app's account from when it
//! is posted until it is answered, which bounds the mailbox and every table of tickets.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use bindery_binder::internal::trace::Handoff;
use bindery_binder::{Exception, ExceptionKind};
use bindery_proto::user::ROOT_UID;
use futures_channel::oneshot;
use mio::{Poll, Waker};

use super::pacing::Pacer;
use super::{MAIL, Shell, panics};
use crate::Settings;
use crate::manager::{Accounts, Charge, Cost, Kind, Uid};
use crate::turns::Turns;

pub(super) struct Job {
    /// The app that has asked for it.
    pub(super) cause: Option<Uid>,
    pub(super) run: Box<dyn FnOnce(&mut Shell) + Send>,
    serial: u64,
}

impl std::fmt::Debug for Job {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Job").field("cause", &self.cause).finish_non_exhaustive()
    }
}

#[derive(Debug, Default)]
struct Jobs {
    first: Vec<Job>,
    of_apps: Turns<Uid, Job>,
    pacer: Pacer,
    last_serial: u64,
    is_closed: bool,
}

/// The sending end.
#[derive(Clone, Debug)]
pub(crate) struct Mailbox(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    jobs: Mutex<Jobs>,
    waker: Waker,
    accounts: Accounts,
    settings: Settings,
}

/// The shell's end. Once it is dropped, every reply is a refusal.
#[derive(Debug)]
pub(crate) struct Inbox {
    pub(super) poll: Poll,
    mailbox: Mailbox,
}

impl Inbox {
    /// All jobs of the system and the owner, and the next of each app that need not make way.
    pub(super) fn take_round(&mut self, now: Instant) -> Vec<Job> {
        let Jobs { first, of_apps, pacer, .. } = &mut *self.mailbox.jobs();
        let mut round = std::mem::take(first);
        round.extend(of_apps.pop_round(|app| pacer.rests_until(app, now).is_none()));
        round
    }

    /// When a job that a round has left behind may run. Later ones wake the poll.
    pub(super) fn next_due(&self, now: Instant) -> Option<Instant> {
        let jobs = self.mailbox.jobs();
        jobs.of_apps.senders().map(|app| jobs.pacer.rests_until(app, now).unwrap_or(now)).min()
    }
}

impl Drop for Inbox {
    fn drop(&mut self) {
        let closed = Jobs { is_closed: true, ..Jobs::default() };
        // They are dropped outside the lock, since dropping one may post another.
        let _left = std::mem::replace(&mut *self.mailbox.jobs(), closed);
    }
}

/// The way back to one caller.
#[derive(Debug)]
pub(super) struct Reply<T> {
    sender: Option<oneshot::Sender<Result<T, Exception>>>,
    place: Option<Charge>,
}

impl<T> Reply<T> {
    /// One that counts in no app's account, and where it arrives.
    pub(super) fn for_the_system() -> (Self, oneshot::Receiver<Result<T, Exception>>) {
        let (sender, receiver) = oneshot::channel();
        (Self { sender: Some(sender), place: None }, receiver)
    }

    pub(super) fn send(mut self, result: Result<T, Exception>) {
        self.deliver(result);
    }

    fn deliver(&mut self, result: Result<T, Exception>) {
        // Before the caller can call again.
        self.place = None;
        // An error means that the caller has stopped waiting.
        let _ = self.sender.take().map(|sender| sender.send(result));
    }
}

impl<T> Drop for Reply<T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.deliver(Err(panics::internal_error()));
        }
    }
}

/// Takes an app's job back if its caller gives up first. Binder stops charging for the arguments
/// then, so they must not stay.
struct Recall<'a> {
    mailbox: &'a Mailbox,
    job: Option<(Uid, u64)>,
}

impl Drop for Recall<'_> {
    fn drop(&mut self) {
        if let Some((app, serial)) = self.job {
            let _job = self.mailbox.jobs().of_apps.remove(app, |job| job.serial == serial);
        }
    }
}

impl Mailbox {
    pub(crate) fn new(settings: Settings, accounts: Accounts) -> io::Result<(Self, Inbox)> {
        let poll = Poll::new()?;
        let waker = Waker::new(poll.registry(), MAIL)?;
        let mailbox = Self(Arc::new(Inner { jobs: Mutex::default(), waker, accounts, settings }));
        Ok((mailbox.clone(), Inbox { poll, mailbox }))
    }

    pub(super) fn settings(&self) -> &Settings {
        &self.0.settings
    }

    pub(super) fn accounts(&self) -> &Accounts {
        &self.0.accounts
    }

    /// Gives a caller that is not busy the right of way over those that are.
    pub(super) fn note_request(&self, uid: Uid) {
        self.jobs().pacer.on_request((uid != ROOT_UID).then_some(uid), Instant::now());
    }

    /// Does work that a caller has asked for, and counts it towards how busy that caller is.
    pub(super) fn work_for<T>(&self, uid: Uid, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        if uid != ROOT_UID {
            let now = Instant::now();
            self.jobs().pacer.on_work(uid, now - began, now);
        }
        result
    }

    /// Posts a job of the system's own.
    pub(super) fn post(&self, job: impl FnOnce(&mut Shell) + Send + 'static) {
        self.post_for(None, job);
    }

    /// Posts a job for a caller, and waits for its reply without taking a thread.
    pub(super) async fn ask<T: Send + 'static>(
        &self,
        uid: Uid,
        job: impl FnOnce(&mut Shell, Reply<T>) + Send + 'static,
    ) -> Result<T, Exception> {
        let cost = Cost::new(uid, Kind::WaitingCall, 0);
        let place = Some(self.accounts().charge(&self.settings().limits, cost)?);
        let (sender, answer) = oneshot::channel();
        let reply = Reply { sender: Some(sender), place };
        let app = (uid != ROOT_UID).then_some(uid);
        let serial = self.post_for(app, move |shell| job(shell, reply));
        let mut recall = Recall { mailbox: self, job: app.map(|app| (app, serial)) };
        let answer = answer.await;
        recall.job = None;
        answer.unwrap_or_else(|_| {
            Err(Exception::new(ExceptionKind::DeadSystem, "The system is shutting down"))
        })
    }

    /// Returns the job's serial.
    fn post_for(&self, cause: Option<Uid>, job: impl FnOnce(&mut Shell) + Send + 'static) -> u64 {
        let handoff = Handoff::here();
        let run = Box::new(move |shell: &mut Shell| {
            let _span = handoff.span("Shell");
            job(shell);
        });
        let mut jobs = self.jobs();
        jobs.last_serial += 1;
        let serial = jobs.last_serial;
        match cause {
            _ if jobs.is_closed => {}
            Some(app) => jobs.of_apps.push(app, Job { cause, run, serial }),
            None => jobs.first.push(Job { cause, run, serial }),
        }
        drop(jobs);
        // Writing to an eventfd fails only when it is full, and mio empties it then.
        let _ = self.0.waker.wake();
        serial
    }

    fn jobs(&self) -> MutexGuard<'_, Jobs> {
        self.0.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
