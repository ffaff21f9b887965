//! How other threads hand work to the shell.
//!
//! A caller's job holds a place in its app's quota from when it is posted until it is answered,
//! whether or not the caller still waits. That bounds the mailbox and every table of tickets.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use bindery_binder::internal::trace::Handoff;
use bindery_binder::{Exception, ExceptionKind};
use futures_channel::oneshot;
use mio::{Poll, Waker};

use super::{MAIL, Shell};
use crate::manager::{Quota, Uid};
use crate::settings::Limits;

type Job = Box<dyn FnOnce(&mut Shell) + Send>;

/// The sending end.
#[derive(Clone, Debug)]
pub(crate) struct Mailbox(Arc<Inner>);

#[derive(Debug)]
struct Inner {
    jobs: mpsc::Sender<Job>,
    waker: Waker,
    waiting: Mutex<Quota>,
    limits: Limits,
}

/// The shell's end. Once it is dropped, every reply is a refusal.
#[derive(Debug)]
pub(crate) struct Inbox {
    pub(super) poll: Poll,
    jobs: mpsc::Receiver<Job>,
}

impl Inbox {
    /// The jobs that are there now. Later ones wake the poll again.
    pub(super) fn take(&mut self) -> Vec<Job> {
        self.jobs.try_iter().collect()
    }
}

/// The way back to one caller.
#[derive(Debug)]
pub(super) struct Reply<T> {
    sender: oneshot::Sender<Result<T, Exception>>,
    place: Option<Place>,
}

impl<T> Reply<T> {
    /// One that counts in no app's quota, and where it arrives.
    pub(super) fn for_the_system() -> (Self, oneshot::Receiver<Result<T, Exception>>) {
        let (sender, receiver) = oneshot::channel();
        (Self { sender, place: None }, receiver)
    }

    pub(super) fn send(self, result: Result<T, Exception>) {
        // Before the caller can call again.
        drop(self.place);
        // An error means that the caller has stopped waiting.
        let _ = self.sender.send(result);
    }
}

/// A place in an app's quota of waiting calls.
#[derive(Debug)]
struct Place(Mailbox, Uid);

impl Drop for Place {
    fn drop(&mut self) {
        self.0.waiting().release(self.1);
    }
}

impl Mailbox {
    pub(crate) fn new(limits: Limits) -> io::Result<(Self, Inbox)> {
        let poll = Poll::new()?;
        let waker = Waker::new(poll.registry(), MAIL)?;
        let (sender, jobs) = mpsc::channel();
        let inner = Inner { jobs: sender, waker, waiting: Mutex::default(), limits };
        Ok((Self(Arc::new(inner)), Inbox { poll, jobs }))
    }

    pub(super) fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Posts a job of the system's own.
    pub(super) fn post(&self, job: impl FnOnce(&mut Shell) + Send + 'static) {
        let handoff = Handoff::here();
        let traced = move |shell: &mut Shell| {
            let _span = handoff.span("Shell");
            job(shell);
        };
        if self.0.jobs.send(Box::new(traced)).is_ok() {
            // Writing to an eventfd fails only when it is full, and mio empties it then.
            let _ = self.0.waker.wake();
        }
    }

    /// Posts a job for a caller, and waits for its reply without taking a thread.
    pub(super) async fn ask<T: Send + 'static>(
        &self,
        uid: Uid,
        job: impl FnOnce(&mut Shell, Reply<T>) + Send + 'static,
    ) -> Result<T, Exception> {
        self.waiting().charge(
            uid,
            "calls that wait for the system",
            self.0.limits.waiting_calls,
        )?;
        let (sender, answer) = oneshot::channel();
        let reply = Reply { sender, place: Some(Place(self.clone(), uid)) };
        self.post(move |shell| job(shell, reply));
        answer.await.unwrap_or_else(|_| {
            Err(Exception::new(ExceptionKind::DeadSystem, "The system is shutting down"))
        })
    }

    fn waiting(&self) -> MutexGuard<'_, Quota> {
        self.0.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
