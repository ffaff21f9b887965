//! Bindery's system server: the activity manager, the package manager and the forker.
//!
//! [`Daemon`] boots a system in a home and serves it until it is shut down. `bindery boot` is
//! little more than that.
//!
//! Inside, `manager` decides and does no I/O; `shell` is the one thread that owns it and carries
//! its decisions out, through `launcher` for processes and through Binder for calls.

mod backup;
mod daemon;
mod durable;
mod forker;
mod launcher;
mod logs;
mod manager;
pub mod packages;
mod sandbox;
mod settings;
mod shell;
mod supervisor;
mod sys;
mod text_file;
mod windows;

pub use crate::daemon::{Daemon, Error};
pub use crate::sandbox::{
    IsolationLayer, IsolationMode, IsolationReport, LayerReport, PathGrant, ProtectionReport,
};
pub use crate::settings::*;
#[doc(hidden)]
pub use crate::sys::PidFd;
#[doc(hidden)]
pub use crate::windows::Painter;
