//! The demo's throw-away system, which is removed however the demo ends.
//!
//! Signals are blocked and left to one thread, which cleans up before it lets them act. Even after
//! SIGKILL the daemon ends, since its standard input closes.

use std::path::PathBuf;
use std::process::Child;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Result, ensure};
use bindery_proto::host::Home;
use bindery_server::Settings;
use bindery_server::internal::PidFd;
use nix::sys::signal::{SigSet, Signal, kill, raise};
use nix::unistd::Pid;
use tempfile::TempDir;

use crate::boot::{self, Lifetime};
use crate::bundled;

const PATIENCE: Duration = Duration::from_secs(30);

pub(super) struct Stage {
    pub(super) home: Home,
    pub(super) daemon_pid: i32,
    /// Ready for `pm install`.
    pub(super) apps: Vec<PathBuf>,
    leftovers: Arc<Mutex<Option<Leftovers>>>,
}

/// What there is to clean up, in this order.
struct Leftovers {
    daemon: Child,
    folder: TempDir,
}

impl Stage {
    /// Must come before any thread, so that all of them inherit the blocked signals.
    pub(super) fn block_signals() -> Result<SigSet> {
        let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
        signals.thread_block()?;
        Ok(signals)
    }

    pub(super) fn set_up(signals: SigSet) -> Result<Self> {
        let (apps, home, leftovers) = boot_in_new_folder().inspect_err(|_| {
            // Ctrl-C also reaches a daemon that has not yet left the terminal. That is no failure.
            let _ = signals.thread_unblock();
        })?;

        let daemon_pid = leftovers.daemon.id().cast_signed();
        let leftovers = Arc::new(Mutex::new(Some(leftovers)));
        let stage = Self { home, daemon_pid, apps, leftovers: Arc::clone(&leftovers) };
        thread::Builder::new().name("signals".into()).spawn(move || {
            let Ok(signal) = signals.wait() else { return };
            // Held to the end, which keeps the main thread from reporting a failure.
            let mut leftovers = lock(&leftovers);
            let _ = leftovers.take().map(Leftovers::remove);
            let _ = signals.thread_unblock();
            let _ = raise(signal);
            // The signal was set to be ignored.
            std::process::exit(128 + signal as i32);
        })?;
        Ok(stage)
    }

    /// Never returns if a signal is the reason that the system has gone.
    pub(super) fn yield_to_interruption(&self) {
        drop(lock(&self.leftovers));
    }

    /// Ends the system, and checks that its files and all of `pids` are gone.
    pub(super) fn strike(self, pids: &[i32]) -> Result<()> {
        self.clean_up()?;
        for &pid in pids {
            ensure!(kill(Pid::from_raw(pid), None).is_err(), "process {pid} is still there");
        }
        Ok(())
    }

    fn clean_up(&self) -> Result<()> {
        lock(&self.leftovers).take().map_or(Ok(()), Leftovers::remove)
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        let _ = self.clean_up();
    }
}

impl Leftovers {
    fn remove(mut self) -> Result<()> {
        drop(self.daemon.stdin.take());
        let daemon = PidFd::open(Pid::from_raw(self.daemon.id().cast_signed()));
        if !daemon.is_ok_and(|daemon| daemon.wait(PATIENCE)) {
            self.daemon.kill()?;
        }
        let status = self.daemon.wait()?;
        self.folder.close()?;
        ensure!(status.success(), "the daemon ended with {status}");
        Ok(())
    }
}

fn boot_in_new_folder() -> Result<(Vec<PathBuf>, Home, Leftovers)> {
    let folder = bundled::temporary_folder("bindery-demo-")?;
    let mut apps = Vec::new();
    for (package, manifest) in bindery_demo::MANIFESTS {
        apps.push(bundled::write(folder.path(), package, &[("AndroidManifest.xml", manifest)])?);
    }
    apps.push(bundled::write(folder.path(), bindery_launcher::PACKAGE, bindery_launcher::FILES)?);
    let home = Home::new(folder.path().join("home"));
    let daemon = boot::start_in_background(&home, &Settings::default(), Lifetime::WithThisProcess)?;
    Ok((apps, home, Leftovers { daemon, folder }))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
