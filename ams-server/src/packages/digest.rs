//! SHA-256 of what is copied, as hexadecimal text.

use std::io::{self, Read, Write};

use ct_codecs::{Encoder, Hex};
use sha2::{Digest, Sha256};

const CHUNK_BYTES: usize = 1 << 16;

/// Which side of a copy has failed.
#[derive(Debug)]
pub(super) enum Error {
    Read(io::Error),
    Write(io::Error),
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let (Error::Read(error) | Error::Write(error)) = error;
        error
    }
}

/// Returns the size and the digest of what went through.
pub(super) fn copy(mut from: impl Read, mut to: impl Write) -> Result<(u64, String), Error> {
    let (mut hash, mut size, mut chunk) = (Sha256::new(), 0, vec![0; CHUNK_BYTES]);
    loop {
        let count = match from.read(&mut chunk) {
            Ok(0) => return Ok((size, hex(&hash.finalize()))),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            read => read.map_err(Error::Read)?,
        };
        hash.update(&chunk[..count]);
        to.write_all(&chunk[..count]).map_err(Error::Write)?;
        size += count as u64;
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    // It fails only if twice the length overflows.
    Hex::encode_to_string(bytes).unwrap_or_default()
}
