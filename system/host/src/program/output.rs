//! Passes a program's output on to the log, and keeps the beginning and the end of it.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

const MAX_RESULT_BYTES: usize = 64 << 10;
const MAX_LAST_BYTES: usize = 2 << 10;
const CHUNK_BYTES: usize = 16 << 10;
/// As much as the largest pipe holds. Another app that was handed the pipe could write for ever.
const MAX_LAST_CHUNKS: usize = (1 << 20) / CHUNK_BYTES;

const STDOUT: usize = 0;
const STDERR: usize = 1;

pub(super) struct Output {
    /// None once it has ended.
    pipes: [Option<PipeReader>; 2],
    beginning: Vec<u8>,
    is_cut: bool,
    /// Of each stream, so that a backlog of output cannot push an error out.
    last: [VecDeque<u8>; 2],
}

impl Output {
    /// Also gives the program's standard output and error.
    pub(super) fn open() -> io::Result<(Self, [PipeWriter; 2])> {
        let ((stdout, their_stdout), (stderr, their_stderr)) = (io::pipe()?, io::pipe()?);
        for pipe in [&stdout, &stderr] {
            fcntl(pipe, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        }
        let pipes = [Some(stdout), Some(stderr)];
        let output = Self { pipes, beginning: Vec::new(), is_cut: false, last: Default::default() };
        Ok((output, [their_stdout, their_stderr]))
    }

    /// Reads the output until `other` has something to read.
    pub(super) fn read_until_ready(&mut self, other: BorrowedFd<'_>) {
        loop {
            let open = self.pipes.iter().flatten().map(AsFd::as_fd);
            let watch = |fd| PollFd::new(fd, PollFlags::POLLIN);
            let mut watched: Vec<_> = [other].into_iter().chain(open).map(watch).collect();
            if poll(&mut watched, PollTimeout::NONE).is_ok() && watched[0].any() != Some(false) {
                return;
            }
            self.read(STDOUT);
            self.read(STDERR);
        }
    }

    /// The beginning of standard output, whether there was more, and the end of both streams.
    pub(super) fn finish(mut self) -> (String, bool, String) {
        for stream in [STDOUT, STDERR] {
            (0..MAX_LAST_CHUNKS).all(|_| self.read(stream));
        }
        let mut beginning = String::from_utf8_lossy(&self.beginning).into_owned();
        if self.is_cut && beginning.ends_with(char::REPLACEMENT_CHARACTER) {
            beginning.pop();
        }
        let ends =
            self.last.map(|end| String::from_utf8_lossy(&Vec::from(end)).trim_end().to_owned());
        (beginning, self.is_cut, ends.join("\n").trim_matches('\n').to_owned())
    }

    /// False if there was nothing.
    fn read(&mut self, stream: usize) -> bool {
        let mut buffer = [0; CHUNK_BYTES];
        let Some(pipe) = &mut self.pipes[stream] else { return false };
        let bytes = match pipe.read(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => return false,
            Ok(0) | Err(_) => {
                self.pipes[stream] = None;
                return false;
            }
            Ok(count) => &buffer[..count],
        };
        // The host's own streams lead to the log.
        if stream == STDOUT {
            let _ = io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
            let room = MAX_RESULT_BYTES - self.beginning.len();
            self.beginning.extend(bytes.iter().take(room));
            self.is_cut |= bytes.len() > room;
        } else {
            let _ = io::stderr().write_all(bytes);
        }
        let last = &mut self.last[stream];
        last.extend(bytes);
        last.drain(..last.len().saturating_sub(MAX_LAST_BYTES));
        true
    }
}
