//! Hands a host's OOM score down to its programs, which are what takes the memory.
//!
//! A program may have thousands of threads to look through, so this is the memory thread's work.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::Write;
use std::sync::{Arc, Mutex, PoisonError};

use nix::unistd::Pid;

use super::MemoryWatch;
use crate::procfs::{parent_of, visit_descendants};

/// The hosts whose score is yet to be handed down. Each is in the queue once.
pub(super) type Waiting = Arc<Mutex<BTreeSet<i32>>>;

impl MemoryWatch {
    pub(in crate::shell) fn hand_score_down(&mut self, host: i32) {
        if !self.waiting.lock().unwrap_or_else(PoisonError::into_inner).insert(host) {
            return;
        }
        let waiting = self.waiting.clone();
        let job = move || {
            waiting.lock().unwrap_or_else(PoisonError::into_inner).remove(&host);
            hand_down(Pid::from_raw(host));
        };
        if let Err(job) = self.run(Box::new(job)) {
            job();
        }
    }
}

fn hand_down(host: Pid) {
    let path = |pid| format!("/proc/{pid}/oom_score_adj");
    let Ok(score) = fs::read(path(host)) else { return };
    visit_descendants(host, |pid, parent| {
        // Opened before the check, so that it is not the file of a stranger who has got the pid.
        if let Ok(mut file) = File::options().write(true).open(path(pid))
            && parent_of(pid) == Some(parent)
        {
            let _ = file.write(&score);
        }
    });
}
