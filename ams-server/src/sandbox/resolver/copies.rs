//! The copies of the resolver's files in the view, and the links that lead to them.
//!
//! They lie in the view's root, a tmpfs that all apps share and none can write, so a running app
//! sees each new copy.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{OFlag, openat, renameat};
use nix::sys::stat::Mode;
use nix::unistd::{UnlinkatFlags, unlinkat};

use crate::sandbox::paths::Place;
use crate::sandbox::skeleton::{enter, link};
use crate::sandbox::trail::Trail;

/// In the view's root.
pub(super) const FOLDER: &str = ".resolver";
const DRAFT: &str = "draft";

#[derive(Debug)]
pub(super) struct Copies {
    skeleton: OwnedFd,
    /// What the view has of the machine's own files.
    shown: Vec<PathBuf>,
}

impl Copies {
    pub(super) fn new(skeleton: OwnedFd, common: &[Place]) -> io::Result<Self> {
        // Now, since a zygote's Landlock rule needs it.
        enter(&skeleton, FOLDER.as_ref())?;
        Ok(Self { skeleton, shown: common.iter().map(|place| place.path.clone()).collect() })
    }

    /// Has `name` lead to a copy of `original`, or nowhere.
    pub(super) fn update(
        &self,
        name: &str,
        trail: &Trail,
        original: Option<File>,
    ) -> io::Result<()> {
        let name = Path::new(name).file_name().unwrap_or_default();
        let folder = enter(&self.skeleton, FOLDER.as_ref())?;
        let Some((mut original, dead_end)) = original.zip(self.dead_end(trail)) else {
            return match unlinkat(&folder, name, UnlinkatFlags::NoRemoveDir) {
                Err(Errno::ENOENT) => Ok(()),
                removed => Ok(removed?),
            };
        };
        let flags = OFlag::O_WRONLY | OFlag::O_CREAT | OFlag::O_TRUNC | OFlag::O_CLOEXEC;
        let draft = openat(&folder, DRAFT, flags, Mode::from_bits_retain(0o644))?;
        io::copy(&mut original, &mut File::from(draft))?;
        renameat(&folder, DRAFT, &folder, name)?;
        link(&self.skeleton, &dead_end, &Path::new("/").join(FOLDER).join(name))
    }

    /// The path that an app ends up looking for, if the trail leaves what the view shows.
    fn dead_end(&self, trail: &Trail) -> Option<PathBuf> {
        let is_in_view = |path: &Path| {
            self.shown.iter().any(|shown| path.starts_with(shown) || shown.starts_with(path))
        };
        let step = trail.0.iter().find(|step| !is_in_view(&step.path))?;
        Some(step.path.iter().chain(&step.rest).collect())
    }
}
