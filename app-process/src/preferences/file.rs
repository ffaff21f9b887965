//! A file of preferences on the disk.
//!
//! It is only ever replaced by a rename, so readers take no lock. Writers lock the folder, which
//! keeps out other threads as well as other processes, and which a dying process lets go of.

use std::fs::{self, DirBuilder, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use bindery_proto::Printable;
use bindery_resources::internal::XmlText;

use super::{Values, xml};
use crate::io_errors::{if_present, with_path};

/// The last good version, which Android leaves behind when a write breaks off.
const BACKUP: &str = "bak";
const DRAFT: &str = "new";
const DAMAGED: &str = "damaged";
/// Two ticks of the slowest clock that the kernel dates files by.
const LONGEST_TICK_MS: u32 = 20;

/// Tells the versions of a file apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    inode: u64,
    size: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    fn of(file: &Metadata) -> Self {
        Self { inode: file.ino(), size: file.len(), modified: file.modified().ok() }
    }
}

/// One version of the file.
#[derive(Default)]
pub(super) struct Contents {
    /// Without what is damaged.
    pub(super) values: Values,
    /// `None` if it is missing.
    pub(super) stamp: Option<Stamp>,
    is_damaged: bool,
}

pub(super) struct PreferenceFile {
    path: PathBuf,
}

impl PreferenceFile {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn has_backup(&self) -> bool {
        self.beside(BACKUP).exists()
    }

    pub(super) fn stamp(&self) -> io::Result<Option<Stamp>> {
        let metadata = if_present(fs::metadata(&self.path)).map_err(self.naming())?;
        Ok(metadata.as_ref().map(Stamp::of))
    }

    pub(super) fn read(&self) -> io::Result<Contents> {
        // The stamp comes first: if the file is replaced in between, it is merely read again.
        let stamp = self.stamp()?;
        let Some(bytes) = if_present(fs::read(&self.path)).map_err(self.naming())? else {
            return Ok(Contents::default());
        };
        let newer = |cause| io::Error::new(ErrorKind::InvalidData, cause);
        let text = XmlText::decode(&bytes);
        xml::check_format(&text).map_err(newer).map_err(self.naming())?;
        let (values, damage) = match xml::parse(&text) {
            Ok(xml::Entries { values, left_out }) => {
                let describe = |(fault, count)| format!("{fault}; entries left out: {count}");
                (values, left_out.map(describe))
            }
            Err(fault) => (Values::new(), Some(format!("{fault}; it counts as empty"))),
        };
        if let Some(damage) = &damage {
            log::error!(
                target: "SharedPreferences",
                "{}:{}; the next write keeps this version as *.{DAMAGED}",
                self.path.display(),
                Printable(damage)
            );
        }
        Ok(Contents { values, stamp, is_damaged: damage.is_some() })
    }

    /// Waits until nobody else writes, and puts a backup back in place.
    pub(super) fn lock(&self) -> io::Result<Locked<'_>> {
        let lock = || {
            let path = self.path.parent().unwrap_or(&self.path);
            DirBuilder::new().recursive(true).mode(0o700).create(path)?;
            let folder = File::open(path)?;
            while let Err(error) = folder.lock() {
                if error.kind() != ErrorKind::Interrupted {
                    return Err(error);
                }
            }
            let locked = Locked { file: self, folder };
            if_present(fs::rename(self.beside(BACKUP), &self.path))?;
            Ok(locked)
        };
        lock().map_err(self.naming())
    }

    fn beside(&self, extension: &str) -> PathBuf {
        self.path.with_added_extension(extension)
    }

    fn naming(&self) -> impl FnOnce(io::Error) -> io::Error {
        |error| with_path(&self.path, &error)
    }
}

/// The right to change the file.
pub(super) struct Locked<'a> {
    file: &'a PreferenceFile,
    folder: File,
}

impl Locked<'_> {
    /// Replaces `old`, which was read under this lock, unless it holds the same.
    pub(super) fn write(&self, old: Contents, values: Values) -> io::Result<Contents> {
        if old.values == values {
            return Ok(old);
        }
        let draft = self.file.beside(DRAFT);
        let written = self.write_by_way_of(&draft, &old, &values);
        if written.is_err() {
            // The draft is no use, and the disk may be full.
            let _ = fs::remove_file(&draft);
        }
        let stamp = Some(written.map_err(self.file.naming())?);
        Ok(Contents { values, stamp, is_damaged: false })
    }

    fn write_by_way_of(&self, path: &Path, old: &Contents, values: &Values) -> io::Result<Stamp> {
        let text = xml::write(values);
        let draft = create(path, text.as_bytes())?;
        if let Some(old) = old.stamp {
            make_newer(&draft, text.as_bytes(), old)?;
        }
        draft.sync_all()?;
        if old.is_damaged {
            create(&self.file.beside(DAMAGED), &fs::read(&self.file.path)?)?.sync_all()?;
        }
        if old.stamp.is_none() {
            self.sync_name_of_folder()?;
        }
        fs::rename(path, &self.file.path)?;
        self.folder.sync_all()?;
        Ok(Stamp::of(&draft.metadata()?))
    }

    /// The folder may be as new as the file, and a sync of it does not store its own name.
    fn sync_name_of_folder(&self) -> io::Result<()> {
        let above = self.file.path.ancestors().nth(2);
        above.map_or(Ok(()), |above| File::open(above)?.sync_all())
    }

    /// False if there was no file.
    pub(super) fn delete(&self) -> io::Result<bool> {
        let delete = || {
            for leftover in [DRAFT, DAMAGED] {
                if_present(fs::remove_file(self.file.beside(leftover)))?;
            }
            let existed = if_present(fs::remove_file(&self.file.path))?.is_some();
            self.folder.sync_all().map(|()| existed)
        };
        delete().map_err(self.file.naming())
    }
}

fn create(path: &Path, content: &[u8]) -> io::Result<File> {
    let mut file =
        OpenOptions::new().write(true).create(true).truncate(true).mode(0o600).open(path)?;
    file.write_all(content).map(|()| file)
}

/// Inodes are reused and the kernel's time is coarse, so two versions could have one stamp. Not
/// every sandbox lets an app set a file's time, so this writes again until the clock has moved.
fn make_newer(draft: &File, content: &[u8], old: Stamp) -> io::Result<()> {
    for _ in 0..LONGEST_TICK_MS {
        if Stamp::of(&draft.metadata()?).modified != old.modified {
            break;
        }
        thread::sleep(Duration::from_millis(1));
        draft.write_all_at(&content[..1], 0)?;
    }
    Ok(())
}

impl Drop for Locked<'_> {
    /// Closing is not enough if the app has forked meanwhile: its child shares the lock.
    fn drop(&mut self) {
        let _ = self.folder.unlock();
    }
}
