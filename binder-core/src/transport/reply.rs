//! Answering the peer's two-way calls, and reading its answers.

use super::Peer;
use super::body::Body;
use super::frame::Frame;
use super::sending::{Sending, Urgency, queue_full};
use crate::object::{Outcome, Request};
use crate::{
    Error, Exception, ExceptionKind, Executor, InlineExecutor, Limit, Limits, Parcel, ParcelError,
    Result, TransportError, WhenFull, lock,
};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Poll, Waker};

const OK: u32 = 0;
const EXCEPTION: u32 = 1;
const UNKNOWN_CODE: u32 = 2;
const DEAD_OBJECT: u32 = 3;
const CANCELLED: u32 = 4;
const LIMIT_EXCEEDED: u32 = 5;
const QUEUE_FULL: u32 = 6;
const OS_ERROR: u32 = 7;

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
                let limit = Limit::ALL.get(body.read::<u32>()? as usize).copied();
                let limit =
                    limit.ok_or_else(|| ParcelError::invalid("a reply names no known limit"))?;
                TransportError::LimitExceeded { limit, value: body.read()?, max: body.read()? }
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
            body.write(
                &(0_u32..)
                    .zip(Limit::ALL)
                    .find(|known| known.1 == limit)
                    .map_or(0, |known| known.0),
            );
            body.write(&value);
            body.write(&max);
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
        let watcher = lock(&self.peer.open_calls).close(self.call);
        drop(watcher);
        let (status, parcel) = encode(outcome);
        let mut sending = Sending::new(self.peer, parcel, Urgency::Awaited);
        let frame = Frame::Reply { call: self.call, status };
        let sent = match sending.check() {
            Ok(()) => sending.poll(frame, WhenFull::Wait, Waker::noop()),
            Err(error) => Poll::Ready(Err(error)),
        };
        match sent {
            Poll::Ready(Ok(())) => {}
            Poll::Ready(Err(error)) => send_failure(sending.peer(), self.call, error),
            Poll::Pending => send_later(sending, self.call, status),
        }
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
    let cost = sending.len() + sending.charge();
    let limit = super::segments::budget(peer.limits());
    let waiting = peer.delayed_replies.load(Relaxed) + cost;
    if status == OK && waiting > limit {
        log::warn!(target: "Binder", "{} is not reading its replies", peer.identity());
        return send_failure(&peer, call, queue_full(waiting, limit).into());
    }
    // Errors are small, so a caller that keeps to its own queue's limit never gets this far.
    if waiting > limit.saturating_mul(2).saturating_add(peer.limits().queue_bytes.saturating_mul(4))
    {
        return peer.cut_off("it keeps calling and reads no replies");
    }
    peer.delayed_replies.fetch_add(cost, Relaxed);
    InlineExecutor.spawn(Box::pin(async move {
        let frame = Frame::Reply { call, status };
        let sent = std::future::poll_fn(|cx| sending.poll(frame, WhenFull::Wait, cx.waker())).await;
        peer.delayed_replies.fetch_sub(cost, Relaxed);
        if let Err(error) = sent {
            send_failure(&peer, call, error);
        }
    }));
}
