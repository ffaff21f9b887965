//! The results and new intents that wait for an activity.
//!
//! What is sent to an activity that could still be created anew is kept until it is known to have
//! run, so that a process which dies at that moment loses nothing.
//!
//! Another app's new intents are sent a few at a time, as its other deliveries are. A burst of them
//! is sent whole before the activity resumes or pauses.

use std::collections::HashMap;
use std::sync::Arc;

use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};

use crate::manager::deliveries::is_stranger;
use crate::manager::{Charge, Env, ProcId, Uid};

/// What an activity is given before it resumes.
#[derive(Debug, Default)]
pub(super) struct Mail {
    pub(super) new_intents: Vec<ReferrerIntent>,
    pub(super) results: Vec<ResultInfo>,
}

#[derive(Clone, Debug)]
pub(super) enum Letter {
    NewIntent(Box<ReferrerIntent>),
    Result(Box<ResultInfo>),
}

#[derive(Debug)]
struct Entry {
    letter: Letter,
    charge: Arc<Charge>,
    /// Whether the instance has been sent it.
    is_sent: bool,
}

#[derive(Debug, Default)]
pub(super) struct Mailbox {
    entries: Vec<Entry>,
    /// Of other apps' letters in the mail that is about to go out.
    unconfirmed: Vec<Arc<Charge>>,
    /// Whether the last mail left letters behind for lack of room.
    is_behind: bool,
}

impl Mailbox {
    pub(super) fn post(&mut self, letter: Letter, charge: Charge) {
        self.entries.push(Entry { letter, charge: Arc::new(charge), is_sent: false });
    }

    /// What has not been sent yet, and can be now, to this process of the app `receiver`. It is
    /// kept until [`Mailbox::confirm`]. Another app may have `window` letters in front.
    pub(super) fn send(
        &mut self,
        env: &Env,
        process: ProcId,
        receiver: Uid,
        window: usize,
    ) -> Mail {
        let (mut mail, mut rooms) = (Mail::default(), HashMap::new());
        for entry in self.entries.iter_mut().filter(|entry| !entry.is_sent) {
            let sender = entry.charge.payer();
            if is_stranger(sender, receiver) {
                let in_front = || env.in_front(process, sender, true);
                let room = rooms.entry(sender).or_insert_with(|| window.saturating_sub(in_front()));
                let Some(left) = room.checked_sub(1) else { continue };
                *room = left;
                self.unconfirmed.push(Arc::clone(&entry.charge));
            }
            entry.is_sent = true;
            match entry.letter.clone() {
                Letter::NewIntent(intent) => mail.new_intents.push(*intent),
                Letter::Result(result) => mail.results.push(*result),
            }
        }
        self.is_behind = self.entries.iter().any(|entry| !entry.is_sent);
        mail
    }

    pub(super) fn is_behind(&self) -> bool {
        self.is_behind
    }

    /// The call with the mail has been made.
    pub(super) fn await_confirmation(&mut self, env: &mut Env, process: ProcId) {
        for charge in std::mem::take(&mut self.unconfirmed) {
            env.await_confirmation(process, charge);
        }
    }

    /// Lets go of what has been sent.
    pub(super) fn confirm(&mut self) {
        self.entries.retain(|entry| !entry.is_sent);
    }

    /// The instance is gone, so the next one gets it all.
    pub(super) fn resend(&mut self) {
        self.entries.iter_mut().for_each(|entry| entry.is_sent = false);
    }
}
