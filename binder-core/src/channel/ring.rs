//! A stream of bytes through a linked list of chunks.
//!
//! A plain ring would touch all of its pages in time. Here the writer always takes the lowest free
//! chunk, so a link whose reader keeps up stays within two or three, however large the ring is.
//! Each end keeps its own position, and checks whatever the other has written.

use super::{Memory, Signals};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// The end of each chunk holds the number of the next.
const LINK_BYTES: usize = 8;
const CACHE_LINE: usize = 64;

/// Where a ring lies.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    pub(crate) start: usize,
    pub(crate) chunk_bytes: usize,
    pub(crate) chunks: usize,
}

impl Geometry {
    #[inline]
    fn payload(&self) -> usize {
        self.chunk_bytes - LINK_BYTES
    }

    #[inline]
    fn offset(&self, chunk: usize) -> usize {
        self.start + chunk * self.chunk_bytes
    }

    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        self.payload() * self.chunks
    }
}

/// The other end has written what no correct one would.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Corrupt(pub(crate) &'static str);

#[derive(Debug)]
pub(crate) struct RingWriter {
    geometry: Geometry,
    signals: Signals,
    /// How many bytes have ever been written.
    position: u64,
    chunk: usize,
    used: usize,
    /// Chunks that are full, each with the position of its end, oldest first.
    unread: VecDeque<(usize, u64)>,
    free: BinaryHeap<Reverse<usize>>,
    /// No chunk from here on has been touched.
    untouched: usize,
    /// The most chunks that were unread at once, since the last trim.
    peak_unread: usize,
    /// The first free chunk has been made ready.
    is_next_warm: bool,
}

impl RingWriter {
    pub(crate) fn new(geometry: Geometry, signals: Signals) -> Self {
        let (unread, free) = (VecDeque::new(), BinaryHeap::new());
        Self {
            geometry,
            signals,
            position: 0,
            chunk: 0,
            used: 0,
            unread,
            free,
            untouched: 1,
            peak_unread: 0,
            is_next_warm: false,
        }
    }

    /// The bytes that the reader may not have read yet.
    #[inline]
    pub(crate) fn backlog(&self) -> usize {
        self.unread.len() * self.geometry.payload() + self.used
    }

    /// Whether `len` more bytes fit. Filling a chunk takes the next, so the last byte never does.
    #[inline]
    pub(crate) fn has_room(&mut self, memory: &impl Memory, len: usize) -> bool {
        if self.backlog() + len < self.geometry.capacity() {
            return true;
        }
        self.reclaim(memory);
        self.backlog() + len < self.geometry.capacity()
    }

    /// Appends bytes, for which there is room. The reader sees them after `publish`.
    #[inline(always)]
    pub(crate) fn write(&mut self, memory: &impl Memory, bytes: &[u8]) {
        if bytes.len() >= self.geometry.payload() - self.used {
            return self.write_across_chunks(memory, bytes);
        }
        memory.write(self.geometry.offset(self.chunk) + self.used, bytes);
        self.used += bytes.len();
        self.position += bytes.len() as u64;
    }

    fn write_across_chunks(&mut self, memory: &impl Memory, mut bytes: &[u8]) {
        loop {
            let offset = self.geometry.offset(self.chunk) + self.used;
            let left = self.geometry.payload() - self.used;
            if bytes.len() < left {
                memory.write(offset, bytes);
                self.used += bytes.len();
                self.position += bytes.len() as u64;
                return;
            }
            let (last, rest) = bytes.split_at(left);
            memory.write(offset, last);
            self.position += left as u64;
            self.start_chunk(memory);
            bytes = rest;
        }
    }

    /// Shows the reader all that has been written, and returns the position of its end.
    #[inline]
    pub(crate) fn publish(&self, memory: &impl Memory) -> u64 {
        self.signals.publish(memory, self.position);
        self.position
    }

    /// For a writer with time to spare: takes the cache lines that the next `len` bytes will fill from
    /// the reader's core, so that writing them is quick. The reader watches the first ones.
    pub(crate) fn warm(&mut self, memory: &impl Memory, len: usize) {
        if self.used + len > self.geometry.payload() {
            self.reclaim(memory);
        }
        let touch = |chunk: usize, range: std::ops::Range<usize>| {
            for offset in range.step_by(CACHE_LINE) {
                memory.write(self.geometry.offset(chunk) + offset, &[0]);
            }
        };
        let (end, payload) = (self.used + len, self.geometry.payload());
        touch(self.chunk, self.used + 3 * CACHE_LINE..end.min(payload));
        if end > payload
            && let Some(Reverse(next)) = self.free.peek()
        {
            touch(*next, 0..(end - payload).min(payload));
            self.is_next_warm = true;
        }
    }

    /// Whether a burst has touched more memory than an idle link should keep.
    #[inline]
    pub(crate) fn is_swollen(&self) -> bool {
        self.peak_unread > 2
    }

    /// If the reader has caught up, passes each range that holds nothing to `discard`.
    pub(crate) fn trim(&mut self, memory: &impl Memory, mut discard: impl FnMut(usize, usize)) {
        self.reclaim(memory);
        if self.is_swollen() && self.unread.is_empty() {
            for chunks in [0..self.chunk, self.chunk + 1..self.untouched] {
                discard(
                    self.geometry.offset(chunks.start),
                    chunks.len() * self.geometry.chunk_bytes,
                );
            }
            self.peak_unread = 0;
        }
    }

    fn start_chunk(&mut self, memory: &impl Memory) {
        if !std::mem::take(&mut self.is_next_warm) {
            self.reclaim(memory);
        }
        let next = match self.free.pop() {
            Some(Reverse(chunk)) => chunk,
            None => {
                self.untouched += 1;
                self.untouched - 1
            }
        };
        assert!(next < self.geometry.chunks, "wrote to the ring without asking for room");
        let link = self.geometry.offset(self.chunk) + self.geometry.payload();
        memory.write(link, &(next as u64).to_ne_bytes());
        self.unread.push_back((self.chunk, self.position));
        self.peak_unread = self.peak_unread.max(self.unread.len());
        (self.chunk, self.used) = (next, 0);
    }

    /// A reader that lies about its position only spoils what it will read.
    fn reclaim(&mut self, memory: &impl Memory) {
        let head = self.signals.head(memory);
        while let Some((chunk, _)) = self.unread.pop_front_if(|(_, end)| *end <= head) {
            self.free.push(Reverse(chunk));
        }
    }
}

/// A copy can read ahead, since nothing is given back before `release`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RingReader {
    geometry: Geometry,
    signals: Signals,
    position: u64,
    /// The writer's position when it was last looked at.
    end: u64,
    chunk: usize,
    used: usize,
    left_chunk: bool,
}

impl RingReader {
    pub(crate) fn new(geometry: Geometry, signals: Signals) -> Self {
        Self { geometry, signals, position: 0, end: 0, chunk: 0, used: 0, left_chunk: false }
    }

    #[inline]
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Where in the memory the next byte will be.
    #[inline]
    pub(crate) fn offset(&self) -> usize {
        self.geometry.offset(self.chunk) + self.used
    }

    #[inline]
    pub(crate) fn available(&self) -> u64 {
        self.end - self.position
    }

    /// Looks how far the writer has got, and returns that.
    #[inline]
    pub(crate) fn refresh(&mut self, memory: &impl Memory) -> Result<u64, Corrupt> {
        let tail = self.signals.tail(memory);
        if tail < self.end || tail - self.position > self.geometry.capacity() as u64 {
            return Err(Corrupt("the ring's end is out of range"));
        }
        self.end = tail;
        Ok(tail)
    }

    #[inline]
    fn lies_in_chunk(&self, len: usize) -> bool {
        len as u64 <= self.available() && len < self.geometry.payload() - self.used
    }

    #[inline(always)]
    pub(crate) fn read(&mut self, memory: &impl Memory, into: &mut [u8]) -> Result<(), Corrupt> {
        if self.lies_in_chunk(into.len()) {
            memory.read(self.offset(), into);
            self.advance(into.len());
            return Ok(());
        }
        let mut done = 0;
        self.read_across_chunks(memory, into.len(), &mut |offset, len| {
            memory.read(offset, &mut into[done..done + len]);
            done += len;
        })
    }

    /// Appends the next `len` bytes to `into`.
    #[inline(always)]
    pub(crate) fn read_onto(
        &mut self,
        memory: &impl Memory,
        len: usize,
        into: &mut Vec<u8>,
    ) -> Result<(), Corrupt> {
        if self.lies_in_chunk(len) {
            memory.read_onto(self.offset(), len, into);
            self.advance(len);
            return Ok(());
        }
        into.reserve(len);
        self.read_across_chunks(memory, len, &mut |offset, len| memory.read_onto(offset, len, into))
    }

    pub(crate) fn skip(&mut self, memory: &impl Memory, len: usize) -> Result<(), Corrupt> {
        self.read_across_chunks(memory, len, &mut |_, _| {})
    }

    #[inline]
    fn advance(&mut self, len: usize) {
        self.used += len;
        self.position += len as u64;
    }

    fn read_across_chunks(
        &mut self,
        memory: &impl Memory,
        mut len: usize,
        copy: &mut dyn FnMut(usize, usize),
    ) -> Result<(), Corrupt> {
        if len as u64 > self.available() {
            return Err(Corrupt("a frame runs past the ring's end"));
        }
        loop {
            let left = self.geometry.payload() - self.used;
            copy(self.offset(), len.min(left));
            self.advance(len.min(left));
            let Some(rest) = len.checked_sub(left) else { return Ok(()) };
            self.follow_link(memory)?;
            len = rest;
        }
    }

    /// Hands finished chunks back to the writer, and says whether there were any.
    #[inline]
    pub(crate) fn release(&mut self, memory: &impl Memory) -> bool {
        if self.left_chunk {
            self.signals.set_head(memory, self.position);
        }
        std::mem::take(&mut self.left_chunk)
    }

    fn follow_link(&mut self, memory: &impl Memory) -> Result<(), Corrupt> {
        let mut link = [0; LINK_BYTES];
        memory.read(self.geometry.offset(self.chunk) + self.geometry.payload(), &mut link);
        let next = usize::try_from(u64::from_ne_bytes(link)).ok();
        let next = next.filter(|next| *next < self.geometry.chunks);
        self.chunk = next.ok_or(Corrupt("a chunk links to one that does not exist"))?;
        (self.used, self.left_chunk) = (0, true);
        Ok(())
    }
}
