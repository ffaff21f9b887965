//! Keeps one copy of each distinct executable.
//!
//! Packages can share a process only if they share its executable. With one copy for each
//! content, comparing two paths tells whether they do.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::files::{self, At};
use super::{EXECUTABLES, Result, SCRATCH, Store};

const CHUNK_BYTES: u64 = 1 << 16;

impl Store {
    /// Returns the copy's path among the executables, or None for the daemon's own executable,
    /// which is used where it is.
    pub(super) fn add_executable(&self, original: &Path) -> Result<Option<String>> {
        let identity = |path| fs::metadata(path).map(|file| (file.dev(), file.ino()));
        if identity(self.own_executable.as_path()).ok() == Some(identity(original).at(original)?) {
            return Ok(None);
        }
        let all = self.root.join(EXECUTABLES);
        for folder in files::list(&all)? {
            for copy in files::list(&folder)? {
                if have_same_content(original, &copy).at(original)? {
                    return Ok(Some(format!("{}/{}", files::name(&folder), files::name(&copy))));
                }
            }
        }
        let staging = files::unique_dir(&self.root.join(SCRATCH), "")?;
        let (folder, file) = (files::name(staging.path()), files::name(original));
        files::copy(original, &staging.path().join(&file), 0o755)?;
        files::sync(staging.path())?;
        files::rename(staging.path(), &all.join(&folder))?;
        Ok(Some(format!("{folder}/{file}")))
    }

    pub(super) fn sweep_executables(&self, in_use: &BTreeSet<&str>) -> Result<()> {
        let folders: BTreeSet<_> =
            in_use.iter().filter_map(|path| path.split('/').next()).collect();
        for folder in files::list(&self.root.join(EXECUTABLES))? {
            if !folders.contains(files::name(&folder).as_str()) {
                files::discard(&folder, &self.root.join(SCRATCH))?;
            }
        }
        Ok(())
    }
}

fn have_same_content(one: &Path, other: &Path) -> io::Result<bool> {
    if fs::metadata(one)?.len() != fs::metadata(other)?.len() {
        return Ok(false);
    }
    let mut readers = [(File::open(one)?, Vec::new()), (File::open(other)?, Vec::new())];
    loop {
        for (file, chunk) in &mut readers {
            chunk.clear();
            file.take(CHUNK_BYTES).read_to_end(chunk)?;
        }
        let [(_, left), (_, right)] = &readers;
        if left != right || left.is_empty() {
            return Ok(left == right);
        }
    }
}
