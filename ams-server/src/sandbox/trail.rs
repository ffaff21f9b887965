//! The names that the kernel looks up on its way to a file, links included.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use bindery_proto::host::Home;

use super::pattern;
use crate::settings::Isolation;

/// As in the kernel.
const MAX_LINKS: usize = 40;

/// One look-up.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Step {
    /// No link leads to its folder.
    pub(super) path: PathBuf,
    /// What remains to be looked up from there.
    pub(super) rest: PathBuf,
    pub(super) is_link: bool,
}

/// It ends at the file, or at the first name that is not there.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Trail(pub(super) Vec<Step>);

impl Trail {
    pub(super) fn to(file: &Path) -> Self {
        let (mut steps, mut links) = (Vec::new(), 0);
        let (mut folder, mut pending) = (PathBuf::new(), reversed(file));
        while let Some(name) = pending.pop() {
            if name == ".." {
                folder.pop();
                continue;
            }
            let path = folder.join(name);
            let target = fs::read_link(&path).ok();
            let rest = pending.iter().rev().collect();
            steps.push(Step { path: path.clone(), rest, is_link: target.is_some() });
            match target {
                Some(target) if links < MAX_LINKS => {
                    links += 1;
                    pending.extend(reversed(&target));
                }
                None if path.is_dir() => folder = path,
                _ => break,
            }
        }
        Self(steps)
    }

    /// Where the file is, if it is there at all.
    pub(super) fn end(&self) -> Option<&Path> {
        let last = self.0.last()?;
        (!last.is_link && last.rest.as_os_str().is_empty()).then_some(&last.path)
    }

    /// The names whose coming, going or replacement makes the trail another.
    pub(super) fn turning_points(&self) -> impl Iterator<Item = &Path> {
        let links = self.0.iter().filter(|step| step.is_link);
        links.chain(self.0.last()).map(|step| step.path.as_path())
    }
}

/// The folders whose contents must not decide what the daemon shows to apps, as patterns.
#[derive(Clone, Debug)]
pub(super) struct Untrusted(Vec<PathBuf>);

/// What those patterns match at one moment. No link leads to them.
#[derive(Debug)]
pub(super) struct UntrustedFolders(Vec<PathBuf>);

impl Untrusted {
    pub(super) fn new(settings: &Isolation, home: &Home) -> Self {
        let writable = settings.write.iter().map(|grant| grant.path.clone());
        Self(writable.chain([home.root().to_owned()]).collect())
    }

    pub(super) fn now(&self) -> UntrustedFolders {
        let paths = self.0.iter().flat_map(|it| pattern::expand(it).paths);
        UntrustedFolders(paths.flat_map(|path| path.canonicalize()).collect())
    }
}

impl UntrustedFolders {
    /// Fails if an app can have chosen where the trail ends.
    pub(super) fn check(&self, trail: &Trail) -> io::Result<()> {
        for folder in &self.0 {
            let mut folders = trail.0.iter().filter_map(|step| step.path.parent());
            if folders.any(|passed| passed.starts_with(folder)) {
                let why = format!("it leads through {folder:?}, where an app could put a link");
                return Err(io::Error::other(why));
            }
        }
        Ok(())
    }
}

/// The root is one of the parts, and joining it starts a path anew.
fn reversed(path: &Path) -> Vec<OsString> {
    path.iter().rev().filter(|part| *part != ".").map(OsString::from).collect()
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_trail_ends_where_the_kernel_does() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().canonicalize().unwrap().join(name);
        for folder in ["etc", "var", "run"] {
            fs::create_dir(path(folder)).unwrap();
        }
        symlink("./../var/run/dns/conf", path("etc/conf")).unwrap();
        symlink(path("run"), path("var/run")).unwrap();
        symlink("circle", path("circle")).unwrap();

        let trail = Trail::to(&path("etc/conf"));
        assert_eq!(trail.end(), None);
        let points: Vec<_> = trail.turning_points().collect();
        assert_eq!(points, ["etc/conf", "var/run", "run/dns"].map(path));
        fs::create_dir(path("run/dns")).unwrap();
        fs::write(path("run/dns/conf"), "").unwrap();
        assert_eq!(Trail::to(&path("etc/conf")).end(), Some(&*path("run/dns/conf")));
        assert_eq!(Trail::to(&path("circle")).end(), None);
    }
}
