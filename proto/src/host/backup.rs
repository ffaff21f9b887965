//! The form in which a backup's data travels and is stored: a run of entries, each a key with a
//! value or with the word that the key is gone.
//!
//! An entry is the key's length and the value's, as little-endian `u32`s, then the two. It is a
//! stored format.

/// The length of a value that has been deleted.
const DELETED: u32 = u32::MAX;
const HEADER_BYTES: usize = 8;

/// The longest key, which in a full backup is a path.
pub const MAX_KEY_BYTES: usize = 4096;

/// The most entries in a run. Reading one takes several times the bytes of a short entry.
const MAX_ENTRIES: usize = 250_000;

/// A key, and its value unless that has been deleted.
pub type Entry<'a> = (&'a [u8], Option<&'a [u8]>);

/// Bytes that are no run of entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Malformed {
    /// The entry that begins at this offset.
    #[error("the entry at byte {0} is cut short, or has a key over {MAX_KEY_BYTES} bytes")]
    Entry(usize),
    /// The run as a whole.
    #[error("it has more keys or files than the limit of {MAX_ENTRIES}")]
    TooMany,
}

/// How many bytes an entry takes.
pub fn entry_size(key: &[u8], value_bytes: usize) -> usize {
    (HEADER_BYTES + key.len()).saturating_add(value_bytes)
}

/// Appends an entry. One that is too long to be read back makes the run malformed.
pub fn write_entry(out: &mut Vec<u8>, key: &[u8], value: Option<&[u8]>) {
    let length = |bytes: &[u8]| u32::try_from(bytes.len()).unwrap_or(DELETED - 1);
    out.extend(length(key).to_le_bytes());
    out.extend(value.map_or(DELETED, length).to_le_bytes());
    out.extend_from_slice(key);
    out.extend_from_slice(value.unwrap_or_default());
}

/// All entries of a run, in order.
pub fn read_entries(bytes: &[u8]) -> Result<Vec<Entry<'_>>, Malformed> {
    let (mut entries, mut rest) = (Vec::new(), bytes);
    while !rest.is_empty() {
        if entries.len() == MAX_ENTRIES {
            return Err(Malformed::TooMany);
        }
        let (entry, after) = split_entry(rest).ok_or(Malformed::Entry(bytes.len() - rest.len()))?;
        entries.push(entry);
        rest = after;
    }
    Ok(entries)
}

fn split_entry(bytes: &[u8]) -> Option<(Entry<'_>, &[u8])> {
    let (key_length, rest) = bytes.split_first_chunk()?;
    let (value_length, rest) = rest.split_first_chunk()?;
    let key_length = usize::try_from(u32::from_le_bytes(*key_length)).ok()?;
    let (key, rest) = rest.split_at_checked(key_length).filter(|_| key_length <= MAX_KEY_BYTES)?;
    match u32::from_le_bytes(*value_length) {
        DELETED => Some(((key, None), rest)),
        length => {
            let (value, rest) = rest.split_at_checked(length.try_into().ok()?)?;
            Some(((key, Some(value)), rest))
        }
    }
}

/// FNV-1a, which finds a change or damage but no forgery. It is the same in every release.
pub fn checksum(bytes: &[u8]) -> u64 {
    let step = |sum: u64, byte: &u8| (sum ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_are_read_back_and_a_cut_anywhere_inside_one_is_found() {
        let mut bytes = Vec::new();
        write_entry(&mut bytes, b"kept", Some(b"value"));
        let first = bytes.len();
        write_entry(&mut bytes, b"gone", None);
        assert_eq!(first, entry_size(b"kept", 5));
        let expected: [Entry<'_>; 2] = [(b"kept", Some(b"value")), (b"gone", None)];
        assert_eq!(read_entries(&bytes).unwrap(), expected);
        for cut in 1..bytes.len() {
            assert_eq!(read_entries(&bytes[..cut]).is_ok(), cut == first, "cut at {cut}");
        }
    }

    #[test]
    fn the_number_of_entries_is_bounded() {
        let empty_entries = vec![0; (MAX_ENTRIES + 1) * HEADER_BYTES];
        assert_eq!(read_entries(&empty_entries), Err(Malformed::TooMany));
        assert_eq!(read_entries(&empty_entries[HEADER_BYTES..]).unwrap().len(), MAX_ENTRIES);
    }

    #[test]
    fn the_checksum_is_the_published_one() {
        assert_eq!(checksum(b"a"), 0xaf63_dc4c_8601_ec8c);
    }
}
