//! The link between this process and one other.
//!
//! Locks are taken in this order, and none is held while users' code or a waker runs:
//! a peer's `incoming`, its `proxies` or `calls`, its `outgoing`, its `segments`.

mod admission;
mod body;
mod buffers;
mod calls;
mod conversation;
mod copy_ahead;
mod courtesy;
mod crowd;
mod frame;
mod in_flight;
mod incoming_call;
mod invocation;
mod link;
mod listening;
mod open_calls;
mod outgoing;
mod outgoing_call;
mod parker;
mod peer;
mod receive;
mod references;
mod reply;
mod segments;
mod sending;
mod short_call;
mod spin;

pub(crate) use body::Body;
pub(crate) use conversation::Conversation;
pub(crate) use copy_ahead::CopiedAhead;
pub(crate) use courtesy::Courtesy;
pub(crate) use crowd::Crowd;
pub(crate) use frame::INLINE_BYTES;
pub(crate) use in_flight::InFlight;
pub(crate) use incoming_call::{Executed, IncomingCall, Patience};
pub(crate) use link::LinkFds;
pub(crate) use listening::Whereabouts;
pub(crate) use outgoing_call::OutgoingCall;
pub(crate) use parker::Parker;
pub(crate) use peer::Peer;
pub(crate) use reply::Responder;
pub(crate) use segments::{SegmentLease, budget as segment_budget};
pub(crate) use short_call::{call, call_oneway};
pub(crate) use spin::Wait;
