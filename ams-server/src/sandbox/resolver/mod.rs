//! Lets apps read the machine's name servers and hosts as they are now.
//!
//! `/etc/resolv.conf` is often a link into `/run` or `/tmp`, whose target comes after the boot and
//! is replaced by a rename. A mount and a Landlock rule both stick to the file that they were made
//! for, and the folder around it is not for apps. So:
//!
//! - In the view, the link leads to a copy, which the daemon keeps up to date.
//! - Without a view, a zygote gets a rule for the file of the moment, and is replaced when that is.

mod copies;
mod watch;

use std::fs::File;
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::thread;

use self::copies::Copies;
use self::watch::Watch;
use super::Sandbox;
use super::paths::Place;
use super::trail::{Trail, Untrusted};

const TAG: &str = "Sandbox";
const FILES: [&str; 2] = ["/etc/resolv.conf", "/etc/hosts"];
/// These hold nothing but such files, so a rule for the whole folder does no harm.
const FOLDERS: [&str; 2] = ["/run/systemd/resolve", "/run/resolvconf"];

/// Opens the file at the trail's end, if any user may read it and no app can have chosen it.
fn open(trail: &Trail, untrusted: &Untrusted) -> io::Result<File> {
    untrusted.now().check(trail)?;
    let mut options = File::options();
    options.read(true).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    let file = options.open(trail.end().ok_or(io::ErrorKind::NotFound)?)?;
    let metadata = file.metadata()?;
    if !metadata.is_file() || metadata.mode() & 0o004 == 0 {
        return Err(io::Error::other("it is not a file that every user may read"));
    }
    Ok(file)
}

impl Sandbox {
    /// What Landlock must allow, for a process that is in its view if there is one.
    pub(super) fn resolver_places(&self) -> Vec<Place> {
        if self.view.is_ok() {
            return vec![Place::read(Path::new("/").join(copies::FOLDER))];
        }
        let untrusted = Untrusted::new(&self.settings, &self.home);
        let trails = FILES.map(|file| Trail::to(file.as_ref()));
        let files = trails.iter().filter(|it| open(it, &untrusted).is_ok()).filter_map(Trail::end);
        let folders = FOLDERS.into_iter().flat_map(|folder| Path::new(folder).canonicalize());
        let folders = folders.filter(|folder| !self.home.root().starts_with(folder));
        files.map(Place::read).chain(folders.map(Place::read)).collect()
    }

    /// Follows the files from now on, on a thread of its own. It calls `renew_zygotes` when those
    /// that run can no longer read one.
    pub(crate) fn follow_resolver(
        &self,
        renew_zygotes: impl Fn() + Send + 'static,
    ) -> io::Result<()> {
        let copies = match &self.view {
            Ok(view) => Some(Copies::new(view.skeleton()?, &self.common)?),
            Err(_) if self.landlock.is_ok() => None,
            Err(_) => return Ok(()),
        };
        let untrusted = Untrusted::new(&self.settings, &self.home);
        let mut follower = Follower { untrusted, copies, seen: Default::default() };
        let mut watch = Watch::new();
        follower.look(&watch.follow(&FILES));
        thread::Builder::new().name("resolver".to_owned()).spawn(move || {
            while watch.wait() {
                if follower.look(&watch.follow(&FILES)) {
                    if follower.copies.is_none() {
                        renew_zygotes();
                    }
                    log::info!(target: TAG, "The machine's name servers or hosts have changed");
                }
            }
        })?;
        Ok(())
    }
}

struct Follower {
    untrusted: Untrusted,
    copies: Option<Copies>,
    /// By file. None if apps do not get it.
    seen: [Option<Version>; FILES.len()],
}

/// A file, and the way to it.
#[derive(PartialEq)]
struct Version {
    turning_points: Vec<PathBuf>,
    inode: u64,
    changed: (i64, i64),
    size: u64,
}

impl Follower {
    /// Brings the copies up to date, and says whether a file has changed.
    fn look(&mut self, trails: &[Trail]) -> bool {
        let mut has_changed = false;
        for ((name, trail), seen) in FILES.iter().zip(trails).zip(&mut self.seen) {
            let file = open(trail, &self.untrusted).inspect_err(|error| {
                if error.kind() != io::ErrorKind::NotFound {
                    log::warn!(target: TAG, "Apps may not get {name}: {error}");
                }
            });
            let version = file.as_ref().ok().and_then(|file| Version::of(file, trail));
            has_changed |= version != *seen;
            *seen = version;
            if let Some(copies) = &self.copies
                && let Err(error) = copies.update(name, trail, file.ok())
            {
                log::warn!(target: TAG, "Cannot copy {name} for apps: {error}");
            }
        }
        has_changed
    }
}

impl Version {
    fn of(file: &File, trail: &Trail) -> Option<Self> {
        let metadata = file.metadata().ok()?;
        Some(Self {
            turning_points: trail.turning_points().map(Path::to_owned).collect(),
            inode: metadata.ino(),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
            size: metadata.len(),
        })
    }
}
