//! Cuts a child of the daemon loose from its terminal.

use std::fs::File;
use std::io;

use bindery_proto::host::family::{self, OnlyThread, Title};
use nix::sys::signal::{SigSet, Signal};
use nix::unistd::{dup2_stderr, dup2_stdin, dup2_stdout, setsid};

/// Signals that are meant for the daemon must leave it the time to shut down in order.
pub(crate) fn become_helper(only_thread: &OnlyThread, title: &str) -> io::Result<()> {
    Title::take(only_thread).set(title, title);
    setsid()?;
    SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]).thread_set_mask()?;
    family::restore_default_actions();
    let null = File::options().read(true).write(true).open("/dev/null")?;
    dup2_stdin(&null)?;
    dup2_stdout(&null)?;
    dup2_stderr(&null)?;
    std::env::set_current_dir("/")
}
