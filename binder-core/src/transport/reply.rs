//! Answering the peer's two-way calls, and reading its answers.

use super::Peer;
use super::body::Body;
use super::frame::Frame;
use super::outgoing::Bell;
use super::sending::{Sending, Urgency, queue_full};
use crate::account::{Grant, Share};
use crate::object::{Outcome, Request};
use crate::{
    Error, Exception, ExceptionKind, Executor, InlineExecutor, Limit, Limits, Parcel, ParcelError,
    Result, TransportError, WhenFull, lock,
};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Poll, Waker};

pub(super) const OK: u32 = 0;
const EXCEPTION: u32 = 1;
const UNKNOWN_CODE: u32 = 2;
const DEAD_OBJECT: u32 = 3;
const CANCELLED: u32 = 4;
const LIMIT_EXCEEDED: u32 = 5;
const QUEUE_FULL: u32 = 6;
const OS_ERROR: u32 = 7;

/// The task that keeps a reply until there is room for it.
const WAITING_REPLY_BYTES: usize = 512;
/// No error of Binder's own is larger.
const SMALL_ERROR_BYTES: usize = 256;

#[derive(Debug)]
pub(super) struct Reply {
    pub(super) status: u32,
    pub(super) body: Body,
    /// Why this process could not take it.
    pub(super) fault: Option<Box<TransportError>>,
}

impl Reply {
    #[inline]
    pub(super) fn into_result(self, request: Request, limits: &Limits) -> Result<Body> {
        match self.fault {
            None if self.status == OK => Ok(self.body),
            None => Err(self.read_error(request, limits).unwrap_or_else(|unreadable| unreadable)),
            Some(fault) => Err(Error::Transport(*fault)),
        }
    }

    #[cold]
    fn read_error(&self, request: Request, limits: &Limits) -> Result<Error> {
        let mut body = self.body.reader(limits);
        Ok(Error::Transport(match self.status {
            EXCEPTION => {
                let kind = ExceptionKind::from_codes(body.read()?, body.read()?);
                return Ok(Exception::new(kind, body.read::<String>()?).into());
            }
            UNKNOWN_CODE => request.unknown_transaction(),
            DEAD_OBJECT => TransportError::DeadObject,
            CANCELLED => TransportError::Cancelled,
            LIMIT_EXCEEDED => {
                let known = |number: u32| Limit::ALL.get(number as usize).copied();
                let (nearest, value, max) = (known(body.read()?), body.read()?, body.read()?);
                let exact = if body.has_more() { known(body.read()?) } else { None };
                let unknown = || ParcelError::invalid("a reply names no known limit");
                let limit = exact.or(nearest).ok_or_else(unknown)?;
                TransportError::LimitExceeded { limit, value, max }
            }
            QUEUE_FULL => TransportError::QueueFull { queued: body.read()?, max: body.read()? },
            OS_ERROR => TransportError::Os { errno: body.read()?, action: body.read()? },
            status => {
                return Err(ParcelError::invalid(format!("a reply has the status {status}")).into());
            }
        }))
    }
}

#[inline]
fn encode(outcome: Outcome) -> (u32, Parcel) {
    match outcome {
        Outcome::Reply(parcel) => (OK, parcel),
        Outcome::UnknownCode => (UNKNOWN_CODE, Parcel::new()),
        Outcome::Raised(exception) => encode_error(exception.into()),
        Outcome::Failed(error) => encode_error(error.into()),
    }
}

#[cold]
fn encode_error(error: Error) -> (u32, Parcel) {
    let mut body = Parcel::new();
    let status = match error {
        Error::Transport(TransportError::DeadObject) => DEAD_OBJECT,
        Error::Transport(TransportError::Cancelled) => CANCELLED,
        Error::Transport(TransportError::LimitExceeded { limit, value, max }) => {
            body.write(&number_of(limit.known_to_all()));
            body.write(&value);
            body.write(&max);
            if limit != limit.known_to_all() {
                body.write(&number_of(limit));
            }
            LIMIT_EXCEEDED
        }
        Error::Transport(TransportError::QueueFull { queued, max }) => {
            body.write(&queued);
            body.write(&max);
            QUEUE_FULL
        }
        Error::Transport(TransportError::Os { action, errno }) => {
            body.write(&errno);
            body.write(&action);
            OS_ERROR
        }
        other => {
            let exception = other.into_exception();
            body.write(&exception.kind().code());
            body.write(&exception.kind().service_code());
            body.write(exception.message());
            EXCEPTION
        }
    };
    (status, body)
}

fn number_of(limit: Limit) -> u32 {
    (0..).zip(Limit::ALL).find(|(_, known)| *known == limit).map_or(0, |(number, _)| number)
}

/// The duty to answer one call.
#[derive(Debug)]
pub(crate) struct Responder {
    peer: Arc<Peer>,
    call: u32,
}

impl Responder {
    #[inline]
    pub(super) fn new(peer: Arc<Peer>, call: u32) -> Self {
        Self { peer, call }
    }

    #[inline]
    pub(crate) fn peer(&self) -> &Arc<Peer> {
        &self.peer
    }

    /// Sends the answer, now or once there is room. It never waits.
    #[inline]
    pub(crate) fn send(self, outcome: Outcome) {
        match outcome {
            Outcome::Reply(mut parcel) => self.peer.answer(self.call, &mut parcel),
            failure => {
                self.peer.close_call(self.call);
                send_answer(&self.peer, self.call, failure);
            }
        }
    }
}

impl Peer {
    #[inline]
    fn close_call(&self, call: u32) {
        let watcher = lock(&self.open_calls).close(call);
        drop(watcher);
    }

    /// `Responder::send` for a success.
    #[inline]
    pub(super) fn answer(self: &Arc<Self>, call: u32, reply: &mut Parcel) {
        self.close_call(call);
        let frame = Frame::Reply { call, status: OK };
        let send = |bytes| self.try_send_short((frame, None), bytes, Bell::Ring);
        if !reply.short_bytes(self.limits()).is_some_and(send) {
            send_answer(self, call, Outcome::Reply(std::mem::replace(reply, Parcel::unused())));
        }
    }
}

fn send_answer(peer: &Arc<Peer>, call: u32, outcome: Outcome) {
    let (status, parcel) = encode(outcome);
    let mut sending = Sending::new(Arc::clone(peer), parcel, Urgency::Awaited);
    let sent = match sending.check() {
        Ok(()) => sending.poll(Frame::Reply { call, status }, WhenFull::Wait, Waker::noop()),
        Err(error) => Poll::Ready(Err(error)),
    };
    match sent {
        Poll::Ready(Ok(())) => {}
        Poll::Ready(Err(error)) => send_failure(peer, call, error),
        Poll::Pending => send_later(sending, call, status),
    }
}

/// Tells the caller why its reply could not be sent.
#[cold]
fn send_failure(peer: &Arc<Peer>, call: u32, error: Error) {
    if !error.is_dead_object() {
        let (status, parcel) = encode_error(error);
        send_later(Sending::new(Arc::clone(peer), parcel, Urgency::Awaited), call, status);
    }
}

/// Keeps a reply until there is room for it, as long as the caller does not make too many wait.
#[cold]
fn send_later(mut sending: Sending, call: u32, status: u32) {
    let peer = Arc::clone(sending.peer());
    sending.shrink();
    let cost = sending.len() + sending.charge();
    let limit = super::segments::budget(peer.limits());
    let waiting = peer.delayed_replies.load(Relaxed) + cost;
    let may_be_refused = status == OK || sending.len() > SMALL_ERROR_BYTES;
    let charged = if may_be_refused && waiting > limit {
        Err(queue_full(waiting, limit))
    } else {
        WaitingReply::charge(&peer, &sending, may_be_refused)
    };
    let charge = match charged {
        Ok(charge) => charge,
        Err(error) => {
            peer.warn(format_args!("{} is not reading its replies", peer.identity()));
            return send_failure(&peer, call, error.into());
        }
    };
    // Errors are small, so a caller that keeps to its own queue's limit never gets this far.
    let most = limit.saturating_mul(2).saturating_add(peer.limits().queue_bytes.saturating_mul(4));
    if waiting > most || peer.account().memory.is_overdrawn() {
        return peer.cut_off("it keeps calling and reads no replies");
    }
    peer.delayed_replies.fetch_add(cost, Relaxed);
    InlineExecutor.spawn(Box::pin(async move {
        let frame = Frame::Reply { call, status };
        let sent = std::future::poll_fn(|cx| sending.poll(frame, WhenFull::Wait, cx.waker())).await;
        peer.delayed_replies.fetch_sub(cost, Relaxed);
        drop((sending, charge));
        if let Err(error) = sent {
            send_failure(&peer, call, error);
        }
    }));
}

/// What a reply that waits for room is charged to its caller's app.
struct WaitingReply {
    peer: Arc<Peer>,
    grant: Grant,
    unrefusable_bytes: usize,
    descriptors: usize,
}

impl WaitingReply {
    fn charge(
        peer: &Arc<Peer>,
        sending: &Sending,
        may_be_refused: bool,
    ) -> Result<Self, TransportError> {
        let descriptors = sending.descriptors();
        peer.charge_descriptors(descriptors)?;
        let (memory, bytes) = (&peer.account().memory, WAITING_REPLY_BYTES + sending.heap_bytes());
        let grant = Grant::default();
        let mut charge = Self { peer: Arc::clone(peer), grant, unrefusable_bytes: 0, descriptors };
        if may_be_refused {
            memory.grow(&mut charge.grant, bytes, Share::Small, sending.len())?;
        } else {
            memory.charge_anyway(bytes);
            charge.unrefusable_bytes = bytes;
        }
        Ok(charge)
    }
}

impl Drop for WaitingReply {
    fn drop(&mut self) {
        self.peer.account().memory.refund(self.unrefusable_bytes);
        self.peer.account().descriptors.subtract(self.descriptors);
        self.peer.release(std::mem::take(&mut self.grant));
    }
}
