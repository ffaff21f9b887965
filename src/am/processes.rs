//! `am crash` and `am send-trim-memory`.

use anyhow::Result;
use bindery_proto::app::TrimLevel;

use crate::system::{System, UserArg};

const LEVELS: [TrimLevel; 7] = [
    TrimLevel::RUNNING_MODERATE,
    TrimLevel::RUNNING_LOW,
    TrimLevel::RUNNING_CRITICAL,
    TrimLevel::UI_HIDDEN,
    TrimLevel::BACKGROUND,
    TrimLevel::MODERATE,
    TrimLevel::COMPLETE,
];

/// Make a process crash, and return once it is gone
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am crash org.example.app")]
pub(super) struct Crash {
    #[command(flatten)]
    user: UserArg,
    /// A package, the name of a process, or a pid
    process: String,
}

/// Have a process's components get onTrimMemory
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am send-trim-memory org.example.app RUNNING_LOW")]
pub(super) struct SendTrimMemory {
    #[command(flatten)]
    user: UserArg,
    /// A package, the name of a process, or a pid
    process: String,
    /// HIDDEN, RUNNING_MODERATE, RUNNING_LOW, RUNNING_CRITICAL, BACKGROUND, MODERATE or COMPLETE
    #[arg(value_parser = parse_level)]
    level: TrimLevel,
}

impl Crash {
    pub(super) fn run(self) -> Result<()> {
        let manager = System::connect()?.process_manager()?;
        Ok(manager.crash_application(&self.process, self.user.or_current())?)
    }
}

impl SendTrimMemory {
    pub(super) fn run(self) -> Result<()> {
        let Self { user, process, level } = self;
        let manager = System::connect()?.process_manager()?;
        Ok(manager.set_process_memory_trim_level(&process, user.or_current(), level)?)
    }
}

/// Android's command takes a level's number too.
fn parse_level(text: &str) -> Result<TrimLevel, String> {
    let name = if text == "HIDDEN" { "UI_HIDDEN" } else { text };
    let is_meant = |level: &TrimLevel| level.name() == Some(name) || text.parse() == Ok(level.0);
    LEVELS.into_iter().find(is_meant).ok_or_else(|| {
        let names: Vec<_> = LEVELS.iter().filter_map(|level| level.name()).collect();
        format!("Unknown level option; there are {}", names.join(", "))
    })
}
