//! The daemon's own entries: its panics, the errors that end it, and the ends that it never saw.
//!
//! While a daemon runs, the home has an empty file `running-BOOT`, named after the kernel's id of
//! this boot. The next daemon finds that file only after an unclean end, and its name tells whether
//! the machine has restarted since.

use std::backtrace::Backtrace;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Instant;
use std::{io, panic, thread};

use bindery_app::internal::describe_backtrace;

use super::{DropBox, TAG};
use crate::manager::{Incident, IncidentTag};
use crate::{durable, tenancy};

const MARK: &str = "running-";

/// One run of the daemon. Dropping it stores what is left, and makes the end a clean one.
#[derive(Debug)]
pub(crate) struct Run {
    dropbox: DropBox,
    mark: PathBuf,
}

impl Run {
    /// Reports how the run before has ended, and from now on every panic of this process.
    pub(crate) fn begin(home: &Path, dropbox: DropBox) -> Self {
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default();
        let mark = home.join(format!("{MARK}{}", boot.trim()));
        let earlier = find_mark(home);
        match &earlier {
            Some(earlier) if *earlier == mark => dropbox.add_own_fault(
                "The system did not shut down: its daemon was killed, or has crashed. The \
                 machine has not restarted since.",
            ),
            Some(_) => dropbox.add_own_fault(
                "The system did not shut down, and the machine has restarted since. It may have \
                 lost its power, or been reset.",
            ),
            None => {}
        }
        if let Err(error) = leave_mark(earlier.as_deref(), &mark) {
            log::warn!(target: TAG, "Cannot make {}: {error}", mark.display());
        }
        dropbox.clone().take_panics();
        Self { dropbox, mark }
    }

    pub(crate) fn end_with(&self, error: &crate::Error) {
        let cause = std::error::Error::source(error).map(|cause| format!(": {cause}"));
        let text = format!("The system has ended: {error}{}", cause.unwrap_or_default());
        self.dropbox.add_own_fault(&text);
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.dropbox.flush();
        let removed = tenancy::check().and_then(|()| fs::remove_file(&self.mark));
        // If it stays, the next boot reports one end too many.
        let _ = removed.and_then(|()| durable::sync_name(&self.mark));
    }
}

fn find_mark(home: &Path) -> Option<PathBuf> {
    let mut files = fs::read_dir(home).ok()?.flatten();
    files.find(|file| file.file_name().to_string_lossy().starts_with(MARK)).map(|it| it.path())
}

fn leave_mark(earlier: Option<&Path>, mark: &Path) -> io::Result<()> {
    match earlier {
        Some(earlier) => fs::rename(earlier, mark)?,
        None => drop(File::create(mark)?),
    }
    durable::sync_name(mark)
}

impl DropBox {
    fn add_own_fault(&self, what: &str) {
        let text = format!("Process: system\nVersion: {}\n\n{what}", env!("CARGO_PKG_VERSION"));
        let incident = Incident { tag: IncidentTag::System, package: "android".to_owned(), text };
        self.add(incident, Instant::now());
    }

    fn take_panics(self) {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            print(panic);
            let backtrace = describe_backtrace(&Backtrace::force_capture());
            let thread = thread::current();
            let name = thread.name().unwrap_or("<unnamed>");
            self.add_own_fault(&format!("Thread {name} has {panic}\n{backtrace}"));
        }));
    }
}
