//! Bindery's system server: the activity manager, the package manager and the forker.
//!
//! [`Daemon`] boots a system in a home and serves it until it is shut down. `bindery boot` is
//! little more than that.
//!
//! ```no_run
//! use bindery_server::{Daemon, Home, Settings};
//!
//! let mut settings = Settings::default();
//! settings.set("isolation=required")?;
//! Daemon::boot(&Home::new("/var/lib/kiosk"), settings)?.run()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Stand-ins, the display driver and the starts of a policy's services run in the daemon's own
//! executable, so they need a system that `bindery` has booted.
//!
//! Inside, `manager` decides and does no I/O; `shell` is the one thread that owns it and carries
//! its decisions out, through `spawner` for processes and through Binder for calls.

mod backup;
mod broker;
mod calling;
mod compositor;
mod daemon;
mod decor;
mod detach;
mod disk;
mod display;
mod dropbox;
mod durable;
mod fonts;
mod forker;
mod groups;
mod logs;
mod manager;
mod oom_scores;
mod packages;
mod procfs;
mod sandbox;
mod screen;
mod settings;
mod shell;
mod spawner;
mod supervisor;
mod sys;
mod tenancy;
mod text_file;
mod turns;
mod versioned;

pub use bindery_proto::{Home, HomeError};

pub use crate::daemon::{Daemon, Error};
pub use crate::settings::{ConfigError, SettingError, Settings};

/// For the `bindery` command, its tests and the benchmarks. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::broker::{
        LoneBroker, LoneBrokerOptions, PolicyError, become_service_if_asked, check_policy,
    };
    pub use crate::compositor::{Format, Pixels, RoundRect, Source, Surface, paint};
    pub use crate::display::protocol as display;
    pub use crate::dropbox::read_dropbox;
    pub use crate::fonts::fonts_of;
    pub use crate::packages::{
        ArchiveError, Carried, CarriedKind, ComponentOutline, InspectError, Inspection, Key,
        KeyError, Packed, can_be_carried, check_manifest, inspect, is_package_name, list_carried,
        pack, signer_of,
    };
    pub use crate::procfs::is_stopped;
    pub use crate::sandbox::{IsolationReport, LayerReport, ProtectionReport, sandbox_shows};
    pub use crate::settings::{IsolationMode, parse_file_mode};
    pub use crate::sys::{PidFd, release_code};
}
