//! The results and new intents that wait for an activity.
//!
//! What is sent to an activity that could still be created anew is kept until it is known to have
//! run, so that a process which dies at that moment loses nothing.

use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};

use crate::manager::{Charge, SizedQuota};

/// What the limit on waiting mail is called in errors.
pub(super) const MAIL: &str = "waiting results and new intents";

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

#[derive(Debug, Default)]
pub(super) struct Mailbox {
    letters: Vec<(Letter, Charge)>,
    /// How many of them the instance has been sent.
    sent: usize,
}

impl Mailbox {
    pub(super) fn post(&mut self, quota: &mut SizedQuota, letter: Letter, charge: Charge) {
        quota.add(charge);
        self.letters.push((letter, charge));
    }

    /// What has not been sent yet. It is kept until [`Mailbox::confirm`].
    pub(super) fn send(&mut self) -> Mail {
        let mut mail = Mail::default();
        for (letter, _) in &self.letters[self.sent..] {
            match letter.clone() {
                Letter::NewIntent(intent) => mail.new_intents.push(*intent),
                Letter::Result(result) => mail.results.push(*result),
            }
        }
        self.sent = self.letters.len();
        mail
    }

    /// Lets go of what has been sent.
    pub(super) fn confirm(&mut self, quota: &mut SizedQuota) {
        for (_, charge) in self.letters.drain(..std::mem::take(&mut self.sent)) {
            quota.release(charge);
        }
    }

    /// The instance is gone, so the next one gets it all.
    pub(super) fn resend(&mut self) {
        self.sent = 0;
    }

    pub(super) fn discard(self, quota: &mut SizedQuota) {
        for (_, charge) in self.letters {
            quota.release(charge);
        }
    }
}
