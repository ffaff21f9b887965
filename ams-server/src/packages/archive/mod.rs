//! An app as a signed zip: making one, checking one, and unpacking it.
//!
//! [`Archive::open`] checks all of a zip and writes nothing. Unpacking trusts only what that check
//! kept in memory: it takes the paths and sizes from the signed list, and hashes every byte again,
//! so a file that changes in between is refused. No size that the zip itself states is believed.

mod directory;
mod key;
mod listing;
mod pack;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Display;
use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use flate2::read::DeflateDecoder;
use rawzip::{FileReader, ZipArchive};

use self::directory::Entry;
pub use self::key::{Key, KeyError};
use self::listing::{Kind, Listed, Listing};
pub use self::pack::{Packed, pack};
use super::{carried, digest};
use crate::settings::PackageLimits;

/// Why a zip cannot be made or used.
#[derive(Debug, thiserror::Error)]
#[error("{path:?}: {cause}")]
pub struct ArchiveError {
    path: PathBuf,
    pub(super) fault: Fault,
    cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    NotZip,
    /// It breaks a rule or a limit, whoever has signed it.
    Invalid,
    /// It is unsigned, or is not what was signed.
    Signature,
    Newer,
    Io(io::ErrorKind),
}

/// An [`ArchiveError`] that does not know its file yet.
#[derive(Debug)]
struct Problem(Fault, String);

type Result<T, E = Problem> = std::result::Result<T, E>;

impl Problem {
    fn invalid(cause: impl Display) -> Self {
        Self(Fault::Invalid, cause.to_string())
    }

    fn signature(cause: impl Display) -> Self {
        Self(Fault::Signature, cause.to_string())
    }

    fn io(what: impl Display, error: &io::Error) -> Self {
        Self(Fault::Io(error.kind()), format!("cannot {what}: {error}"))
    }

    fn of(self, path: &Path) -> ArchiveError {
        ArchiveError { path: path.to_owned(), fault: self.0, cause: self.1 }
    }
}

/// Whether the file begins as a zip does.
pub(super) fn is_zip(path: &Path) -> bool {
    let mut magic = [0; 2];
    // Opening a pipe would wait for ever.
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"PK"
}

/// The signer of a zip that passes every check, or else of a key's file.
pub fn signer_of(path: &Path) -> Result<String, Box<dyn std::error::Error + Send + Sync>> {
    if is_zip(path) {
        return Ok(Archive::open(path, &PackageLimits::default())?.signer().to_owned());
    }
    Ok(Key::read(path)?.signer())
}

/// An open zip whose files were just what its signer has signed.
pub(super) struct Archive {
    path: PathBuf,
    zip: ZipArchive<FileReader>,
    entries: BTreeMap<String, Entry>,
    listing: Listing,
}

impl Archive {
    pub(super) fn open(path: &Path, limits: &PackageLimits) -> Result<Self, ArchiveError> {
        Self::check(path, limits).map_err(|problem| problem.of(path))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn signer(&self) -> &str {
        &self.listing.signer
    }

    pub(super) fn unpacked_bytes(&self) -> u64 {
        self.listing.files.values().map(|listed| listed.size).sum()
    }

    /// Writes the app's files into an empty folder that nobody else uses. Nothing is synced.
    pub(super) fn unpack(&self, folder: &Path) -> Result<(), ArchiveError> {
        let (links, files): (Vec<_>, Vec<_>) =
            self.listing.files.iter().partition(|(_, listed)| listed.kind == Kind::Link);
        // Links come last, so that nothing is written through one.
        for (name, listed) in files.into_iter().chain(links) {
            self.unpack_one(name, listed, &folder.join(name)).map_err(|it| it.of(&self.path))?;
        }
        Ok(())
    }

    fn unpack_one(&self, name: &str, listed: &Listed, path: &Path) -> Result<()> {
        let failed = |error| Problem::io(format!("unpack {name:?}"), &error);
        fs::create_dir_all(path.parent().unwrap_or(path)).map_err(failed)?;
        if listed.kind == Kind::Link {
            return symlink(self.target_of(name, listed)?, path).map_err(failed);
        }
        self.copy(name, listed, create(path, listed.kind.mode()).map_err(failed)?)
    }

    /// No name in a zip is both a link and a folder, so only real folders lie above a link.
    fn target_of(&self, name: &str, link: &Listed) -> Result<PathBuf> {
        let mut bytes = Vec::new();
        self.copy(name, link, &mut bytes)?;
        let target = PathBuf::from(OsString::from_vec(bytes));
        if !carried::stays_inside(name.as_ref(), &target) {
            let cause = format!("the link {name:?} to {target:?} may lead out of the app's folder");
            return Err(Problem::invalid(cause));
        }
        Ok(target)
    }

    fn check(path: &Path, limits: &PackageLimits) -> Result<Self> {
        let (zip, mut entries) = directory::read(path, limits)?;
        let Some(signature) = entries.remove(listing::PATH) else {
            let cause = "it is not signed; make an app's zip with `bindery pack`";
            return Err(Problem::signature(cause));
        };
        let mut text = Vec::new();
        let read = content(&zip, &signature)
            .and_then(|content| content.take(listing::MAX_BYTES + 1).read_to_end(&mut text));
        read.map_err(|error| damaged(listing::PATH, &error))?;
        let listing = Listing::verify(&text)?;

        if let Some(name) = entries.keys().find(|name| !listing.files.contains_key(*name)) {
            return Err(Problem::signature(format!("{name:?} was added after it was signed")));
        }
        listing::check_app(&listing.files, listing.format, limits)?;
        let archive = Self { path: path.to_owned(), zip, entries, listing };
        for (name, listed) in &archive.listing.files {
            match listed.kind {
                Kind::Link => _ = archive.target_of(name, listed)?,
                _ => archive.copy(name, listed, io::sink())?,
            }
        }
        Ok(archive)
    }

    /// Inflates no more than the size that was signed, and a byte to see that it ends there.
    fn copy(&self, name: &str, listed: &Listed, mut to: impl Write) -> Result<()> {
        let missing = || Problem::signature(format!("{name:?} was removed after it was signed"));
        let entry = self.entries.get(name).ok_or_else(missing)?;
        let mut content = content(&self.zip, entry).map_err(|error| damaged(name, &error))?;
        let copied = digest::copy((&mut content).take(listed.size), &mut to);
        let (size, digest) = copied.map_err(|error| match error {
            digest::Error::Read(error) => damaged(name, &error),
            digest::Error::Write(error) => Problem::io(format!("unpack {name:?}"), &error),
        })?;
        if content.read(&mut [0]).map_err(|error| damaged(name, &error))? > 0 {
            let cause = format!("{name:?} unpacks to more than the {size} bytes that were signed");
            return Err(Problem::signature(cause));
        }
        if (size, &digest) != (listed.size, &listed.digest) {
            return Err(Problem::signature(format!("{name:?} was changed after it was signed")));
        }
        Ok(())
    }
}

fn content<'a>(zip: &'a ZipArchive<FileReader>, entry: &Entry) -> io::Result<Box<dyn Read + 'a>> {
    let stored = zip.get_entry(entry.place).map_err(io::Error::other)?.reader();
    Ok(if entry.is_deflated { Box::new(DeflateDecoder::new(stored)) } else { Box::new(stored) })
}

fn damaged(name: &str, error: &io::Error) -> Problem {
    Problem::invalid(format!("{name:?} is damaged: {error}; get a new copy of the zip"))
}

fn create(path: &Path, mode: u32) -> io::Result<File> {
    let file = File::create_new(path)?;
    file.set_permissions(Permissions::from_mode(mode))?;
    Ok(file)
}
