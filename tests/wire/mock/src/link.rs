//! One end of a link: the two rings, and waking.

use crate::sys::{Memory, receive_packet, wait_for};
use crate::{Frame, kind};
use nix::poll::PollFlags;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};
use std::fs::File;
use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::SeqCst};

/// The size of a chunk.
pub const CHUNK_BYTES: usize = 8192;
/// What a chunk holds before its link.
pub const CHUNK_PAYLOAD: usize = CHUNK_BYTES - 8;
const CHUNKS: usize = 256;
/// The size of a link's memory.
pub const MEMORY_BYTES: usize = 4096 + 2 * CHUNKS * CHUNK_BYTES;

/// The offsets of a direction's words.
#[expect(missing_docs, reason = "they have the protocol's names")]
pub mod word {
    pub const TAIL: usize = 0;
    pub const LISTENER: usize = 128;
    pub const HEAD: usize = 256;
    pub const SERVED: usize = 384;
    pub const WANT_SPACE: usize = 512;
    pub const CALLERS: usize = 640;
    pub const SEGMENTS: usize = 896;
}

const RUNG: u64 = 1;
const AWAKE: u32 = 0;
const ASLEEP: u32 = 1;
const ABSENT: u32 = 2;

/// A place in one ring.
#[derive(Debug)]
struct Cursor {
    side: usize,
    position: u64,
    chunk: usize,
    used: usize,
}

impl Cursor {
    fn offset(&self) -> usize {
        4096 + (self.side * CHUNKS + self.chunk) * CHUNK_BYTES + self.used
    }

    fn advance(&mut self, len: usize) {
        self.used += len;
        self.position += len as u64;
    }
}

/// The mock's end of a link.
#[derive(Debug)]
pub struct Link {
    /// The memory's file.
    pub file: File,
    /// Its mapping.
    pub memory: Memory,
    /// For descriptors, and for noticing the end.
    pub socket: OwnedFd,
    /// The bell that the peer rings.
    pub own_bell: OwnedFd,
    /// The bell that the peer listens to.
    pub peer_bell: OwnedFd,
    epoll: Epoll,
    writer: Cursor,
    reader: Cursor,
    has_hung_up: bool,
}

impl Link {
    /// Takes the descriptors of the broker's message.
    pub fn new(own: u64, peer: u64, [file, socket, own_bell, peer_bell]: [OwnedFd; 4]) -> Self {
        let file = File::from(file);
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC).expect("an epoll can be made");
        let rung = EpollEvent::new(EpollFlags::EPOLLOUT | EpollFlags::EPOLLET, 0);
        epoll.add(&own_bell, rung).expect("the bell can be watched");
        epoll.add(&socket, EpollEvent::new(EpollFlags::EPOLLRDHUP, 1)).expect("so can the socket");
        let start = |side: bool| Cursor { side: side.into(), position: 0, chunk: 0, used: 0 };
        let (writer, reader, memory) = (start(own > peer), start(peer > own), Memory::map(&file));
        Self {
            file,
            memory,
            socket,
            own_bell,
            peer_bell,
            epoll,
            writer,
            reader,
            has_hung_up: false,
        }
    }

    /// A long word of the direction that the mock writes.
    pub fn outward(&self, word: usize) -> &AtomicU64 {
        self.memory.u64(self.writer.side * 2048 + word)
    }

    /// A long word of the direction that the mock reads.
    pub fn inward(&self, word: usize) -> &AtomicU64 {
        self.memory.u64(self.reader.side * 2048 + word)
    }

    /// A short word of the direction that the mock writes.
    pub fn outward_flag(&self, word: usize) -> &AtomicU32 {
        self.memory.u32(self.writer.side * 2048 + word)
    }

    /// A short word of the direction that the mock reads.
    pub fn inward_flag(&self, word: usize) -> &AtomicU32 {
        self.memory.u32(self.reader.side * 2048 + word)
    }

    /// Where the link of the chunk that is being written lies.
    pub fn next_link_offset(&self) -> usize {
        self.writer.offset() - self.writer.used + CHUNK_PAYLOAD
    }

    /// Rings the peer's bell.
    pub fn ring(&self) {
        let _ = nix::unistd::read(&self.peer_bell, &mut [0; 8]);
    }

    /// Appends to the ring, which must have room. It takes the chunks in turn.
    pub fn write(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let piece;
            (piece, bytes) = bytes.split_at(bytes.len().min(CHUNK_PAYLOAD - self.writer.used));
            self.memory.write(self.writer.offset(), piece);
            self.writer.advance(piece.len());
            if self.writer.used == CHUNK_PAYLOAD {
                let next = (self.writer.chunk + 1) % CHUNKS;
                self.memory.write(self.writer.offset(), &(next as u64).to_ne_bytes());
                (self.writer.chunk, self.writer.used) = (next, 0);
            }
        }
    }

    /// Shows the peer what has been written, and wakes nobody.
    pub fn publish(&self) {
        self.outward(word::TAIL).store(self.writer.position, SeqCst);
    }

    /// Sends a frame, once there is room. Returns false if the peer hangs up first.
    pub fn send(&mut self, frame: &Frame) -> bool {
        let bytes = frame.encode();
        while !self.has_room(bytes.len()) {
            self.outward_flag(word::WANT_SPACE).store(1, SeqCst);
            self.ring();
            if !self.has_room(bytes.len()) && !self.sleep() {
                return false;
            }
        }
        self.write(&bytes);
        self.publish();
        if !(frame.kind == kind::REPLY && self.wake_caller(frame.number)) {
            self.wake_pool();
        }
        true
    }

    fn has_room(&self, len: usize) -> bool {
        let unread = self.writer.position - self.outward(word::HEAD).load(SeqCst);
        unread + (len as u64) < ((CHUNKS - 1) * CHUNK_PAYLOAD) as u64
    }

    fn wake_caller(&self, call: u32) -> bool {
        let flag = word::CALLERS + 4 * call as usize;
        if call >= 64 {
            return false;
        }
        let state = self.outward_flag(flag).compare_exchange(ASLEEP, AWAKE, SeqCst, SeqCst);
        if state.is_ok() {
            self.memory.futex_wake(self.writer.side * 2048 + flag);
        }
        state != Err(ABSENT)
    }

    fn wake_pool(&self) {
        let listener = self.outward(word::LISTENER);
        let word = listener.load(SeqCst);
        let is_needed = match word & 3 {
            0 => word >> 2 < self.writer.position,
            state => state == 3,
        };
        if is_needed && listener.compare_exchange(word, RUNG, SeqCst, SeqCst).is_ok() {
            self.ring();
        }
    }

    /// Waits for the bell. Returns false if the peer has hung up.
    fn sleep(&mut self) -> bool {
        let mut events = [EpollEvent::empty(); 2];
        let patience = EpollTimeout::try_from(crate::PATIENCE).expect("it is short");
        let count = self.epoll.wait(&mut events, patience).expect("the wait succeeds");
        assert!(count > 0, "the peer neither rang nor hung up");
        self.has_hung_up |= events[..count].iter().any(|event| event.data() == 1);
        !self.has_hung_up
    }

    fn has_frame(&self) -> bool {
        self.inward(word::TAIL).load(SeqCst) > self.reader.position
    }

    fn read(&mut self, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        let mut rest = &mut bytes[..];
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at_mut(rest.len().min(CHUNK_PAYLOAD - self.reader.used));
            self.memory.read(self.reader.offset(), piece);
            self.reader.advance(piece.len());
            if self.reader.used == CHUNK_PAYLOAD {
                let next = self.memory.u64(self.reader.offset()).load(SeqCst);
                (self.reader.chunk, self.reader.used) = (next.try_into().expect("a chunk"), 0);
            }
        }
        bytes
    }

    /// The next frame and its descriptors; `None` if the peer has hung up.
    pub fn receive(&mut self) -> Option<(Frame, Vec<OwnedFd>)> {
        while !self.has_frame() {
            self.inward(word::LISTENER).store(self.reader.position << 2, SeqCst);
            if !self.has_frame() && !self.sleep() {
                return None;
            }
        }
        let frame = Frame::decode(|len| self.read(len));
        let fds = if frame.fds > 0 { receive_packet(&self.socket)?.1 } else { Vec::new() };
        self.inward(word::HEAD).store(self.reader.position, SeqCst);
        if self.inward_flag(word::WANT_SPACE).swap(0, SeqCst) == 1 {
            self.ring();
        }
        Some((frame, fds))
    }

    /// Sends a two-way call whose reply is to come with the bell.
    pub fn begin_call(&mut self, call: &Frame) -> bool {
        if call.number < 64 {
            self.inward_flag(word::CALLERS + 4 * call.number as usize).store(ABSENT, SeqCst);
        }
        self.send(call)
    }

    /// Makes a two-way call, and passes over all frames but the reply.
    pub fn call(&mut self, call: &Frame) -> Option<Frame> {
        self.begin_call(call);
        std::iter::from_fn(|| self.receive())
            .map(|(frame, _)| frame)
            .find(|frame| frame.kind == kind::REPLY)
    }

    /// Makes a two-way call, and sleeps on its futex until the next frame comes.
    pub fn call_on_futex(&mut self, call: &Frame) -> Option<Frame> {
        let flag = word::CALLERS + 4 * call.number as usize;
        self.inward_flag(flag).store(AWAKE, SeqCst);
        self.send(call);
        while !self.has_frame() {
            self.inward_flag(flag).store(ASLEEP, SeqCst);
            if !self.has_frame() {
                self.memory.futex_wait(self.reader.side * 2048 + flag, ASLEEP);
            }
        }
        self.receive().map(|(frame, _)| frame)
    }

    /// Waits until the peer has hung up, and reads nothing.
    pub fn wait_for_hang_up(&self) {
        wait_for(&self.socket, PollFlags::empty());
    }
}
