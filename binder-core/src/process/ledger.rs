//! Who holds which of this process's objects. No I/O.
//!
//! An object is pinned by each process that holds it, and by each loan that has not been claimed.
//! A lender's `Lend` and the borrower's `Claim` come over different links, in either order, so a
//! loan can be below zero for a while. The lender's own hold pins the object until then.

use crate::channel::Corrupt;
use crate::object::ObjectId;
use crate::{Limit, ProcessId, TransportError};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// Others can pass a process more references than the owner would have given it, and it is not to
/// blame for that. It is cut off only at this many times the limit.
const TOLERANCE: usize = 4;

#[derive(Debug)]
pub(crate) struct Ledger<T> {
    max_references: usize,
    objects: HashMap<ObjectId, Pinned<T>>,
    /// How often each process was counted for each object.
    holds: HashMap<ProcessId, HashMap<ObjectId, u64>>,
    /// By lender and borrower: what was lent, less what was claimed.
    loans: HashMap<(ProcessId, ProcessId), HashMap<ObjectId, i64>>,
}

#[derive(Debug)]
struct Pinned<T> {
    /// `None` for an id that was claimed and names nothing: its claimer has been lied to.
    object: Option<T>,
    pins: usize,
}

const NOT_HELD: Corrupt = Corrupt("it used a reference that it was never given");

impl<T: Clone> Ledger<T> {
    pub(crate) fn new(max_references: usize) -> Self {
        Self {
            max_references,
            objects: HashMap::new(),
            holds: HashMap::new(),
            loans: HashMap::new(),
        }
    }

    /// Counts a reference that is sent straight to `holder`.
    pub(crate) fn export(
        &mut self,
        holder: ProcessId,
        id: ObjectId,
        object: &T,
    ) -> Result<(), TransportError> {
        if !self.is_held(holder, id) {
            Limit::References.check(self.held_by(holder) + 1, self.max_references)?;
        }
        self.hold(holder, id);
        if let Some(pinned) = self.objects.get_mut(&id) {
            pinned.object.get_or_insert_with(|| object.clone());
        }
        Ok(())
    }

    pub(crate) fn get(&self, holder: ProcessId, id: ObjectId) -> Result<Option<T>, Corrupt> {
        if !self.is_held(holder, id) {
            return Err(NOT_HELD);
        }
        Ok(self.objects.get(&id).and_then(|pinned| pinned.object.clone()))
    }

    /// Like each method that can free objects, it returns them, to be dropped outside the lock.
    pub(crate) fn release(
        &mut self,
        holder: ProcessId,
        id: ObjectId,
        count: u64,
    ) -> Result<Option<T>, Corrupt> {
        let holds = self.holds.get_mut(&holder).ok_or(NOT_HELD)?;
        let held = holds.get_mut(&id).ok_or(NOT_HELD)?;
        *held =
            held.checked_sub(count).ok_or(Corrupt("it released more references than it had"))?;
        if *held > 0 {
            return Ok(None);
        }
        holds.remove(&id);
        crate::shrink_if_sparse(holds);
        Ok(self.unpin(id))
    }

    pub(crate) fn lend(
        &mut self,
        lender: ProcessId,
        borrower: ProcessId,
        id: ObjectId,
        change: i64,
    ) -> Result<Option<T>, Corrupt> {
        if !self.is_held(lender, id) {
            return Err(NOT_HELD);
        }
        self.change_loan(lender, borrower, id, change)
    }

    /// Counts a reference that `holder` was passed by `lender`, if that is still there.
    pub(crate) fn claim(
        &mut self,
        holder: ProcessId,
        lender: Option<ProcessId>,
        id: ObjectId,
    ) -> Result<(), Corrupt> {
        if id.is_well_known()
            || self.held_by(holder) >= self.max_references.saturating_mul(TOLERANCE)
        {
            return Err(Corrupt("it claims references that it cannot have"));
        }
        self.hold(holder, id);
        lender.map_or(Ok(()), |lender| self.change_loan(lender, holder, id, -1).map(drop))
    }

    /// Ends the loans from a lender that is gone to a borrower that has claimed what it got.
    pub(crate) fn settle(&mut self, lender: ProcessId, borrower: ProcessId) -> Vec<T> {
        let loans = self.loans.remove(&(lender, borrower)).unwrap_or_default();
        loans
            .into_iter()
            .filter(|(_, count)| *count > 0)
            .filter_map(|(id, _)| self.unpin(id))
            .collect()
    }

    /// Ends what a process held and was lent. What it lent to others stays until they have
    /// settled; they are returned too.
    pub(crate) fn remove_process(&mut self, process: ProcessId) -> (Vec<T>, Vec<ProcessId>) {
        let holds = self.holds.remove(&process).unwrap_or_default();
        let mut freed: Vec<T> = holds.into_keys().filter_map(|id| self.unpin(id)).collect();
        let involved = |(lender, borrower): &(_, _)| *lender == process || *borrower == process;
        let pairs: Vec<_> = self.loans.keys().copied().filter(involved).collect();
        let mut borrowers = Vec::new();
        for (lender, borrower) in pairs {
            let is_owed = self.loans[&(lender, borrower)].values().any(|count| *count > 0);
            if borrower != process && is_owed {
                borrowers.push(borrower);
            } else {
                freed.extend(self.settle(lender, borrower));
            }
        }
        (freed, borrowers)
    }

    pub(crate) fn held_by(&self, holder: ProcessId) -> usize {
        self.holds.get(&holder).map_or(0, HashMap::len)
    }

    /// Fails if one more object would be too many for the processes of one app together.
    pub(crate) fn check_export(
        &self,
        app: &[ProcessId],
        holder: ProcessId,
        id: ObjectId,
    ) -> Result<(), TransportError> {
        if self.is_held(holder, id) {
            return Ok(());
        }
        Limit::References.check(self.held_by_all(app) + 1, self.max_references)
    }

    /// Holds the processes of one app together to what one of them may claim, and have on loan.
    /// It looks at every loan.
    pub(crate) fn audit(&self, app: &[ProcessId]) -> Result<(), Corrupt> {
        let mut loans = 0;
        for ((lender, borrower), objects) in &self.loans {
            let (has_lent, has_claimed) = (app.contains(lender), app.contains(borrower));
            let is_its_doing = |count: &&i64| if **count > 0 { has_lent } else { has_claimed };
            loans += objects.values().filter(is_its_doing).count();
        }
        if loans.max(self.held_by_all(app)) > self.max_references.saturating_mul(TOLERANCE) {
            return Err(Corrupt("its app claims or lends more references than there can be"));
        }
        Ok(())
    }

    fn held_by_all(&self, holders: &[ProcessId]) -> usize {
        holders.iter().map(|holder| self.held_by(*holder)).sum()
    }

    pub(crate) fn objects(&self) -> impl Iterator<Item = &T> {
        self.objects.values().filter_map(|pinned| pinned.object.as_ref())
    }

    /// What a process holds, or has been lent.
    pub(crate) fn objects_of(&self, process: ProcessId) -> impl Iterator<Item = &T> {
        let held = self.holds.get(&process).into_iter().flat_map(HashMap::keys);
        let borrowed = self.loans.iter().filter(move |((_, borrower), _)| *borrower == process);
        let owed = borrowed.flat_map(|(_, loans)| loans).filter(|(_, count)| **count > 0);
        held.chain(owed.map(|(id, _)| id)).filter_map(|id| self.objects.get(id)?.object.as_ref())
    }

    fn is_held(&self, holder: ProcessId, id: ObjectId) -> bool {
        self.holds.get(&holder).is_some_and(|holds| holds.contains_key(&id))
    }

    fn hold(&mut self, holder: ProcessId, id: ObjectId) {
        let count = self.holds.entry(holder).or_default().entry(id).or_default();
        *count += 1;
        if *count == 1 {
            self.pin(id);
        }
    }

    fn change_loan(
        &mut self,
        lender: ProcessId,
        borrower: ProcessId,
        id: ObjectId,
        change: i64,
    ) -> Result<Option<T>, Corrupt> {
        let loans = self.loans.entry((lender, borrower)).or_default();
        if !loans.contains_key(&id) && loans.len() >= self.max_references.saturating_mul(TOLERANCE)
        {
            return Err(Corrupt("it has more references on their way than there can be"));
        }
        let count = loans.entry(id).or_default();
        let before = *count;
        *count += change;
        let after = *count;
        if after == 0 {
            loans.remove(&id);
        }
        if loans.is_empty() {
            self.loans.remove(&(lender, borrower));
        }
        match (before > 0, after > 0) {
            (false, true) => self.pin(id),
            (true, false) => return Ok(self.unpin(id)),
            _ => {}
        }
        Ok(None)
    }

    fn pin(&mut self, id: ObjectId) {
        self.objects.entry(id).or_insert(Pinned { object: None, pins: 0 }).pins += 1;
    }

    fn unpin(&mut self, id: ObjectId) -> Option<T> {
        let Entry::Occupied(mut entry) = self.objects.entry(id) else { return None };
        entry.get_mut().pins -= 1;
        if entry.get().pins > 0 {
            return None;
        }
        let object = entry.remove().object;
        crate::shrink_if_sparse(&mut self.objects);
        object
    }
}

#[cfg(test)]
mod tests;
