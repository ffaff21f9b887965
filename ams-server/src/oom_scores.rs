//! Tells the kernel whom to kill first, should memory run out before the system has acted.
//!
//! Only a privileged process may lower a score past where it was started. Otherwise every score
//! below the daemon's own is raised to that, so no app is ever safer than the daemon, or than the
//! forker, which inherits the daemon's.

use std::{fs, io};

/// That of Android's system server.
const SYSTEM_SCORE: i32 = -900;
/// That of a process which is starting. A zygote has it unless one of its processes has a better.
pub(crate) const STARTING_SCORE: i32 = 0;
const OWN_FILE: &str = "/proc/self/oom_score_adj";

fn own_score() -> i32 {
    fs::read_to_string(OWN_FILE).ok().and_then(|text| text.trim().parse().ok()).unwrap_or(0)
}

/// For a child of the daemon's that is to run a program which is not the system's.
pub(crate) fn drop_inherited_protection() {
    if own_score() < STARTING_SCORE {
        let _ = fs::write(OWN_FILE, STARTING_SCORE.to_string());
    }
}

#[derive(Debug)]
pub(crate) struct OomScores {
    floor: i32,
    has_warned: bool,
}

impl OomScores {
    /// Protects this process as far as it may, and with it those that it forks from now on.
    pub(crate) fn protect_this_process() -> Self {
        let own = own_score();
        let is_lowered =
            own > SYSTEM_SCORE && fs::write(OWN_FILE, SYSTEM_SCORE.to_string()).is_ok();
        Self { floor: if is_lowered { SYSTEM_SCORE } else { own }, has_warned: false }
    }

    /// For a copy of the forker that is to run an app's code, which must not be safe from the kernel.
    pub(crate) fn give_up_protection(&self) -> io::Result<()> {
        if self.floor < STARTING_SCORE {
            fs::write(OWN_FILE, STARTING_SCORE.to_string())?;
        }
        Ok(())
    }

    pub(crate) fn set(&mut self, pid: i32, score: i32) {
        let path = format!("/proc/{pid}/oom_score_adj");
        let Err(error) = fs::write(&path, score.max(self.floor).to_string()) else { return };
        let is_gone =
            error.kind() == io::ErrorKind::NotFound || error.raw_os_error() == Some(libc::ESRCH);
        if !is_gone && !std::mem::replace(&mut self.has_warned, true) {
            let message = format!("Cannot write {path}: {error}. Later failures are not logged");
            log::warn!(target: "ActivityManager", "{message}");
        }
    }
}
