//! One account for each app, of all that the daemon holds because of it.
//!
//! Whatever is kept is kept with its [`Charge`], which is taken before the thing is stored and
//! given back by being dropped. So nothing can be freed and stay charged, or the other way round.
//!
//! What waits for another app counts twice: in its sender's account, and in that *peer's* share of
//! it. A share is at most as large as what is still free, so receivers that hang, however many,
//! never fill their sender's account. The daemon's descriptors are shared out among apps by the
//! same rule.
//!
//! An app is a uid. The owner's plain programs are one app, and so is the system itself.

mod dump;
mod kind;
#[cfg(test)]
mod tests;
mod weight;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bindery_binder::Exception;

use self::kind::Allowance;
pub(crate) use self::kind::Kind;
pub(crate) use self::weight::{Weigh, weigh_filter};
use super::Uid;
use crate::settings::Limits;

/// What it takes to keep one thing.
#[derive(Clone, Debug)]
pub(crate) struct Cost {
    payer: Uid,
    kind: Kind,
    bytes: usize,
    descriptors: usize,
    peer: Option<Uid>,
    /// What it keeps alive, and is paid for once however many do.
    _kept: Option<Arc<Charge>>,
    /// How much of that counts in the peer's share.
    shared_bytes: usize,
}

impl Cost {
    /// `bytes` is the heap that the app's own values take in it.
    pub(crate) fn new(payer: Uid, kind: Kind, bytes: usize) -> Self {
        let bytes = bytes.saturating_add(kind.overhead());
        Self { payer, kind, bytes, descriptors: 0, peer: None, _kept: None, shared_bytes: 0 }
    }

    /// It is kept until this app is through with it.
    pub(crate) fn waiting_for(self, peer: Uid) -> Self {
        Self { peer: (peer != self.payer).then_some(peer), ..self }
    }

    pub(crate) fn times(self, count: usize) -> Self {
        Self { bytes: self.bytes.saturating_mul(count), ..self }
    }

    /// It keeps another charge from being given back.
    pub(crate) fn keeping(self, other: &Arc<Charge>) -> Self {
        Self { _kept: Some(Arc::clone(other)), ..self }
    }

    /// It keeps a content of the same payer's, which counts in the share of each peer.
    pub(crate) fn sharing(self, content: &Arc<Charge>) -> Self {
        Self { shared_bytes: content.bytes(), ..self.keeping(content) }
    }

    /// Only its bytes count, against no limit on a number.
    pub(crate) fn uncounted(self) -> Self {
        Self { kind: Kind::Content, ..self }
    }

    pub(crate) fn descriptors(self, descriptors: usize) -> Self {
        Self { descriptors, ..self }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// What it counts for in its peer's share.
    fn pinned_bytes(&self) -> usize {
        self.bytes + self.shared_bytes
    }
}

/// A cost that an app is paying, until this is dropped.
#[must_use = "dropping a charge gives it back"]
pub(crate) struct Charge {
    accounts: Accounts,
    cost: Cost,
}

impl Charge {
    pub(crate) fn payer(&self) -> Uid {
        self.cost.payer
    }

    pub(crate) fn kind(&self) -> Kind {
        self.cost.kind
    }

    pub(crate) fn bytes(&self) -> usize {
        self.cost.bytes
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.accounts.ledger().book(&self.cost, usize::saturating_sub);
    }
}

impl std::fmt::Debug for Charge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.cost.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Usage {
    count: usize,
    bytes: usize,
}

/// How much there is of each kind. None is ever zero.
#[derive(Debug, Default)]
struct Tally(BTreeMap<Kind, Usage>);

impl Tally {
    fn of(&self, kind: Kind) -> Usage {
        self.0.get(&kind).copied().unwrap_or_default()
    }

    fn bytes_in(&self, allowance: Allowance) -> usize {
        let inside = self.0.iter().filter(|(kind, _)| kind.allowance() == allowance);
        inside.map(|(_, usage)| usage.bytes).sum()
    }

    fn book(&mut self, kind: Kind, bytes: usize, apply: Apply) {
        let old = self.of(kind);
        match (Usage { count: apply(old.count, 1), bytes: apply(old.bytes, bytes) }) {
            Usage { count: 0, .. } => self.0.remove(&kind),
            usage => self.0.insert(kind, usage),
        };
    }
}

/// Adds or subtracts.
type Apply = fn(usize, usize) -> usize;

#[derive(Debug, Default)]
struct Account {
    all: Tally,
    shares: BTreeMap<Uid, Tally>,
    descriptors: usize,
}

impl Account {
    /// How many of a kind count against the same limit as one that waits for `peer`.
    fn count(&self, kind: Kind, peer: Option<Uid>) -> usize {
        match peer {
            Some(peer) => self.shares.get(&peer).map_or(0, |share| share.of(kind).count),
            None => {
                let for_others: usize = self.shares.values().map(|it| it.of(kind).count).sum();
                self.all.of(kind).count.saturating_sub(for_others)
            }
        }
    }
}

#[derive(Debug)]
struct Ledger {
    accounts: HashMap<Uid, Account>,
    /// How often each app has been refused.
    refusals: HashMap<Uid, u64>,
    /// How many descriptors the daemon can spend on apps, and how many it does.
    descriptor_budget: usize,
    descriptors: usize,
    turnover: usize,
}

impl Ledger {
    fn book(&mut self, cost: &Cost, apply: Apply) {
        let account = self.accounts.entry(cost.payer).or_default();
        account.all.book(cost.kind, cost.bytes, apply);
        account.descriptors = apply(account.descriptors, cost.descriptors);
        self.descriptors = apply(self.descriptors, cost.descriptors);
        self.turnover = self.turnover.wrapping_add(cost.bytes);
        if let Some(peer) = cost.peer {
            let share = account.shares.entry(peer).or_default();
            share.book(cost.kind, cost.pinned_bytes(), apply);
            if share.0.is_empty() {
                account.shares.remove(&peer);
            }
        }
        if account.all.0.is_empty() {
            self.accounts.remove(&cost.payer);
        }
    }

    fn check(&self, limits: &Limits, cost: &Cost) -> Result<(), String> {
        let Cost { payer: uid, kind, peer, .. } = *cost;
        let (what, allowance, empty) = (kind.plural(), kind.allowance(), Account::default());
        let account = self.accounts.get(&uid).unwrap_or(&empty);

        let count = account.count(kind, peer);
        if let Some(limit) = kind.limit(limits).filter(|limit| count >= *limit) {
            return Err(format!(
                "Too many {what}: uid {uid} has {count}, and the limit is {limit}"
            ));
        }
        let total = account.all.bytes_in(allowance).saturating_add(cost.bytes);
        let limit = allowance.limit(limits);
        if cost.bytes > 0 && total > limit {
            let setting = allowance.setting();
            return Err(format!(
                "No room for more {what} under {setting}: uid {uid} would hold {total} bytes, \
                 and the limit is {limit}"
            ));
        }
        if let Some((peer, share)) = peer.and_then(|peer| account.shares.get_key_value(&peer)) {
            let pinned = share.bytes_in(allowance) + cost.pinned_bytes();
            let free = limit.saturating_sub(total);
            if pinned > free {
                return Err(format!(
                    "No room for more {what}: {pinned} bytes from uid {uid} would wait for uid \
                     {peer}, and the limit is {free}, as much as the sender has left"
                ));
            }
        }
        self.check_descriptors(account, cost)
    }

    fn descriptor_limit(&self, account: &Account) -> usize {
        let free = self.descriptor_budget.saturating_sub(self.descriptors);
        match account.descriptors {
            // An app that has none yet may take the last ones.
            0 => free,
            own => (own + free) / 2,
        }
    }

    fn check_descriptors(&self, account: &Account, cost: &Cost) -> Result<(), String> {
        let limit = self.descriptor_limit(account);
        let total = account.descriptors + cost.descriptors;
        if cost.descriptors == 0 || total <= limit {
            return Ok(());
        }
        Err(format!(
            "No room for more {}: uid {} would take {total} of the daemon's descriptors, and its \
             limit is {limit} at present; raise the daemon's `ulimit -n`",
            cost.kind.plural(),
            cost.payer
        ))
    }
}

/// All accounts. A clone is the same ones, and any thread may use it.
#[derive(Clone, Debug)]
pub(crate) struct Accounts(Arc<Mutex<Ledger>>);

impl Default for Accounts {
    fn default() -> Self {
        Self::new(usize::MAX / 2)
    }
}

impl Accounts {
    /// `descriptor_budget` is for all apps together.
    pub(crate) fn new(descriptor_budget: usize) -> Self {
        let (accounts, refusals) = Default::default();
        let ledger = Ledger { accounts, refusals, descriptor_budget, descriptors: 0, turnover: 0 };
        Self(Arc::new(Mutex::new(ledger)))
    }

    pub(crate) fn charge(&self, limits: &Limits, cost: Cost) -> Result<Charge, Exception> {
        self.charge_instead(limits, cost, None)
    }

    /// Like [`charge`](Self::charge), for a thing that is about to take the place of another.
    pub(crate) fn charge_instead(
        &self,
        limits: &Limits,
        cost: Cost,
        replaced: Option<&Charge>,
    ) -> Result<Charge, Exception> {
        let mut ledger = self.ledger();
        replaced.inspect(|old| ledger.book(&old.cost, usize::saturating_sub));
        let verdict = ledger.check(limits, &cost);
        replaced.inspect(|old| ledger.book(&old.cost, usize::saturating_add));
        if verdict.is_err() {
            *ledger.refusals.entry(cost.payer).or_default() += 1;
        }
        // Dropping a cost may drop a charge.
        drop(ledger);
        verdict.map_err(Exception::illegal_state)?;
        Ok(self.impose(cost))
    }

    /// Charges what cannot be refused, even beyond the limits. Something else must bound it; the
    /// app's next requests are refused until it is back within them.
    pub(crate) fn impose(&self, cost: Cost) -> Charge {
        self.ledger().book(&cost, usize::saturating_add);
        Charge { accounts: self.clone(), cost }
    }

    pub(crate) fn bytes_of(&self, uid: Uid, kind: Kind) -> usize {
        self.ledger().accounts.get(&uid).map_or(0, |account| account.all.of(kind).bytes)
    }

    /// Grows, and wraps round, with each byte that is charged or given back.
    pub(crate) fn turnover(&self) -> usize {
        self.ledger().turnover
    }

    /// The app has been uninstalled.
    pub(crate) fn forget_refusals(&self, uid: Uid) {
        self.ledger().refusals.remove(&uid);
    }

    /// The kinds that anybody is charged for.
    #[cfg(test)]
    pub(crate) fn kinds(&self) -> std::collections::BTreeSet<Kind> {
        let ledger = self.ledger();
        ledger.accounts.values().flat_map(|account| account.all.0.keys().copied()).collect()
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
