//! The file of a daemon that has no terminal: its standard streams, and its own warnings.
//!
//! The streams are the file itself and not a pipe, so that the last words of a daemon that aborts
//! arrive. So the size is looked at before each write that can repeat: a warning, and a panic.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bindery_proto::Printable;
use nix::sys::stat::fstat;
use nix::unistd::{dup2_stderr, dup2_stdout};

#[derive(Debug)]
pub(super) struct OutputFile {
    path: PathBuf,
    limit: usize,
    rotation: Mutex<()>,
}

impl OutputFile {
    /// Points standard output and error at the file, after what earlier boots have left in it.
    pub(super) fn adopt(path: PathBuf, limit: usize) -> io::Result<Arc<Self>> {
        let file = Arc::new(Self { path, limit, rotation: Mutex::default() });
        file.open()?;
        let (in_hook, print) = (Arc::clone(&file), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            in_hook.make_room(0);
            print(panic);
        }));
        Ok(file)
    }

    pub(super) fn write(&self, seconds_since_1970: i64, tag: &str, message: &str) {
        let line = format!("{seconds_since_1970} {}: {}\n", Printable(tag), Printable(message));
        self.make_room(line.len());
        // On a full disk the line is still in the log proper.
        let _ = io::stderr().write_all(line.as_bytes());
    }

    fn open(&self) -> io::Result<()> {
        let file = File::options().append(true).create(true).mode(0o600).open(&self.path)?;
        dup2_stdout(&file)?;
        Ok(dup2_stderr(&file)?)
    }

    fn make_room(&self, bytes: usize) {
        let Ok(_rotation) = self.rotation.try_lock() else { return };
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
    }
}
