//! Tells the kernel whom to kill first, should memory run out before the system has acted.
//!
//! Only a privileged process may lower a score past where it was started. Otherwise every score
//! below the daemon's own is raised to that, so no app is ever safer than the daemon.

use std::{fs, io};

use crate::shell::TAG;

/// That of Android's system server.
const SYSTEM_SCORE: i32 = -900;
const OWN_FILE: &str = "/proc/self/oom_score_adj";

#[derive(Debug)]
pub(crate) struct OomScores {
    floor: i32,
    has_warned: bool,
}

impl OomScores {
    /// Protects the daemon as far as it may. Call it after the forker has been split off.
    pub(crate) fn new() -> Self {
        let own = fs::read_to_string(OWN_FILE).ok().and_then(|text| text.trim().parse().ok());
        let own = own.unwrap_or(0);
        let is_lowered =
            own > SYSTEM_SCORE && fs::write(OWN_FILE, SYSTEM_SCORE.to_string()).is_ok();
        Self { floor: if is_lowered { SYSTEM_SCORE } else { own }, has_warned: false }
    }

    pub(crate) fn set(&mut self, pid: i32, score: i32) {
        let path = format!("/proc/{pid}/oom_score_adj");
        let Err(error) = fs::write(&path, score.max(self.floor).to_string()) else { return };
        let is_gone =
            error.kind() == io::ErrorKind::NotFound || error.raw_os_error() == Some(libc::ESRCH);
        if !is_gone && !std::mem::replace(&mut self.has_warned, true) {
            log::warn!(target: TAG, "Cannot write {path}: {error}. Later failures are not logged");
        }
    }
}
