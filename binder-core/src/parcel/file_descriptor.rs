//! A file descriptor in a parcel.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;

/// A file descriptor that can be sent. It arrives as a duplicate, which shares the offset and
/// `O_NONBLOCK` with the sender's. Clones share one descriptor, and the last one closes it.
#[derive(Clone, Debug)]
pub struct ParcelFileDescriptor(Arc<OwnedFd>);

impl ParcelFileDescriptor {
    /// Takes a file, a socket, a pipe or any other descriptor.
    pub fn new(fd: impl Into<OwnedFd>) -> Self {
        Self(Arc::new(fd.into()))
    }

    /// The descriptor, or a duplicate if there are other clones.
    pub fn into_owned(self) -> io::Result<OwnedFd> {
        Arc::try_unwrap(self.0).or_else(|shared| shared.try_clone())
    }
}

impl AsFd for ParcelFileDescriptor {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl From<OwnedFd> for ParcelFileDescriptor {
    fn from(fd: OwnedFd) -> Self {
        Self::new(fd)
    }
}

/// Clones are equal; duplicates are not.
impl PartialEq for ParcelFileDescriptor {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for ParcelFileDescriptor {}

impl std::hash::Hash for ParcelFileDescriptor {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}
