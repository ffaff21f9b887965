//! Reads a client's memory, which it can change or cut short at any time.
//!
//! Reading beyond a file's end raises SIGBUS. While a mapping is read, the handler here puts zeroes
//! in its place, and the read is reported as failed. Any other SIGBUS goes to the former handler.
//! `pread` would need none of this, but takes a call for each row and a descriptor for each pool.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::sync::OnceLock;
use std::sync::atomic::{Ordering, compiler_fence};
use std::{io, mem, ptr};

static FORMER_ACTION: OnceLock<libc::sigaction> = OnceLock::new();

thread_local! {
    /// The start and the length of the mapping that this thread reads. A fault takes it.
    static READING: Cell<Option<(*mut c_void, usize)>> = const { Cell::new(None) };
}

/// Owns `length` mapped bytes at `start`. No reference ever points into them.
#[derive(Debug)]
pub(crate) struct Mapping {
    start: *mut c_void,
    length: usize,
}

// SAFETY: a mapping belongs to no thread.
unsafe impl Send for Mapping {}

/// A mapping, while it is safe to read.
pub(crate) struct Reader<'a>(&'a Mapping);

impl Mapping {
    pub(super) fn new(file: BorrowedFd<'_>, length: usize) -> io::Result<Self> {
        FORMER_ACTION.get_or_init(catch_bus_errors);
        let (protection, file) = (libc::PROT_READ, file.as_raw_fd());
        // SAFETY: the kernel chooses an unused place.
        let start =
            unsafe { libc::mmap(ptr::null_mut(), length, protection, libc::MAP_SHARED, file, 0) };
        Ok(Self { start: check(start)?, length })
    }

    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn grow(&mut self, length: usize) -> io::Result<()> {
        // SAFETY: the mapping is ours, and no reader has it.
        let start = unsafe { libc::mremap(self.start, self.length, length, libc::MREMAP_MAYMOVE) };
        (self.start, self.length) = (check(start)?, length);
        Ok(())
    }

    /// False if the file was too short for what `work` has read.
    pub(super) fn read(&self, work: impl FnOnce(&Reader<'_>)) -> bool {
        READING.set(Some((self.start, self.length)));
        compiler_fence(Ordering::SeqCst);
        work(&Reader(self));
        compiler_fence(Ordering::SeqCst);
        READING.take().is_some()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and no reader has it.
        unsafe { libc::munmap(self.start, self.length) };
    }
}

impl Reader<'_> {
    /// Fills `pixels` from the byte at `offset` on. Does nothing if that would leave the mapping.
    #[inline]
    pub(crate) fn copy(&self, offset: usize, pixels: &mut [u32]) {
        let bytes = size_of_val(pixels);
        if offset.checked_add(bytes).is_some_and(|end| end <= self.0.length) {
            // SAFETY: the range is mapped, and stays so through a fault. Any bytes are a pixel, and
            // nothing depends on their being the same when they are read again.
            unsafe {
                let source = self.0.start.cast::<u8>().add(offset);
                ptr::copy_nonoverlapping(source, pixels.as_mut_ptr().cast(), bytes);
            }
        }
    }
}

fn check(start: *mut c_void) -> io::Result<*mut c_void> {
    if start == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(start) }
}

fn catch_bus_errors() -> libc::sigaction {
    let handler: extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void) = on_bus_error;
    // SAFETY: all zeroes are a valid `sigaction`, and the handler has the type that SA_SIGINFO
    // calls for.
    unsafe {
        let (mut action, mut former): (libc::sigaction, libc::sigaction) = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &raw const action, &raw mut former);
        former
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`. With a code above zero it has the address.
    let address = unsafe { ((*info).si_code > 0).then(|| (*info).si_addr().addr()) };
    if let (Some(address), Some((start, length))) = (address, READING.take())
        && (start.addr()..start.addr() + length).contains(&address)
    {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: it replaces the mapping that is being read, and nothing else.
        if unsafe { libc::mmap(start, length, libc::PROT_READ, flags, -1, 0) } == start {
            return;
        }
    }
    // SAFETY: both calls may be made in a handler, and the action is the kernel's own or zeroes.
    // A fault comes again by itself when this returns.
    unsafe {
        let former = FORMER_ACTION.get().copied().unwrap_or(mem::zeroed());
        libc::sigaction(signal, &raw const former, ptr::null_mut());
        if address.is_none() {
            libc::raise(signal);
        }
    }
}
