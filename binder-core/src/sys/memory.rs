//! Memory that another process can change at any time.
//!
//! Its file is sealed against shrinking, so touching it cannot raise SIGBUS. Bytes are only ever
//! copied in and out. The only references into it are to atomics, and to memory that the kernel
//! has sealed against all other writers.

use super::copy::{append_from, copy};
use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions, MmapRaw, UncheckedAdvice};
use nix::errno::Errno;
use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::sys::statfs::{TMPFS_MAGIC, fstatfs};
use std::fs::File;
use std::hint::black_box;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::{AtomicU32, AtomicU64};

/// Who can change a memory file, as its seals tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Everyone,
    /// Only those who had mapped it before it was sealed.
    Creator,
    Nobody,
}

/// A memfd that has `len` bytes for good.
#[derive(Debug)]
pub(crate) struct MemoryFile {
    file: File,
    len: usize,
    inode: u64,
}

impl MemoryFile {
    pub(crate) fn create(name: &str, len: usize) -> io::Result<Self> {
        let file = File::from(create_memfd(name)?);
        file.set_len(len as u64)?;
        fcntl(&file, FcntlArg::F_ADD_SEALS(SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW))?;
        let inode = file.metadata()?.ino();
        Ok(Self { file, len, inode })
    }

    /// Checks a descriptor that a peer sent.
    pub(crate) fn adopt(fd: OwnedFd) -> io::Result<Self> {
        Self::adopt_with(fd, SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW)
    }

    /// The same for a file that may still grow. What it gains is never mapped.
    pub(crate) fn adopt_as_it_is_now(fd: OwnedFd) -> io::Result<Self> {
        Self::adopt_with(fd, SealFlag::F_SEAL_SHRINK)
    }

    fn adopt_with(fd: OwnedFd, needed: SealFlag) -> io::Result<Self> {
        let file = File::from(fd);
        // The seals come first: only a memory file has any, and asking never blocks.
        let fixed = seals(&file)?.contains(needed);
        // Huge pages can run out at the moment of a touch, which raises SIGBUS.
        if !fixed || fstatfs(&file)?.filesystem_type() != TMPFS_MAGIC {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let metadata = file.metadata()?;
        let len = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
        Ok(Self { file, len, inode: metadata.ino() })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Tells memory files apart while they are open.
    pub(crate) fn inode(&self) -> u64 {
        self.inode
    }

    /// Settles who can write, for good.
    pub(crate) fn seal(&self, access: Access) -> io::Result<()> {
        let writing = match access {
            Access::Everyone => SealFlag::empty(),
            Access::Creator => SealFlag::F_SEAL_FUTURE_WRITE,
            Access::Nobody => SealFlag::F_SEAL_WRITE,
        };
        fcntl(&self.file, FcntlArg::F_ADD_SEALS(writing | SealFlag::F_SEAL_SEAL))?;
        Ok(())
    }

    pub(crate) fn access(&self) -> io::Result<Access> {
        let seals = seals(&self.file)?;
        Ok(if seals.contains(SealFlag::F_SEAL_WRITE) {
            Access::Nobody
        } else if seals.contains(SealFlag::F_SEAL_FUTURE_WRITE) {
            Access::Creator
        } else {
            Access::Everyone
        })
    }

    pub(crate) fn map(&self) -> io::Result<SharedMemory> {
        let map = MmapOptions::new().len(self.len).map_raw(&self.file)?;
        Ok(SharedMemory { map, writable: true, frozen: false })
    }

    pub(crate) fn map_read_only(&self) -> io::Result<SharedMemory> {
        let mut options = MmapOptions::new();
        options.len(self.len);
        if self.access()? != Access::Nobody {
            let map = options.map_raw_read_only(&self.file)?;
            return Ok(SharedMemory { map, writable: false, frozen: false });
        }
        // SAFETY: the file can never change again. The mapping is private because kernels before
        // 6.7 refuse any shared one of such a file; it is never written, so nothing is copied.
        let map = unsafe { options.map_copy_read_only(&self.file)? }.into();
        Ok(SharedMemory { map, writable: false, frozen: true })
    }

    /// Makes a file that can be changed only through the mapping that comes with it.
    pub(crate) fn create_with_writer(name: &str, len: usize) -> io::Result<(Self, MmapMut)> {
        let created = Self::create(name, len)?;
        // SAFETY: no other process or mapping has the file yet, and the seal below rules out any
        // later writer. Readers only copy, through mappings of their own.
        let map = unsafe { MmapOptions::new().len(len).map_mut(&created.file)? };
        // A forked child would be a second writer.
        map.advise(memmap2::Advice::DontFork)?;
        created.seal(Access::Creator)?;
        Ok((created, map))
    }

    /// Makes a file that nobody can change, after `fill` has written it in place.
    pub(crate) fn create_frozen(
        name: &str,
        len: usize,
        fill: impl FnOnce(&mut [u8]),
    ) -> io::Result<Self> {
        let created = Self::create(name, len)?;
        // SAFETY: no other process or mapping has the file yet, so the slice is exclusive.
        let mut map = unsafe { MmapOptions::new().len(len).map_mut(&created.file)? };
        // A child between another thread's fork and exec would keep the seal from being set.
        map.advise(memmap2::Advice::DontFork)?;
        fill(&mut map);
        drop(map);
        created.seal(Access::Nobody)?;
        Ok(created)
    }
}

/// Linux before 6.3 does not know `MFD_NOEXEC_SEAL`, and `vm.memfd_noexec` can make 6.3 to 6.5
/// refuse a file without it.
fn create_memfd(name: &str) -> nix::Result<OwnedFd> {
    let flags = MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING;
    match memfd_create(name, flags | MFdFlags::from_bits_retain(libc::MFD_NOEXEC_SEAL)) {
        Err(Errno::EINVAL) => memfd_create(name, flags),
        created => created,
    }
}

fn seals(file: &File) -> io::Result<SealFlag> {
    Ok(SealFlag::from_bits_retain(fcntl(file, FcntlArg::F_GET_SEALS)?))
}

impl AsFd for MemoryFile {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

/// A mapping of a whole [`MemoryFile`]. A range outside it is the caller's bug, and panics.
#[derive(Debug)]
pub(crate) struct SharedMemory {
    map: MmapRaw,
    writable: bool,
    frozen: bool,
}

impl SharedMemory {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.map.len()
    }

    pub(crate) fn is_writable(&self) -> bool {
        self.writable
    }

    pub(crate) fn as_ptr(&self) -> *mut u8 {
        self.map.as_mut_ptr()
    }

    #[inline]
    fn range(&self, offset: usize, len: usize) -> *mut u8 {
        assert!(offset <= self.len() && len <= self.len() - offset, "outside the shared memory");
        self.map.as_mut_ptr().wrapping_add(offset)
    }

    #[inline]
    fn writable_range(&self, offset: usize, len: usize) -> *mut u8 {
        assert!(self.writable, "the shared memory is read-only");
        self.range(offset, len)
    }

    #[inline]
    pub(crate) fn read(&self, offset: usize, into: &mut [u8]) {
        let from = self.range(offset, into.len());
        // SAFETY: the range is mapped, and `into` is private memory. A racing peer can only make
        // the copy a mix of old and new bytes, all of which are valid.
        unsafe { copy(from, into.as_mut_ptr(), into.len()) };
        // Keeps the compiler from reading the source again in place of the copy.
        black_box(into);
    }

    /// Appends `count` values to `into`, without clearing the memory first.
    #[inline]
    pub(crate) fn read_onto<T: Pod>(&self, offset: usize, count: usize, into: &mut Vec<T>) {
        let bytes = count.saturating_mul(size_of::<T>());
        let from = self.range(offset, bytes);
        // SAFETY: as in `read`.
        unsafe { append_from(into, from, count) };
        black_box(into.as_mut_slice());
    }

    #[inline]
    pub(crate) fn write(&self, offset: usize, bytes: &[u8]) {
        let to = self.writable_range(offset, bytes.len());
        // SAFETY: the range is mapped for writing. No slice points into writable shared memory,
        // so `bytes` is elsewhere.
        unsafe { copy(bytes.as_ptr(), to, bytes.len()) };
    }

    /// Copies the first `len` bytes of another mapping to the start of this one.
    pub(crate) fn copy_from(&self, other: &Self, len: usize) {
        // SAFETY: both ranges are mapped, this one for writing, and `copy` allows overlap.
        unsafe { std::ptr::copy(other.range(0, len), self.writable_range(0, len), len) };
    }

    #[inline]
    pub(crate) fn atomic_u32(&self, offset: usize) -> &AtomicU32 {
        assert!(offset.is_multiple_of(4));
        // SAFETY: the word is aligned and mapped for writing as long as `self` lives. An atomic
        // may change at any time, and any bits are valid.
        unsafe { AtomicU32::from_ptr(self.writable_range(offset, 4).cast()) }
    }

    #[inline]
    pub(crate) fn atomic_u64(&self, offset: usize) -> &AtomicU64 {
        assert!(offset.is_multiple_of(8));
        // SAFETY: as in `atomic_u32`.
        unsafe { AtomicU64::from_ptr(self.writable_range(offset, 8).cast()) }
    }

    /// Asks for a cache line, where Rust has a way to. Any offset will do.
    #[inline]
    pub(crate) fn prefetch(&self, offset: usize) {
        let address = self.map.as_ptr().wrapping_add(offset);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch never faults, and every x86-64 has it.
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = address;
    }

    /// The bytes, if the kernel guarantees that they never change.
    pub(crate) fn frozen_bytes(&self) -> Option<&[u8]> {
        // SAFETY: the file has the write seal, and the mapping lives as long as `self`.
        self.frozen.then(|| unsafe { std::slice::from_raw_parts(self.map.as_ptr(), self.len()) })
    }

    /// Gives the whole pages within a range back to the kernel. They read as zeroes afterwards.
    pub(crate) fn discard(&self, offset: usize, len: usize) {
        self.writable_range(offset, len);
        let page = nix::unistd::sysconf(nix::unistd::SysconfVar::PAGE_SIZE).ok().flatten();
        let Some(page) = page.and_then(|page| usize::try_from(page).ok()) else { return };
        let (start, end) = (offset.next_multiple_of(page), (offset + len) / page * page);
        if start < end {
            // SAFETY: this only changes the content, which a peer can do as well.
            let _ = unsafe {
                self.map.unchecked_advise_range(UncheckedAdvice::Remove, start, end - start)
            };
        }
    }
}
