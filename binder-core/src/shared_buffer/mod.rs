//! Memory that travels between processes without being copied.

mod writer;

pub use writer::SharedBufferWriter;

use crate::limits::MAX_SHARED_BUFFER;
use crate::sys::{Access, MemoryFile, SharedMemory};
use crate::{Limit, ParcelError, Result, TransportError, lock};
use std::collections::BTreeMap;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, Weak};
use std::{fmt, io};

const NAME: &str = "binder-buffer";

/// The buffers of this process by inode, so that one which comes back is not mapped again.
static LIVE: Mutex<BTreeMap<u64, Weak<Buffer>>> = Mutex::new(BTreeMap::new());

/// Memory of a fixed size that every holder sees. Sending it copies nothing, and sending it again
/// within a second or so makes no system call.
///
/// Another process may write to it at any time, so it is read by copying, unless it is sealed.
#[derive(Clone)]
pub struct SharedBuffer(Arc<Buffer>);

struct Buffer {
    file: MemoryFile,
    memory: SharedMemory,
}

/// Recognizes a buffer without keeping its memory.
#[derive(Debug)]
pub(crate) struct BufferKey(Weak<Buffer>);

impl SharedBuffer {
    /// Zeroes that every holder can write.
    pub fn new(len: usize) -> Result<Self> {
        Self::writable(len, Access::Everyone)
    }

    /// Zeroes that this process can write and others can only read.
    pub fn new_read_only_to_others(len: usize) -> Result<Self> {
        Self::writable(len, Access::Creator)
    }

    /// A buffer that `fill` writes in place, and that nobody can change afterwards. Every holder
    /// can borrow it with [`as_slice`](Self::as_slice).
    pub fn new_sealed(len: usize, fill: impl FnOnce(&mut [u8])) -> Result<Self> {
        Limit::SharedBufferBytes.check(len, MAX_SHARED_BUFFER)?;
        let file = MemoryFile::create_frozen(NAME, len, fill).map_err(creation_error)?;
        let memory = file.map_read_only().map_err(creation_error)?;
        Ok(Self::register(file, memory))
    }

    fn writable(len: usize, access: Access) -> Result<Self> {
        Limit::SharedBufferBytes.check(len, MAX_SHARED_BUFFER)?;
        let file = MemoryFile::create(NAME, len).map_err(creation_error)?;
        let memory = file.map().map_err(creation_error)?;
        file.seal(access).map_err(creation_error)?;
        Ok(Self::register(file, memory))
    }

    /// Takes a memory file that a peer sent. It must be sealed against shrinking.
    #[doc(hidden)]
    pub fn adopt(fd: OwnedFd) -> io::Result<Self> {
        let file = MemoryFile::adopt_as_it_is_now(fd)?;
        if file.len() > MAX_SHARED_BUFFER {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let known = lock(&LIVE).get(&file.inode()).and_then(Weak::upgrade);
        if let Some(buffer) = known.filter(|known| known.file.len() >= file.len()) {
            return Ok(Self(buffer));
        }
        let memory = match file.access()? {
            Access::Everyone => file.map()?,
            Access::Creator | Access::Nobody => file.map_read_only()?,
        };
        Ok(Self::register(file, memory))
    }

    fn register(file: MemoryFile, memory: SharedMemory) -> Self {
        let buffer = Arc::new(Buffer { file, memory });
        lock(&LIVE).insert(buffer.file.inode(), Arc::downgrade(&buffer));
        Self(buffer)
    }

    /// Its size in bytes.
    pub fn len(&self) -> usize {
        self.0.memory.len()
    }

    /// Whether its size is 0.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether this process can write it.
    pub fn is_writable(&self) -> bool {
        self.0.memory.is_writable()
    }

    /// The bytes of a sealed buffer.
    pub fn as_slice(&self) -> Option<&[u8]> {
        self.0.memory.frozen_bytes()
    }

    /// Where it is mapped, for code that reads in place. Other processes may write there at any
    /// time.
    pub fn as_ptr(&self) -> *const u8 {
        self.0.memory.as_ptr()
    }

    /// Like [`as_ptr`](Self::as_ptr). Writing faults unless [`is_writable`](Self::is_writable).
    pub fn as_mut_ptr(&self) -> *mut u8 {
        self.0.memory.as_ptr()
    }

    /// Copies bytes out.
    pub fn read_at(&self, offset: usize, into: &mut [u8]) -> Result<()> {
        self.check_range(offset, into.len())?;
        self.0.memory.read(offset, into);
        Ok(())
    }

    /// Copies bytes in.
    pub fn write_at(&self, offset: usize, bytes: &[u8]) -> Result<()> {
        self.check_range(offset, bytes.len())?;
        if !self.is_writable() {
            return Err(ParcelError::invalid("the shared buffer is read-only").into());
        }
        self.0.memory.write(offset, bytes);
        Ok(())
    }

    fn check_range(&self, offset: usize, len: usize) -> Result<()> {
        let size = self.len();
        if offset <= size && len <= size - offset {
            return Ok(());
        }
        let what = format!("{len} bytes at offset {offset} are outside a shared buffer of {size}");
        Err(ParcelError::invalid(what).into())
    }

    pub(crate) fn key(&self) -> BufferKey {
        BufferKey(Arc::downgrade(&self.0))
    }
}

fn creation_error(error: io::Error) -> TransportError {
    TransportError::os("create a shared buffer", error)
}

impl BufferKey {
    pub(crate) fn is_dropped(&self) -> bool {
        self.0.strong_count() == 0
    }

    pub(crate) fn is(&self, buffer: &SharedBuffer) -> bool {
        self.0.as_ptr() == Arc::as_ptr(&buffer.0)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let mut live = lock(&LIVE);
        // The file may have arrived again since the last handle went.
        if live.get(&self.file.inode()).is_some_and(|entry| entry.strong_count() == 0) {
            live.remove(&self.file.inode());
        }
    }
}

impl AsFd for SharedBuffer {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.file.as_fd()
    }
}

/// Buffers are equal if they are the same memory.
impl PartialEq for SharedBuffer {
    fn eq(&self, other: &Self) -> bool {
        self.0.file.inode() == other.0.file.inode()
    }
}

impl Eq for SharedBuffer {}

impl std::hash::Hash for SharedBuffer {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.file.inode().hash(state);
    }
}

impl fmt::Debug for SharedBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SharedBuffer({} bytes)", self.len())
    }
}
