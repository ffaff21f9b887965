//! The one place that knows bincode. It is pinned and unmaintained, so it appears in no public
//! signature, and every decode has a size limit.

use bincode::de::read::Reader;
use bincode::error::DecodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// bincode sizes a string or an array by what the input claims, up to its limit. So the limit must
/// follow the input: it may claim this many bytes of memory for each of its own.
const EXPANSION: usize = 16;

/// Is told of the heap that a value is about to take, and says whether it may.
pub(crate) type MayAllocate<'a> = &'a dyn Fn(usize) -> bool;

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, String> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(|e| e.to_string())
}

/// Reads a value that takes up all of the bytes. Fields have no names, so bytes that are left over
/// are the only sign that the writer had other fields, and that the values are shifted.
pub(crate) fn decode_all<T: DeserializeOwned>(
    mut bytes: &[u8],
    max_depth: usize,
    may_allocate: MayAllocate<'_>,
) -> Result<T, String> {
    let value = take(&mut bytes, max_depth, may_allocate)?;
    if !bytes.is_empty() {
        return Err(format!(
            "{} bytes are left over, so it was written with other fields than are read; a field \
             must be skipped in both directions or in neither",
            bytes.len()
        ));
    }
    Ok(value)
}

/// Reads a value and ignores what follows it, so that a later release can append to a message.
pub(crate) fn decode<T: DeserializeOwned>(mut bytes: &[u8], max_depth: usize) -> Result<T, String> {
    take(&mut bytes, max_depth, &|_| true)
}

fn take<T: DeserializeOwned>(
    bytes: &mut &[u8],
    max_depth: usize,
    may_allocate: MayAllocate<'_>,
) -> Result<T, String> {
    match bytes.len().saturating_mul(EXPANSION) {
        ..=0x10_0000 => take_within::<T, 0x10_0000>(bytes, max_depth, may_allocate),
        0x10_0001..=0x200_0000 => take_within::<T, 0x200_0000>(bytes, max_depth, may_allocate),
        _ => take_within::<T, 0x4000_0000>(bytes, max_depth, may_allocate),
    }
}

fn take_within<T: DeserializeOwned, const LIMIT: usize>(
    bytes: &mut &[u8],
    max_depth: usize,
    may_allocate: MayAllocate<'_>,
) -> Result<T, String> {
    let config = bincode::config::standard().with_limit::<LIMIT>();
    let mut decoder = bincode::serde::OwnedSerdeDecoder::from_reader(Unread(bytes), config);
    let max_elements = LIMIT;
    guard::deserialize(decoder.as_deserializer(), max_depth, max_elements, may_allocate)
        .map_err(|error| error.to_string())
}

/// bincode's own reader of slices does not tell how far it has come.
struct Unread<'a, 'bytes>(&'a mut &'bytes [u8]);

impl Reader for Unread<'_, '_> {
    #[inline]
    fn read(&mut self, wanted: &mut [u8]) -> Result<(), DecodeError> {
        let additional = wanted.len().saturating_sub(self.0.len());
        let bytes = self.0.split_off(..wanted.len());
        wanted.copy_from_slice(bytes.ok_or(DecodeError::UnexpectedEnd { additional })?);
        Ok(())
    }
}

mod guard;
#[cfg(test)]
mod tests;
