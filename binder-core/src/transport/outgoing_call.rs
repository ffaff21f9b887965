//! A call to another process, from marshalling to its reply. Blocking and async calls are the same
//! state machine, and differ in how they wait.

use super::body::Body;
use super::frame::Frame;
use super::sending::{Sending, Urgency, queue_full};
use super::{Parker, Patience, Peer};
use crate::calling::CallContext;
use crate::channel::CallerState;
use crate::interrupt::Interrupts;
use crate::object::{Proxy, Request};
use crate::options::Timeout;
use crate::process::TimerKey;
use crate::trace::Span;
use crate::trace::event::{Call, Link};
use crate::wakers::Registration;
use crate::{CallOptions, Error, ExceptionKind, Parcel, Result, TransportError, WhenFull, lock};
use std::sync::Arc;
use std::task::{Poll, Waker, ready};
use std::time::Instant;

pub(crate) struct OutgoingCall<'a> {
    proxy: &'a Proxy,
    request: Request,
    options: &'a CallOptions,
    timeout: Option<Timeout>,
    chain: u64,
    /// `None` once it has been sent.
    sending: Option<Sending>,
    /// Its place in the peer's table, while it has one.
    number: Option<u32>,
    awaiting_credit: Option<Registration>,
    awaiting_cancel: Option<Registration>,
    timer: Option<TimerKey>,
}

impl<'a> OutgoingCall<'a> {
    pub(crate) fn new(
        proxy: &'a Proxy,
        request: Request,
        parcel: Parcel,
        options: &'a CallOptions,
    ) -> Self {
        let (chain, answers_peer) = CallContext::chain_towards(proxy.peer());
        let urgency =
            if answers_peer && !request.oneway { Urgency::Awaited } else { Urgency::Normal };
        let mut call = Self::sent(proxy, request, options, None, 0);
        (call.number, call.chain) = (None, chain);
        call.sending = Some(Sending::new(Arc::clone(proxy.peer()), parcel, urgency));
        call
    }

    /// A call that has been sent the short way.
    pub(super) fn sent(
        proxy: &'a Proxy,
        request: Request,
        options: &'a CallOptions,
        timeout: Option<Timeout>,
        number: u32,
    ) -> Self {
        Self {
            proxy,
            request,
            options,
            timeout,
            chain: 0,
            sending: None,
            number: Some(number),
            awaiting_credit: None,
            awaiting_cancel: None,
            timer: None,
        }
    }

    fn deadline(&self) -> Option<Instant> {
        self.timeout.map(|timeout| timeout.deadline)
    }

    fn peer(&self) -> &'a Arc<Peer> {
        self.proxy.peer()
    }

    fn span(&self) -> Span {
        let Request { info, code, oneway } = self.request;
        Span::of_call(Link::Calls, Call { peer: self.peer().id(), code, oneway }, info)
    }

    /// Makes the call on this thread, which serves the calls of its chain meanwhile.
    pub(crate) fn wait(mut self) -> Result<Body> {
        self.check()?;
        let _span = self.span();
        Parker::with_current(|parker, waker| {
            let core = self.peer().core();
            let _in_chain = (!self.request.oneway).then(|| {
                if self.chain == 0 {
                    self.chain = parker.take_chain(core);
                }
                let membership =
                    core.join_chain(self.chain, parker, self.peer().id(), self.request);
                if let Some(sending) = self.sending.as_mut().filter(|_| membership.is_nested) {
                    sending.urgency = Urgency::Nested;
                }
                membership
            });
            self.resume(parker, waker)
        })
    }

    /// Goes on waiting, on a thread that is in the call's chain.
    #[inline(never)]
    pub(super) fn resume(&mut self, parker: &Parker, waker: &Waker) -> Result<Body> {
        let mut interrupts = Interrupts::default();
        loop {
            if self.sending.is_none() && self.number.is_some() {
                self.peer().drain();
            }
            parker.reset();
            if let Poll::Ready(result) = self.poll(waker, CallerState::Awake) {
                return result;
            }
            if let Some(nested) = parker.take_nested() {
                nested.serve(Patience::Fails);
                continue;
            }
            let until = interrupts.limit(self.deadline())?;
            match self.number.filter(|_| self.sending.is_none()) {
                Some(number) => parker.wait_for_reply(self.peer(), number, until),
                None => parker.park(until),
            }
        }
    }

    /// Makes the call with no thread waiting: the pool takes the reply, and wakes the task.
    pub(crate) async fn finish(mut self) -> Result<Body> {
        self.check()?;
        // A span is one thread's, so that of an async call is only its beginning.
        drop(self.span());
        std::future::poll_fn(|cx| {
            let polled = self.poll(cx.waker(), CallerState::Absent);
            if polled.is_pending()
                && let Some(deadline) = self.deadline()
            {
                self.clear_timer();
                self.timer = Some(self.peer().core().timers.set(deadline, cx.waker().clone()));
            }
            polled
        })
        .await
    }

    fn check(&mut self) -> Result<()> {
        if self.options.cancel.as_ref().is_some_and(|token| token.is_cancelled()) {
            return Err(TransportError::Cancelled.into());
        }
        self.timeout = if self.request.oneway {
            self.options.timeout.and_then(Timeout::after)
        } else {
            Timeout::of_two_way_call(self.options, self.peer())?
        };
        let deadline = self.deadline();
        let Some(sending) = &mut self.sending else { return Ok(()) };
        sending.deadline = deadline;
        sending.check()
    }

    fn poll(&mut self, waker: &Waker, caller: CallerState) -> Poll<Result<Body>> {
        let advanced = self.advance(waker, caller);
        // The handler may have failed only because its own calls have run out of this one's time.
        let has_handler_failed = matches!(&advanced, Poll::Ready(Err(Error::Exception(exception)))
            if exception.kind() == ExceptionKind::TransactionFailed);
        if has_handler_failed && let Some(error) = self.timed_out() {
            return Poll::Ready(Err(error));
        }
        if advanced.is_ready() {
            return advanced;
        }
        if let Some(token) = &self.options.cancel {
            self.awaiting_cancel = Some(token.waiters.register(waker));
            if token.is_cancelled() {
                return Poll::Ready(Err(TransportError::Cancelled.into()));
            }
        }
        self.timed_out().map_or(Poll::Pending, |error| Poll::Ready(Err(error)))
    }

    fn timed_out(&self) -> Option<Error> {
        let timeout = self.timeout.filter(|timeout| Instant::now() >= timeout.deadline)?;
        Some(TransportError::TimedOut { after: timeout.after }.into())
    }

    fn advance(&mut self, waker: &Waker, caller: CallerState) -> Poll<Result<Body>> {
        if self.sending.is_some() {
            ready!(self.send(waker, caller))?;
        }
        let Some(number) = self.number else { return Poll::Ready(Ok(Body::default())) };
        let peer = self.peer();
        let mut calls = lock(&peer.calls);
        let Some(reply) = calls.poll(number, waker) else {
            // A peer's last replies are read before it counts as closed.
            return if peer.is_closed() {
                Poll::Ready(Err(TransportError::DeadObject.into()))
            } else {
                Poll::Pending
            };
        };
        let (_, charged) = calls.load();
        drop(calls);
        self.number = None;
        if charged <= peer.limits().queue_bytes / 2 {
            peer.credit_waiters.wake_all();
        }
        Poll::Ready(reply.into_result(self.request, peer.limits()))
    }

    fn send(&mut self, waker: &Waker, caller: CallerState) -> Poll<Result<()>> {
        let (target, code, token) = (self.proxy.id(), self.request.code, self.request.info.token);
        let frame = if self.request.oneway {
            Frame::Oneway { target, code, token }
        } else {
            let call = ready!(self.take_number(waker, caller))?;
            Frame::Call { call, target, code, token, chain: self.chain, knows_tags: true }
        };
        if let Some(sending) = &mut self.sending {
            ready!(sending.poll(frame, self.options.when_full, waker))?;
        }
        self.sending = None;
        Poll::Ready(Ok(()))
    }

    /// Waits for the link and for credit, and says how the reply is to be announced.
    fn take_number(&mut self, waker: &Waker, caller: CallerState) -> Poll<Result<u32>> {
        if let Some(number) = self.number {
            return Poll::Ready(Ok(number));
        }
        let peer = self.peer();
        let Some(sending) = &self.sending else { return Poll::Pending };
        let (charge, limit) =
            (sending.charge(), super::calls::credit(peer.limits(), sending.urgency));
        let may_wait =
            self.options.when_full == WhenFull::Wait && sending.urgency != Urgency::Nested;
        let mut registered = false;
        loop {
            if peer.is_closed() {
                return Poll::Ready(Err(TransportError::DeadObject.into()));
            }
            if let Some(link) = peer.link() {
                let begun = lock(&peer.calls).begin(charge, limit, waker);
                match begun {
                    Ok(number) => {
                        link.inward.expect_reply(&link.memory, number, caller);
                        (self.number, self.awaiting_credit) = (Some(number), None);
                        return Poll::Ready(Ok(number));
                    }
                    Err(queued) if !may_wait => {
                        return Poll::Ready(Err(queue_full(queued, limit).into()));
                    }
                    Err(_) => {}
                }
            }
            if std::mem::replace(&mut registered, true) {
                return Poll::Pending;
            }
            self.awaiting_credit = Some(peer.credit_waiters.register(waker));
        }
    }

    #[cold]
    fn give_up(&mut self, number: u32) {
        let peer = self.peer();
        let mut calls = lock(&peer.calls);
        let was_sent = self.sending.is_none();
        let reply = if was_sent { calls.abandon(number) } else { calls.end(number) };
        // Done under the lock: once the reply has come, the number may be another call's.
        if was_sent
            && reply.is_none()
            && let Some(link) = peer.link()
        {
            link.inward.abandon(&link.memory, number);
            peer.send_control(Frame::Cancel { call: number });
        }
        drop(calls);
        drop(reply);
        peer.drain();
        peer.credit_waiters.wake_all();
    }

    fn clear_timer(&mut self) {
        if let Some(timer) = self.timer.take() {
            self.peer().core().timers.cancel(timer);
        }
    }
}

impl Drop for OutgoingCall<'_> {
    fn drop(&mut self) {
        self.clear_timer();
        if let Some(number) = self.number {
            self.give_up(number);
        }
    }
}
