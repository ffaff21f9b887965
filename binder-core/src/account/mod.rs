//! What the callers of this process cost it, counted for each app.
//!
//! All processes of an app share one account, so starting more of them gains it nothing. A program
//! of the owner's has an account to itself.

mod memory;
mod tally;
#[cfg(test)]
mod tests;
mod warnings;

pub(crate) use memory::{Grant, Memory, Meter, Share, Shortage, allocation};
pub(crate) use tally::{Tallied, Tally};
pub(crate) use warnings::Warnings;

use crate::descriptor_reserve::open_files_limit;
use crate::limits::MAX_FDS;
use crate::transport::{IncomingCall, segment_budget};
use crate::{Identity, Limits, ProcessId, Role, lock};
use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex, Weak};

/// Whose account a process is charged to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Payer {
    App(u32),
    /// Each isolated process has a uid of its own, so these count by package.
    Isolated(Arc<str>),
    Program(ProcessId),
    /// A user's uid may also be an app's.
    Guest(u32),
}

impl Payer {
    pub(crate) fn of(identity: &Identity) -> Self {
        match (identity.role(), identity.package()) {
            (Role::Owner, _) => Self::Program(identity.process),
            (Role::Guest, _) => Self::Guest(identity.machine_uid()),
            (Role::Isolated, Some(package)) => Self::Isolated(package.into()),
            (Role::App | Role::Isolated, _) => Self::App(identity.uid()),
        }
    }
}

/// Which of the pool's reserved threads a caller may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// The broker's process.
    System,
    Owner,
    App,
}

/// Who has caused a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    pub(crate) process: ProcessId,
    /// An account is named by the process that opened it.
    pub(crate) account: ProcessId,
    pub(crate) class: Class,
}

impl Cause {
    /// This process itself, for death recipients and destructors.
    pub(crate) const OWN: Self =
        Self { process: ProcessId::NONE, account: ProcessId::NONE, class: Class::Owner };
}

/// Tighter bounds, which a process sets for the apps that call it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct AppLimits {
    pub(crate) bytes: usize,
    pub(crate) descriptors: usize,
}

#[derive(Debug)]
pub(crate) struct Account {
    /// That of the process that opened it.
    pub(crate) identity: Identity,
    class: Class,
    /// Those that have an open link.
    pub(crate) processes: Mutex<Vec<ProcessId>>,
    pub(crate) memory: Memory<IncomingCall>,
    /// Those of calls that have not ended, and of the shared buffers that are kept for links.
    pub(crate) descriptors: Arc<Tally>,
    max_descriptors: Option<usize>,
    /// The address space of the segments that it has sent, and of those for parcels to it.
    pub(crate) segments_in: Arc<Tally>,
    pub(crate) segments_out: Arc<Tally>,
    /// The bound of each of the two.
    pub(crate) max_segment_bytes: usize,
    /// The frames that wait behind its full rings.
    pub(crate) unread_frames: Tally,
    /// How many live proxies it was the first to send.
    pub(crate) proxies_given: Arc<AtomicUsize>,
    /// How many loans and claims it has ever sent.
    pub(crate) loan_frames: AtomicUsize,
    /// How many processes that it named the broker has yet to answer for.
    pub(crate) introductions: Arc<AtomicUsize>,
    pub(crate) warnings: Warnings,
}

impl Account {
    fn new(identity: &Identity, class: Class, limits: &Limits, own: Option<AppLimits>) -> Self {
        let segments = segment_budget(limits);
        Self {
            identity: identity.clone(),
            class,
            processes: Mutex::default(),
            memory: Memory::new(own.map_or_else(|| limits.app_bytes(), |own| own.bytes)),
            descriptors: Arc::default(),
            max_descriptors: own.map(|own| own.descriptors),
            segments_in: Arc::default(),
            segments_out: Arc::default(),
            max_segment_bytes: if own.is_some() { segments } else { segments.saturating_mul(4) },
            unread_frames: Tally::default(),
            proxies_given: Arc::default(),
            loan_frames: AtomicUsize::new(0),
            introductions: Arc::default(),
            warnings: Warnings::default(),
        }
    }

    pub(crate) fn cause(&self, process: ProcessId) -> Cause {
        Cause { process, account: self.identity.process, class: self.class }
    }

    /// The bound for taking `more`. By default it is half of what this process may open now, and
    /// enough for two full calls. Far below that the kernel is not asked, as a call may be hot.
    pub(crate) fn max_descriptors(&self, more: usize) -> usize {
        const LEAST: usize = 2 * MAX_FDS;
        match self.max_descriptors {
            Some(max) => max,
            None if self.descriptors.get() + more <= LEAST / 2 => LEAST,
            None => (open_files_limit() / 2).max(LEAST),
        }
    }
}

/// An account lasts as long as any link or call of its app does.
#[derive(Debug)]
pub(crate) struct Accounts {
    open: Mutex<HashMap<Payer, Weak<Account>>>,
    host: ProcessId,
    limits: Limits,
    app_limits: Option<AppLimits>,
}

impl Accounts {
    pub(crate) fn new(host: ProcessId, limits: Limits, app_limits: Option<AppLimits>) -> Self {
        Self { open: Mutex::default(), host, limits, app_limits }
    }

    pub(crate) fn of(&self, identity: &Identity) -> Arc<Account> {
        let (class, payer) = match identity.role() {
            _ if identity.process == self.host => (Class::System, Payer::Program(self.host)),
            Role::Owner => (Class::Owner, Payer::of(identity)),
            Role::App | Role::Isolated | Role::Guest => (Class::App, Payer::of(identity)),
        };
        let mut open = lock(&self.open);
        if let Some(account) = open.get(&payer).and_then(Weak::upgrade) {
            return account;
        }
        open.retain(|_, account| account.strong_count() > 0);
        let app_limits = self.app_limits.filter(|_| class == Class::App);
        let account = Arc::new(Account::new(identity, class, &self.limits, app_limits));
        open.insert(payer, Arc::downgrade(&account));
        account
    }

    pub(crate) fn all(&self) -> Vec<Arc<Account>> {
        lock(&self.open).values().filter_map(Weak::upgrade).collect()
    }
}
