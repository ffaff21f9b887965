//! Maps font files, so that all processes share their pages.

#![expect(unsafe_code, reason = "mmap")]

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::sync::{Mutex, PoisonError};

use memmap2::Mmap;

pub(crate) fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: a font is the machine's or an installed package's. Both are replaced by a rename, and
    // no app can write them, so the bytes do not change. Reading one would copy tens of megabytes.
    unsafe { Mmap::map(file) }
}

/// The bytes of a font, for as long as the process lives. Each file is mapped once.
pub fn map_for_good(file: &File) -> io::Result<&'static [u8]> {
    static MAPPED: Mutex<BTreeMap<(u64, u64), &'static [u8]>> = Mutex::new(BTreeMap::new());
    let metadata = file.metadata()?;
    let key = (metadata.dev(), metadata.ino());
    let mut mapped = MAPPED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(bytes) = mapped.get(&key) {
        return Ok(bytes);
    }
    let bytes: &'static [u8] = Box::leak(Box::new(map(file)?));
    mapped.insert(key, bytes);
    Ok(bytes)
}
