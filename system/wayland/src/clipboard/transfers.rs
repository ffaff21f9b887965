//! The pipes through which text is copied and pasted. No client can make the server wait for one.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::sync::Arc;

use rustix::event::epoll::EventFlags;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::ioctl_fionbio;

use crate::limits;
use crate::watch::{CLIPBOARD, Watch, Watched};

const PIPE_BUF: usize = 4096;

#[derive(Debug)]
pub(super) struct Transfers {
    watch: Watch,
    copy: Option<(Watched<io::PipeReader>, Vec<u8>)>,
    pastes: VecDeque<Paste>,
}

#[derive(Debug)]
struct Paste {
    pipe: Watched<File>,
    text: Arc<str>,
    written: usize,
}

impl Transfers {
    pub(super) fn new(watch: Watch) -> Self {
        Self { watch, copy: None, pastes: VecDeque::new() }
    }

    /// Gives the pipe that the client is to write to.
    pub(super) fn begin_copy(&mut self) -> io::Result<io::PipeWriter> {
        let (reader, writer) = io::pipe()?;
        ioctl_fionbio(&reader, true)?;
        self.copy = Some((self.watch.add(reader, CLIPBOARD, EventFlags::IN)?, Vec::new()));
        Ok(writer)
    }

    pub(super) fn cancel_copy(&mut self) {
        self.copy = None;
    }

    pub(super) fn begin_paste(&mut self, pipe: OwnedFd, text: Arc<str>) -> io::Result<()> {
        ioctl_fionbio(&pipe, true)?;
        let (mut pipe, mut written) = (File::from(pipe), 0);
        if !write_more(&mut pipe, &text, &mut written) {
            return Ok(());
        }
        if self.pastes.len() >= limits::PASTES {
            self.pastes.pop_front();
        }
        let pipe = self.watch.add(pipe, CLIPBOARD, EventFlags::OUT)?;
        self.pastes.push_back(Paste { pipe, text, written });
        Ok(())
    }

    /// Gives the copied text once it is whole.
    pub(super) fn proceed(&mut self) -> Option<String> {
        self.pastes.retain_mut(|it| write_more(&mut it.pipe.file, &it.text, &mut it.written));
        let (pipe, bytes) = self.copy.as_mut()?;
        let room = limits::CLIPBOARD_BYTES + 1 - bytes.len();
        let outcome = (&mut pipe.file).take(room as u64).read_to_end(bytes);
        if outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            return None;
        }
        let (_, bytes) = self.copy.take()?;
        if bytes.len() > limits::CLIPBOARD_BYTES {
            let limit = limits::CLIPBOARD_BYTES;
            log::warn!(target: crate::TAG, "Other apps cannot paste a text of over {limit} bytes");
            return None;
        }
        outcome.ok().map(|_| String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// True if there is more to write when the pipe has room again.
fn write_more(pipe: &mut File, text: &str, written: &mut usize) -> bool {
    while *written < text.len() {
        // The client can make its pipe block again. One with room takes this much at once.
        let mut room = [PollFd::new(pipe, PollFlags::OUT)];
        if poll(&mut room, Some(&Timespec::default())) != Ok(1) {
            return true;
        }
        match pipe.write(&text.as_bytes()[*written..text.len().min(*written + PIPE_BUF)]) {
            Ok(0) => break,
            Ok(count) => *written += count,
            Err(error) => return error.kind() == ErrorKind::WouldBlock,
        }
    }
    false
}
