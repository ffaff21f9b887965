//! What the daemon, the forker, the zygotes and the command share beneath Binder.
//!
//! This is for Bindery's own crates, and as Rust it is no promise, but for the path `host::Home`,
//! which released programs import.
//!
//! The bytes that a zygote or an app sends or receives are a promise, since apps are built apart
//! from the system. `zygote.rs` says how they may change.

pub mod backup;
pub mod family;
mod home;
pub mod inherited;
mod paths;
pub mod programs;
mod project;
#[cfg(test)]
mod protocol_tests;
mod records;
mod zygote;

pub use home::{Home, HomeError, HomeLock, whole_file};
pub use paths::{path_from_text, path_to_text};
pub use project::assemble_app;
pub use records::{ComponentKind, Level, MAX_MESSAGE_BYTES, MAX_NAME_BYTES, Record, RecordBody};
pub use records::{monotonic_nanos, pieces, truncate};
pub use zygote::{ClassName, Exit, ForkRequest, LogFds, ZygoteOrders, ZygoteReport, ZygoteTask};
pub use zygote::{MAX_SURVEY_BYTES, PROTOCOL_VERSION, SERVED_VERSIONS};
pub use zygote::{STAND_IN_VARIABLE, ZYGOTE_VARIABLE};
