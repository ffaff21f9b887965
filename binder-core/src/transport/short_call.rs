//! Blocking calls. One of a few bytes takes a short way for as long as all goes as it usually does,
//! and becomes an `OutgoingCall` at the first thing that does not.

use super::body::Body;
use super::courtesy::Courtesy;
use super::frame::{Contents, Frame};
use super::outgoing::Bell;
use super::reply::OK;
use super::sending::Urgency;
use super::{OutgoingCall, Parker, Peer};
use crate::calling::CallContext;
use crate::channel::CallerState;
use crate::interrupt::Interrupts;
use crate::object::{Proxy, Request};
use crate::options::Timeout;
use crate::parcel::PooledBuffer;
use crate::trace::sink;
use crate::{CallOptions, Parcel, Result, lock};
use std::sync::Arc;
use std::task::Waker;
use std::time::Instant;

#[inline]
fn short_bytes<'a>(peer: &Peer, parcel: &'a Parcel, options: &CallOptions) -> Option<&'a [u8]> {
    parcel.short_bytes(peer.limits()).filter(|_| options.cancel.is_none() && !sink::is_on())
}

/// Returns once the call is queued.
pub(crate) fn call_oneway(
    proxy: &Proxy,
    request: Request,
    parcel: &mut Parcel,
    options: &CallOptions,
) -> Result<()> {
    let frame = Frame::Oneway { target: proxy.id(), code: request.code, token: request.info.token };
    if let Some(bytes) = short_bytes(proxy.peer(), parcel, options)
        && proxy.peer().try_send_short((frame, None), bytes, Bell::Ring)
    {
        return Ok(());
    }
    take_long_way(proxy, request, parcel, options).map(drop)
}

#[inline(never)]
fn take_long_way(
    proxy: &Proxy,
    request: Request,
    parcel: &mut Parcel,
    options: &CallOptions,
) -> Result<Body> {
    OutgoingCall::new(proxy, request, std::mem::replace(parcel, Parcel::unused()), options).wait()
}

/// Fills `reply`. The thread serves the calls of its chain meanwhile.
pub(crate) fn call(
    proxy: &Proxy,
    request: Request,
    (parcel, reply): (&mut Parcel, &mut Body),
    options: &CallOptions,
) -> Result<()> {
    let mut ending = Ending::Unsent;
    if let Some(bytes) = short_bytes(proxy.peer(), parcel, options) {
        let call = ShortCall {
            proxy,
            request,
            options,
            timeout: Timeout::of_two_way_call(options, proxy.peer())?,
        };
        Parker::with_current(|parker, waker| call.make(bytes, reply, (parker, waker), &mut ending));
    }
    match ending {
        Ending::Answered => return Ok(()),
        Ending::Unsent => *reply = take_long_way(proxy, request, parcel, options)?,
        Ending::Awaited(result) => *reply = result?,
    }
    Ok(())
}

struct ShortCall<'a> {
    proxy: &'a Proxy,
    request: Request,
    options: &'a CallOptions,
    timeout: Option<Timeout>,
}

/// How far the short way has led.
enum Ending {
    Unsent,
    Answered,
    /// The call was sent, and its reply was waited for the long way.
    Awaited(Result<Body>),
}

impl ShortCall<'_> {
    #[inline(always)]
    fn make(
        &self,
        bytes: &[u8],
        reply: &mut Body,
        (parker, waker): (&Arc<Parker>, &Waker),
        ending: &mut Ending,
    ) {
        let Self { proxy, request, options, timeout } = *self;
        let (peer, deadline) = (proxy.peer(), timeout.map(|timeout| timeout.deadline));
        let (inherited, _) = CallContext::chain_towards(peer);
        let chain = if inherited == 0 { parker.take_chain(peer.core()) } else { inherited };
        let _in_chain = peer.core().join_chain(chain, parker, peer.id(), request);
        let (target, code, token) = (proxy.id(), request.code, request.info.token);
        let frame = |call| Frame::Call { call, target, code, token, chain, knows_tags: true };
        let courtesy = Courtesy::towards(peer);
        let holds_back = courtesy.as_ref().is_some_and(Courtesy::holds_bell_back);
        let bell = if holds_back { Bell::HoldBack } else { Bell::Ring };
        parker.reset();
        let Some(number) = peer.start_short_call(frame, deadline, bytes, (waker, bell)) else {
            return;
        };

        // This costs nothing while the peer is at work.
        parker.prepare_chain(peer.core());
        reply.inline = PooledBuffer::take();
        if !courtesy.as_ref().is_some_and(|courtesy| courtesy.give_way(peer))
            && !parker.has_nested()
            && let Ok(until) = Interrupts::default().limit(deadline)
        {
            parker.wait_for_reply(peer, number, until);
        }
        if peer.take_short_reply(number, &mut reply.inline).is_some() {
            *ending = Ending::Answered;
            return;
        }
        if holds_back {
            peer.ring_unless_noticed();
        }
        let mut call = OutgoingCall::sent(proxy, request, options, timeout, number);
        *ending = Ending::Awaited(call.resume(parker, waker));
    }
}

impl Peer {
    /// Returns the call's number, if there was room for it.
    #[inline(always)]
    fn start_short_call(
        self: &Arc<Self>,
        frame: impl FnOnce(u32) -> Frame,
        deadline: Option<Instant>,
        bytes: &[u8],
        (waker, bell): (&Waker, Bell),
    ) -> Option<u32> {
        let (link, limit) = (self.link()?, super::calls::credit(self.limits(), Urgency::Normal));
        let charge = Contents { bytes: bytes.len(), ..Contents::default() }.charge(0);
        let number = lock(&self.calls).begin(charge, limit, waker).ok()?;
        link.inward.expect_reply(&link.memory, number, CallerState::Awake);
        if self.try_send_short((frame(number), deadline), bytes, bell) {
            return Some(number);
        }
        let unasked_reply = lock(&self.calls).end(number);
        drop(unasked_reply);
        self.credit_waiters.wake_all();
        None
    }

    /// Ends a call, if its reply is the next frame, is a success and has a few bytes alone.
    #[inline(always)]
    fn take_short_reply(&self, number: u32, bytes: &mut Vec<u8>) -> Option<()> {
        let link = self.link()?;
        let mut incoming = lock(&self.incoming);
        let mut ring = incoming.ring;
        let (frame, contents) = self.peek(link, &mut ring)?;
        if !matches!(frame, Frame::Reply { call, status: OK } if call == number) {
            return None;
        }
        ring.read_onto(&link.memory, contents.bytes, bytes).ok()?;
        let charged = lock(&self.calls).end_unanswered(number)?;
        incoming.ring = ring;
        self.finish_frame(&mut incoming, link);
        drop(incoming);
        if charged <= self.limits().queue_bytes / 2 {
            self.credit_waiters.wake_all();
        }
        Some(())
    }
}
