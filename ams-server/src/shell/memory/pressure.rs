//! The word that tasks are stalled for memory: from the kernel's PSI, or through a named pipe.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, FileTypeExt, OpenOptionsExt};
use std::path::Path;

use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};

/// Some task stalled for 100 ms out of 2 s. Without privilege the window must be a multiple of 2 s,
/// and the kernel takes the last byte for the end of the text.
const TRIGGER: &[u8] = b"some 100000 2000000\0";
const PSI_BEGINS: [u8; 11] = *b"some avg10=";
/// As much as a pipe can hold.
const MAX_PIPE_BYTES: u64 = 1 << 20;

/// Pressure is reported for as long as this lives.
#[derive(Debug)]
pub(super) struct Pressure {
    file: File,
    is_pipe: bool,
}

impl Pressure {
    /// Has `token` become ready at each report. The kernel makes at most one in a window.
    pub(super) fn watch(path: &Path, registry: &Registry, token: Token) -> io::Result<Self> {
        // A pipe that is open for writing too does not hang up when a monitor closes it.
        let mut file =
            File::options().read(true).write(true).custom_flags(libc::O_NONBLOCK).open(path)?;
        let is_pipe = file.metadata()?.file_type().is_fifo();
        if !is_pipe {
            let mut head = [0; PSI_BEGINS.len()];
            if file.read_at(&mut head, 0)? != head.len() || head != PSI_BEGINS {
                return Err(io::Error::other("it is neither a PSI file nor a named pipe"));
            }
            file.write_all(TRIGGER)?;
        }
        let interest = if is_pipe { Interest::READABLE } else { Interest::PRIORITY };
        registry.register(&mut SourceFd(&file.as_raw_fd()), token, interest)?;
        Ok(Self { file, is_pipe })
    }

    /// Makes room for the next report.
    pub(super) fn acknowledge(&self) {
        if self.is_pipe {
            // It fails once the pipe is empty.
            let _ = io::copy(&mut (&self.file).take(MAX_PIPE_BYTES), &mut io::sink());
        }
    }
}
