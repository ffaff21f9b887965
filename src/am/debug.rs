//! `am set-debug-app`, and what `am start -D` shares with it.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use bindery_proto::app::ActivityManagerProxy;
use serde_json::Value;

use super::USER_ALL;
use crate::output::{announce, warn};
use crate::system::System;

const START_DEADLINE: Duration = Duration::from_secs(60);
const PAUSE: Duration = Duration::from_millis(50);

/// Stop an app, and have its next process be one for debugging, which gets no ANR
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery am set-debug-app -w org.example.app")]
pub(super) struct SetDebugApp {
    /// Have it wait for a debugger; `bindery logcat` then shows its pid
    #[arg(short = 'w')]
    wait: bool,
    /// And every later one, until `clear-debug-app` or the next boot
    #[arg(long)]
    persistent: bool,
    /// A package, or the name of a process such as org.example.app:sync
    process: String,
}

impl SetDebugApp {
    pub(super) fn run(self) -> Result<()> {
        let (system, Self { wait, persistent, process }) = (System::connect()?, self);
        system.process_manager()?.set_debug_app(Some(&process), wait, persistent)?;
        let package = process.split(':').next().unwrap_or_default();
        system.activity_manager()?.force_stop_package(package, USER_ALL)?;
        super::absent::hint(&system, package, USER_ALL).into_iter().for_each(warn);
        Ok(())
    }
}

pub(super) fn clear(system: &System) -> Result<()> {
    Ok(system.process_manager()?.set_debug_app(None, false, false)?)
}

/// Says how to attach, once a process of this name has begun to wait.
pub(super) fn announce_pid(manager: &ActivityManagerProxy, name: &str) -> Result<()> {
    let began = Instant::now();
    while began.elapsed() < START_DEADLINE {
        let processes: Vec<Value> = serde_json::from_str(&manager.dump("processes")?)?;
        let mut named = processes.iter().filter(|process| process["name"] == name);
        if let Some(process) = named.find(|process| process["waits_for_debugger"] == true) {
            announce(format_args!("Waiting for a debugger: gdb -p {}", process["pid"]));
            return Ok(());
        }
        thread::sleep(PAUSE);
    }
    warn(format_args!("{name} has not begun to wait in {START_DEADLINE:?}; see `bindery logcat`"));
    Ok(())
}
