//! A shared buffer with one writer, who may therefore borrow it.

use super::{NAME, creation_error};
use crate::limits::MAX_SHARED_BUFFER;
use crate::sys::MemoryFile;
use crate::{Limit, Result, SharedBuffer};
use memmap2::MmapMut;

/// The only way to write a [`SharedBuffer`] that all its holders, in this process too, can only
/// read. It suits frames: they are drawn in place, and sent with no copy.
#[derive(Debug)]
pub struct SharedBufferWriter {
    bytes: MmapMut,
    buffer: SharedBuffer,
}

impl SharedBufferWriter {
    /// Zeroes, which take memory only once they are touched.
    pub fn new(len: usize) -> Result<Self> {
        Limit::SharedBufferBytes.check(len, MAX_SHARED_BUFFER)?;
        let (file, bytes) = MemoryFile::create_with_writer(NAME, len).map_err(creation_error)?;
        let memory = file.map_read_only().map_err(creation_error)?;
        Ok(Self { bytes, buffer: SharedBuffer::register(file, memory) })
    }

    /// The bytes, which begin at a page. Readers see each change at once.
    pub fn as_mut_slice(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// What to send to the readers.
    pub fn buffer(&self) -> &SharedBuffer {
        &self.buffer
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nix::errno::Errno;

    #[test]
    fn holders_see_what_is_written_and_cannot_write() {
        let mut writer = SharedBufferWriter::new(4).unwrap();
        let buffer = writer.buffer().clone();
        writer.as_mut_slice().copy_from_slice(b"mine");
        assert!(buffer.write_at(0, b"x").is_err());
        assert_eq!(nix::unistd::write(&buffer, b"x"), Err(Errno::EPERM));

        let mut seen = [0; 4];
        buffer.read_at(0, &mut seen).unwrap();
        assert_eq!(&seen, b"mine");
    }
}
