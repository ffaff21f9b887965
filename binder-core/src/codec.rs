//! The one place that knows bincode. It is pinned and unmaintained, so it appears in no public
//! signature, and every decode has a size limit.

use serde::Serialize;
use serde::de::DeserializeOwned;

/// bincode sizes a string or an array by what the input claims, up to its limit. So the limit must
/// follow the input: it may claim this many bytes of memory for each of its own.
const EXPANSION: usize = 16;

pub(crate) fn encode<T: Serialize + ?Sized>(value: &T) -> Result<Vec<u8>, String> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).map_err(|e| e.to_string())
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8], max_depth: usize) -> Result<T, String> {
    match bytes.len().saturating_mul(EXPANSION) {
        ..=0x10_0000 => decode_within::<T, 0x10_0000>(bytes, max_depth),
        0x10_0001..=0x200_0000 => decode_within::<T, 0x200_0000>(bytes, max_depth),
        _ => decode_within::<T, 0x4000_0000>(bytes, max_depth),
    }
}

fn decode_within<T: DeserializeOwned, const LIMIT: usize>(
    bytes: &[u8],
    max_depth: usize,
) -> Result<T, String> {
    let config = bincode::config::standard().with_limit::<LIMIT>();
    let mut decoder = bincode::serde::BorrowedSerdeDecoder::from_slice(bytes, config, ());
    let max_elements = LIMIT;
    guard::deserialize(decoder.as_deserializer(), max_depth, max_elements)
        .map_err(|error| error.to_string())
}

mod guard;
#[cfg(test)]
mod tests;
