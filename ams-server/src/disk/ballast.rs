//! Files that only take up room, so that there is some to give up when an app has filled the disk.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use nix::fcntl::{FallocateFlags, fallocate};

use super::allowance::{Amounts, Rules};
use crate::tenancy;

pub(super) const PIECES: u64 = 8;
const LARGEST_PIECE: u64 = 1 << 20;
/// A disk whose reserve allows for less is too small to spare any.
const SMALLEST_PIECE: u64 = 64 << 10;

/// A process boots only once. Whatever writes for the system can so get at it.
static FOLDER: OnceLock<PathBuf> = OnceLock::new();

pub(super) fn keep_in(home: &Path) {
    let _ = FOLDER.set(home.join("ballast"));
}

/// None once the home is another system's.
fn folder() -> Option<&'static PathBuf> {
    FOLDER.get().filter(|_| tenancy::check().is_ok())
}

/// Of all pieces together.
pub(super) fn size(rules: &Rules) -> Amounts {
    match LARGEST_PIECE.min(rules.reserve.bytes / 2 / PIECES) {
        ..SMALLEST_PIECE => Amounts::default(),
        piece => Amounts { bytes: piece * PIECES, files: PIECES },
    }
}

/// Makes the pieces that are missing.
pub(super) fn top_up(rules: &Rules) -> io::Result<()> {
    let piece = size(rules).bytes / PIECES;
    let Some(folder) = folder().filter(|_| piece > 0) else { return Ok(()) };
    if !folder.is_dir() {
        fs::create_dir(folder)?;
    }
    for number in 0..PIECES {
        let file =
            File::options().append(true).create(true).open(folder.join(number.to_string()))?;
        fallocate(&file, FallocateFlags::empty(), 0, piece.try_into().map_err(io::Error::other)?)?;
    }
    Ok(())
}

/// False if none is left.
pub(crate) fn give_up_a_piece() -> bool {
    let Some(folder) = folder() else { return false };
    (0..PIECES).any(|number| fs::remove_file(folder.join(number.to_string())).is_ok())
}

pub(super) fn is_whole() -> bool {
    // The first to go.
    FOLDER.get().is_some_and(|folder| folder.join("0").exists())
}
