//! The stored backups. They are no part of a package, and so outlast its uninstall.
//!
//! ```text
//! backups/<user>/<package>.backup     a line of JSON, the data, and the agent's state
//! backups/<user>/<package>.changed    empty; the app has asked for a backup
//! ```
//!
//! The state describes the data, so the two are in one file, which only a rename replaces.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bindery_proto::host::backup::checksum;
use serde::{Deserialize, Serialize};

use super::Target;
use crate::versioned::{self, Unreadable};
use crate::{durable, tenancy};

const FORMAT: u32 = 1;
const BACKUP: &str = ".backup";
const CHANGED: &str = ".changed";
/// There is one writer, so one name serves, and a crash leaves at most one of these.
const DRAFT: &str = "draft";

/// One package's backup.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Backup {
    /// Whether the data is files, and not keys and values.
    pub(super) full: bool,
    pub(super) signer: String,
    pub(super) version_code: i64,
    pub(super) data: Vec<u8>,
    pub(super) state: Vec<u8>,
}

impl Backup {
    fn checksums(&self) -> [u64; 3] {
        let facts = format!("{} {} {}", self.full, self.version_code, self.signer);
        [facts.as_bytes(), &self.data, &self.state].map(checksum)
    }
}

/// The first line. The field names are a stored format.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u32,
    full: bool,
    signer: String,
    version_code: i64,
    data_bytes: usize,
    checksums: [u64; 3],
}

/// The folder of all backups.
#[derive(Debug)]
pub(crate) struct Shelf {
    root: PathBuf,
}

impl Shelf {
    pub(super) fn new(root: PathBuf) -> Self {
        Self { root }
    }

    /// A damaged backup gives `InvalidData`, and one of a later release `Unsupported`.
    pub(super) fn load(&self, target: &Target) -> io::Result<Option<Backup>> {
        let path = self.path(target, BACKUP)?;
        match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            bytes => bytes.and_then(|bytes| parse(&bytes)).map(Some).map_err(naming(&path)),
        }
    }

    pub(super) fn store(&self, target: &Target, backup: &Backup) -> io::Result<()> {
        let (path, draft) = (self.path(target, BACKUP)?, self.root.join(DRAFT));
        self.make_folder(target.user)?;
        let parts = [&first_line(backup)?[..], &backup.data, &backup.state];
        durable::replace(&path, &draft, &parts).map_err(naming(&path))
    }

    /// False if there was no backup.
    pub(crate) fn wipe(&self, target: &Target) -> io::Result<bool> {
        remove(&self.path(target, BACKUP)?)
    }

    /// Deletes what was written for a user while that user was being removed.
    pub(super) fn forget_user(&self, user: i32) {
        let _ =
            tenancy::check().and_then(|()| fs::remove_dir_all(self.root.join(user.to_string())));
    }

    /// Says whether the package was marked before.
    pub(super) fn set_changed(&self, target: &Target, changed: bool) -> io::Result<bool> {
        let path = self.path(target, CHANGED)?;
        if !changed {
            return remove(&path);
        }
        self.make_folder(target.user)?;
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(true),
            created => created.map(|_| false).map_err(naming(&path)),
        }
    }

    pub(crate) fn backed_up(&self, user: i32) -> io::Result<Vec<String>> {
        self.list(user, BACKUP)
    }

    pub(crate) fn changed(&self, user: i32) -> io::Result<Vec<String>> {
        self.list(user, CHANGED)
    }

    fn list(&self, user: i32, suffix: &str) -> io::Result<Vec<String>> {
        let folder = self.root.join(user.to_string());
        let entries = match fs::read_dir(&folder) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(naming(&folder))?,
        };
        let mut packages = Vec::new();
        for entry in entries {
            let name = entry.map_err(naming(&folder))?.file_name();
            packages
                .extend(name.to_str().and_then(|it| it.strip_suffix(suffix)).map(str::to_owned));
        }
        packages.sort();
        Ok(packages)
    }

    fn path(&self, Target { user, package }: &Target, suffix: &str) -> io::Result<PathBuf> {
        tenancy::check()?;
        if package.contains('/') {
            let message = format!("{package:?} is not the name of a package");
            return Err(io::Error::new(ErrorKind::InvalidInput, message));
        }
        Ok(self.root.join(user.to_string()).join(format!("{package}{suffix}")))
    }

    fn make_folder(&self, user: i32) -> io::Result<()> {
        let folder = self.root.join(user.to_string());
        durable::create_dir_all(&folder, 0o700).map_err(naming(&folder))
    }
}

fn first_line(backup: &Backup) -> io::Result<Vec<u8>> {
    let mut line = serde_json::to_vec(&Header {
        format: FORMAT,
        full: backup.full,
        signer: backup.signer.clone(),
        version_code: backup.version_code,
        data_bytes: backup.data.len(),
        checksums: backup.checksums(),
    })?;
    line.push(b'\n');
    Ok(line)
}

fn parse(bytes: &[u8]) -> io::Result<Backup> {
    let damaged =
        |why: &str| io::Error::new(ErrorKind::InvalidData, format!("it is damaged: {why}"));
    let mut parts = bytes.splitn(2, |byte| *byte == b'\n');
    let (line, body) = (parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
    let Header { full, signer, version_code, data_bytes, checksums, .. } =
        versioned::parse(line, FORMAT).map_err(|why| match why {
            Unreadable::Damaged(_) => io::Error::new(ErrorKind::InvalidData, why),
            Unreadable::Newer(_) => io::Error::new(ErrorKind::Unsupported, why),
        })?;
    let (data, state) =
        body.split_at_checked(data_bytes).ok_or_else(|| damaged("it is cut short"))?;
    let backup = Backup { full, signer, version_code, data: data.to_vec(), state: state.to_vec() };
    if checksums != backup.checksums() {
        return Err(damaged("its checksum does not match"));
    }
    Ok(backup)
}

fn remove(path: &Path) -> io::Result<bool> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        removed => {
            removed.and_then(|()| durable::sync_name(path)).map(|()| true).map_err(naming(path))
        }
    }
}

fn naming(path: &Path) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot use {path:?}: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_backup_is_read_back_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let shelf = Shelf::new(folder.path().join("backups"));
        let target = Target { user: 10, package: "org.one".into() };
        let backup = Backup { data: b"da\nta".into(), state: b"state".into(), ..Backup::default() };
        shelf.store(&target, &backup).unwrap();
        assert_eq!(shelf.load(&target).unwrap(), Some(backup));
        assert_eq!(shelf.backed_up(10).unwrap(), ["org.one"]);

        let bytes = fs::read(shelf.path(&target, BACKUP).unwrap()).unwrap();
        for cut in 0..bytes.len() {
            assert_eq!(parse(&bytes[..cut]).unwrap_err().kind(), ErrorKind::InvalidData, "{cut}");
        }
        for place in 0..bytes.len() {
            let mut changed = bytes.clone();
            changed[place] ^= 1;
            assert!(parse(&changed).is_err(), "a changed bit in byte {place}");
        }
        assert_eq!(parse(b"{\"format\":2}\n").unwrap_err().kind(), ErrorKind::Unsupported);
    }
}
