//! The file of a daemon that has no terminal: its standard streams, and its own warnings.
//!
//! The streams are the file itself and not a pipe, so that the last words of a daemon that aborts
//! arrive. So the size is looked at before each write that can repeat: a warning, and a panic.
//!
//! A new file begins with the latest warnings of all but whoever has caused the most of them, so
//! that one app's flood does not rotate the others' away.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bindery_proto::Printable;
use bindery_proto::log::LogEntry;
use nix::sys::stat::fstat;
use nix::unistd::{dup2_stderr, dup2_stdout};

use super::buffer::Buffer;

/// Up to one part in this many of a new file is carried over.
const CARRIED_FRACTION: usize = 4;

#[derive(Debug)]
pub(super) struct OutputFile {
    path: PathBuf,
    limit: usize,
    /// Held while the file is rotated.
    recent: Mutex<Recent>,
}

/// The latest lines, each as the message of an entry.
#[derive(Debug)]
struct Recent {
    lines: Buffer,
    count: i64,
}

impl OutputFile {
    /// Points standard output and error at the file, after what earlier boots have left in it.
    pub(super) fn adopt(path: PathBuf, limit: usize) -> io::Result<Arc<Self>> {
        let recent = Mutex::new(Recent { lines: Buffer::new(limit / CARRIED_FRACTION), count: 0 });
        let file = Arc::new(Self { path, limit, recent });
        file.open()?;
        let (in_hook, print) = (Arc::clone(&file), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            in_hook.make_room(0);
            print(panic);
        }));
        Ok(file)
    }

    pub(super) fn write(&self, entry: &LogEntry, cause: Option<i32>) {
        let (seconds, tag) = (entry.wall_time_nanos / 1_000_000_000, Printable(&entry.tag));
        let line = format!("{seconds} {tag}: {}\n", Printable(&entry.message));
        self.make_room(line.len());
        // On a full disk the line is still in the log proper.
        let _ = io::stderr().write_all(line.as_bytes());
        if let Ok(mut recent) = self.recent.lock() {
            recent.count += 1;
            let (number, uid) = (recent.count, entry.uid);
            recent.lines.push(
                number,
                &LogEntry { uid, message: line, ..LogEntry::default() },
                cause,
            );
        }
    }

    fn open(&self) -> io::Result<()> {
        let file = File::options().append(true).create(true).mode(0o600).open(&self.path)?;
        dup2_stdout(&file)?;
        Ok(dup2_stderr(&file)?)
    }

    fn make_room(&self, bytes: usize) {
        let Ok(mut recent) = self.recent.try_lock() else { return };
        let size = fstat(io::stderr()).map_or(0, |file| file.st_size.try_into().unwrap_or(0));
        if bytes.saturating_add(size) <= self.limit {
            return;
        }
        if crate::tenancy::check().is_ok() {
            let _ = fs::rename(&self.path, self.path.with_added_extension("1"));
            let _ = self.open();
        }
        // If either failed, the streams are still the full file, and the bound comes first.
        let _ = nix::unistd::ftruncate(io::stderr(), 0);
        recent.lines.drop_largest_share();
        for line in recent.lines.since(0) {
            let _ = io::stderr().write_all(line.entry().message.as_bytes());
        }
    }
}
