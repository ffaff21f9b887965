//! The files that a package with foreign programs carries: programs, libraries and data.
//!
//! A file keeps whether it is executable, and no more of its mode. A link is kept only if it cannot
//! lead out of the folder, whatever the other links are: `..` comes only at its beginning, and no
//! more often than it has folders above it. Any other link to a file is replaced by that file.

use std::fs;
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use bindery_resources::internal::Table;

use super::manifest;

/// What the system keeps for itself at the top of a package.
const RESERVED: [&str; 4] = [manifest::FILE_NAME, "res", Table::FILE_NAME, "META-INF"];

/// One file or link of a package.
#[derive(Debug)]
pub struct Carried {
    /// Within the package.
    pub path: PathBuf,
    /// What it is.
    pub kind: CarriedKind,
}

/// What a package can carry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CarriedKind {
    /// A file that is not executable.
    Data,
    /// A file that is.
    Program,
    /// A link with this target.
    Link(PathBuf),
}

/// Whether a package may carry a file with this relative path. Hidden files at the top, such as
/// `.git`, are their owner's own.
pub fn can_be_carried(path: &Path) -> bool {
    let top = path.iter().next().unwrap_or_default();
    !top.as_encoded_bytes().starts_with(b".") && !RESERVED.iter().any(|name| top == *name)
}

/// The files and links below `folder`, if that is at `place` in a package. Errors name the file.
pub fn list_carried(folder: &Path, place: &Path) -> io::Result<Vec<Carried>> {
    let (mut found, mut folders) = (Vec::new(), vec![(folder.to_owned(), place.to_owned())]);
    while let Some((parent, inner)) = folders.pop() {
        for entry in fs::read_dir(&parent).map_err(at(&parent))? {
            let entry = entry.map_err(at(&parent))?;
            let path = inner.join(entry.file_name());
            if !can_be_carried(&path) {
                continue;
            }
            // A link to a folder is not entered: it could lead in a circle.
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push((entry.path(), path));
            } else {
                let kind = kind_of(&entry.path(), &path).map_err(at(&entry.path()))?;
                found.push(Carried { path, kind });
            }
        }
    }
    Ok(found)
}

fn kind_of(file: &Path, path: &Path) -> io::Result<CarriedKind> {
    if let Some(target) = fs::read_link(file).ok().filter(|target| stays_inside(path, target)) {
        return Ok(CarriedKind::Link(target));
    }
    match fs::metadata(file) {
        Ok(file) if file.is_file() && file.permissions().mode() & 0o111 != 0 => {
            Ok(CarriedKind::Program)
        }
        Ok(file) if file.is_file() => Ok(CarriedKind::Data),
        _ => Err(io::Error::other(
            "a package carries only folders, files, links to files, and links that stay inside it",
        )),
    }
}

/// For a link at `path`, on the way to which there are only real folders.
pub(super) fn stays_inside(path: &Path, target: &Path) -> bool {
    let parts: Vec<_> = target.components().filter(|part| *part != Component::CurDir).collect();
    let ups = parts.iter().take_while(|part| **part == Component::ParentDir).count();
    let goes_down = parts.iter().skip(ups).all(|part| matches!(part, Component::Normal(_)));
    goes_down && ups < path.components().count() && !target.as_os_str().is_empty()
}

fn at(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{path:?}: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_link_is_kept_only_if_no_other_link_can_lead_it_out() {
        let stays = |path: &str, target: &str| stays_inside(path.as_ref(), target.as_ref());
        assert!(stays("lib/libfoo.so.1", "libfoo.so.1.2") && stays("bin/a", "../lib/./a"));
        assert!(stays("lib64", "lib") && stays("lib/top", ".."));
        assert!(!stays("a", "../a") && !stays("lib/a", "../../a") && !stays("a", "/etc/passwd"));
        assert!(!stays("a", "lib/top/../other") && !stays("a", ""));
    }
}
