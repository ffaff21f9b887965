//! Which way up a camera was held.

use tiny_skia::Transform;

const ORIENTATION_TAG: u32 = 0x0112;
const ENTRY_BYTES: usize = 12;

/// What turns a square of 1 by 1 upright. `exif` begins with its TIFF header.
pub(super) fn of_exif(exif: &[u8]) -> Option<Transform> {
    let number = |at: usize, length: usize| {
        let digits = exif.get(at..)?.get(..length)?.iter();
        let append = |number: u32, digit: &u8| number << 8 | u32::from(*digit);
        Some(if exif.starts_with(b"MM") { digits.fold(0, append) } else { digits.rfold(0, append) })
    };
    let directory = number(4, 4)? as usize;
    let mut entries =
        (0..number(directory, 2)? as usize).map(|it| directory + 2 + it * ENTRY_BYTES);
    let entry = entries.find(|entry| number(*entry, 2) == Some(ORIENTATION_TAG))?;
    let [sx, ky, kx, sy, tx, ty] = match number(entry + 8, 2)? {
        2 => [-1, 0, 0, 1, 1, 0],
        3 => [-1, 0, 0, -1, 1, 1],
        4 => [1, 0, 0, -1, 0, 1],
        5 => [0, 1, 1, 0, 0, 0],
        6 => [0, 1, -1, 0, 1, 0],
        7 => [0, -1, -1, 0, 1, 1],
        8 => [0, -1, 1, 0, 0, 1],
        _ => return None,
    }
    .map(|it: i8| f32::from(it));
    Some(Transform::from_row(sx, ky, kx, sy, tx, ty))
}
