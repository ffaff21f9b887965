//! Sending and receiving references.
//!
//! An owner counts each holder. When a holder passes a reference on, it first writes `Lend` to the
//! owner's ring, where that outlives it, and the receiver writes `Claim` before it uses the
//! reference. Neither waits for the owner. The loan keeps the object alive in between.

use super::Peer;
use super::frame::Frame;
use super::outgoing::Refusal;
use crate::channel::Corrupt;
use crate::object::{Kind, LocalObject, ObjectId, Proxy};
use crate::process::Ledger;
use crate::{Binder, ProcessId, TransportError, lock};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

/// An app's references are added up at one in this many of its loans and claims.
const AUDIT_PERIOD: usize = 1024;

impl Peer {
    /// Accounts for a reference that is about to be sent to this peer.
    pub(super) fn give_reference(&self, binder: &Binder) -> Result<(), Refusal> {
        let proxy = match binder.kind() {
            Kind::Local(object) => return Ok(self.export(object)?),
            Kind::Proxy(proxy) => proxy,
        };
        let owner = proxy.peer();
        if !Arc::ptr_eq(owner.core(), self.core()) {
            return Err(TransportError::ForeignObject.into());
        }
        if self.borrows(proxy) {
            // Only in shared memory does the loan outlive this process, so wait for the broker.
            // Never wait for the owner, though: behind its full ring, the outbox has to do.
            if !owner.is_linked() && !owner.is_closed() {
                return Err(Refusal::NoLink(Arc::clone(owner)));
            }
            owner.send_control(Frame::Lend { object: proxy.id(), borrower: self.id() });
        }
        Ok(())
    }

    /// Undoes `give_reference`.
    pub(super) fn take_back_reference(&self, binder: &Binder) {
        match binder.kind() {
            // The account may have gone with the peer, and `binder` outlives what this returns.
            Kind::Local(object) => {
                drop(lock(&self.core().ledger).release(self.id(), object.id(), 1))
            }
            Kind::Proxy(proxy) if self.borrows(proxy) => {
                proxy
                    .peer()
                    .send_control(Frame::Unlend { object: proxy.id(), borrower: self.id() });
            }
            Kind::Proxy(_) => {}
        }
    }

    fn borrows(&self, proxy: &Proxy) -> bool {
        proxy.peer().id() != self.id() && !proxy.id().is_well_known()
    }

    fn export(&self, object: &Arc<LocalObject>) -> Result<(), TransportError> {
        let id = object.id();
        let mut ledger = lock(&self.core().ledger);
        // Asked under the lock, so that no account is opened after the peer's has been closed.
        if self.is_closed() {
            return Err(TransportError::DeadObject);
        }
        if let Some(link) = self.link() {
            ledger.check_export(&lock(&link.account.processes), self.id(), id)?;
        }
        ledger.export(self.id(), id, object)
    }

    fn audit_now_and_then(&self, ledger: &Ledger<Arc<LocalObject>>) -> Result<(), Corrupt> {
        let account = self.account();
        if !account.loan_frames.fetch_add(1, Relaxed).wrapping_add(1).is_multiple_of(AUDIT_PERIOD) {
            return Ok(());
        }
        ledger.audit(&lock(&account.processes))
    }

    /// The object that this peer means by `id`; `None` if it is a dead one that it was passed.
    pub(super) fn held_object(&self, id: ObjectId) -> Result<Option<Arc<LocalObject>>, Corrupt> {
        if id == ObjectId::SERVICE_MANAGER {
            return Ok(self.core().service_manager());
        }
        if id.is_well_known() {
            return Ok(None);
        }
        lock(&self.core().ledger).get(self.id(), id)
    }

    /// Takes a reference that this peer has sent.
    pub(super) fn receive_reference(
        self: &Arc<Self>,
        owner: ProcessId,
        id: ObjectId,
    ) -> Result<Binder, Corrupt> {
        let proxy = if owner == self.id() {
            self.import(id, self, None)
        } else if owner != self.core().identity.process {
            self.named_peer(owner)?.import(id, self, Some(self.id()))
        } else if let Some(object) = self.held_object(id)? {
            return Ok(Binder::from_kind(Kind::Local(object)));
        } else {
            self.named_peer(ProcessId::NONE)?.import(id, self, None)
        };
        Ok(Binder::from_kind(Kind::Proxy(proxy)))
    }

    /// A proxy for an object of this peer's that needs no reference.
    pub(crate) fn well_known(self: &Arc<Self>, id: ObjectId) -> Binder {
        Binder::from_kind(Kind::Proxy(self.import(id, self, None)))
    }

    fn import(
        self: &Arc<Self>,
        id: ObjectId,
        giver: &Self,
        lender: Option<ProcessId>,
    ) -> Arc<Proxy> {
        let mut proxies = lock(&self.proxies);
        let proxy = proxies.get(&id).and_then(Weak::upgrade).unwrap_or_else(|| {
            let given = giver.link().map(|link| Arc::clone(&link.account.proxies_given));
            let charged_to = given.unwrap_or_default();
            let proxy = Arc::new(Proxy::new(Arc::clone(self), id, charged_to));
            proxies.insert(id, Arc::downgrade(&proxy));
            proxy
        });
        if !id.is_well_known() {
            proxy.count_receipt();
            // Sent under the lock, so that no other thread can use the proxy before it.
            if let Some(lender) = lender {
                self.send_control(Frame::Claim { object: id, lender });
            }
        }
        proxy
    }

    pub(crate) fn existing_proxy(&self, id: ObjectId) -> Option<Arc<Proxy>> {
        lock(&self.proxies).get(&id).and_then(Weak::upgrade)
    }

    pub(crate) fn forget_proxy(&self, id: ObjectId, count: u64) {
        let mut proxies = lock(&self.proxies);
        // The object may have arrived again, and have a new proxy with a count of its own.
        if proxies.get(&id).is_some_and(|proxy| proxy.strong_count() == 0) {
            proxies.remove(&id);
            crate::shrink_if_sparse(&mut proxies);
        }
        drop(proxies);
        if count > 0 {
            self.send_control(Frame::Release { object: id, count });
        }
    }

    /// A third process that this peer has named. Its death will be noticed.
    pub(super) fn named_peer(&self, id: ProcessId) -> Result<Arc<Self>, Corrupt> {
        let introductions = &self.account().introductions;
        if introductions.load(Relaxed) > self.limits().references {
            return Err(Corrupt("it names more processes than there can be"));
        }
        Ok(self.core().peer(id, Some(introductions)))
    }

    pub(super) fn on_release(&self, object: ObjectId, count: u64) -> Result<(), Corrupt> {
        let freed = lock(&self.core().ledger).release(self.id(), object, count)?;
        self.core().drop_later(freed);
        self.core().reference_ended();
        Ok(())
    }

    /// `change` is 1 for `Lend` and -1 for `Unlend`.
    pub(super) fn on_lend(
        &self,
        object: ObjectId,
        borrower: ProcessId,
        change: i64,
    ) -> Result<(), Corrupt> {
        let borrower = self.named_peer(borrower)?;
        let mut ledger = lock(&self.core().ledger);
        if borrower.is_closed() {
            return Ok(());
        }
        self.audit_now_and_then(&ledger)?;
        let freed = ledger.lend(self.id(), borrower.id(), object, change)?;
        drop(ledger);
        self.core().drop_later(freed);
        Ok(())
    }

    pub(super) fn on_claim(&self, object: ObjectId, lender: ProcessId) -> Result<(), Corrupt> {
        let lender = self.named_peer(lender)?;
        let mut ledger = lock(&self.core().ledger);
        // What a closed lender has lent is ended by `Settled`.
        let lender = Some(lender.id()).filter(|_| !lender.is_closed());
        self.audit_now_and_then(&ledger)?;
        ledger.claim(self.id(), lender, object)
    }

    /// Answers `Settle`, once all that `lender` has sent to this process has been claimed.
    pub(super) fn settle_with(self: Arc<Self>, lender: Arc<Self>) {
        use crate::Executor;
        let mut waiting = None;
        let settle = std::future::poll_fn(move |cx| {
            waiting.replace(lender.senders.register(cx.waker()));
            if !lender.is_linked() && !lender.is_closed() {
                return std::task::Poll::Pending;
            }
            lender.drain();
            self.account().introductions.fetch_sub(1, Relaxed);
            self.send_control(Frame::Settled { lender: lender.id() });
            std::task::Poll::Ready(())
        });
        crate::InlineExecutor.spawn(Box::pin(settle));
    }

    pub(super) fn on_settled(&self, lender: ProcessId) {
        let freed = lock(&self.core().ledger).settle(lender, self.id());
        self.core().drop_later(freed);
        self.core().reference_ended();
    }

    /// Ends all that a closed peer held, and asks those it lent to for their claims.
    pub(super) fn release_references(&self) {
        let mut ledger = lock(&self.core().ledger);
        for end in ledger.objects_of(self.id()).filter_map(|object| object.stream_end.get()) {
            end.holder_died.store(true, Relaxed);
        }
        let (freed, borrowers) = ledger.remove_process(self.id());
        drop(ledger);
        self.core().drop_later(freed);
        self.core().reference_ended();
        for borrower in borrowers {
            self.core().peer(borrower, None).send_control(Frame::Settle { lender: self.id() });
        }
    }
}
