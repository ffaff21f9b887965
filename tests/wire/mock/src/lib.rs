//! A peer that follows `docs/wire-protocol.md`, and shares no code with `bindery-binder`.
//!
//! It is for tests and fuzzing: it panics where a real peer would return an error, and it checks
//! nothing that it is told to send.

mod broker;
mod frame;
mod link;
mod sys;

pub use broker::{BrokerSocket, Details, Identity, Limits, Welcome, varint};
pub use frame::{Entry, Frame, ObjectId, interface_token, kind, sized_bytes};
pub use link::{CHUNK_BYTES, CHUNK_PAYLOAD, Link, MEMORY_BYTES, word};
pub use sys::{Memory, memory_file, send_packet};

use std::time::Duration;

/// How long any wait may take before the test fails.
pub const PATIENCE: Duration = Duration::from_secs(60);
