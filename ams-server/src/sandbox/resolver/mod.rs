//! Lets apps read the machine's name servers, hosts and time zone as they are now.
//!
//! `/etc/resolv.conf` is often a link into `/run` or `/tmp`, whose target comes after the boot and
//! is replaced by a rename. A mount and a Landlock rule both stick to the file that they were made
//! for, and the folder around it is not for apps. So:
//!
//! - In the view, the link leads to a copy, which the daemon keeps up to date.
//! - Without a view, a zygote gets a rule for the file of the moment, and is replaced when that is.

mod copies;
mod watch;

use std::fs::{self, File};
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
const ZONE: &str = "/etc/localtime";
const FILES: [&str; 3] = ["/etc/resolv.conf", "/etc/hosts", ZONE];
/// These hold nothing but such files, so a rule for the whole folder does no harm.
const FOLDERS: [&str; 2] = ["/run/systemd/resolve", "/run/resolvconf"];

/// What has changed on the machine. Apps that run from now on see it, once `needs_new_zygotes`
/// has been heeded.
#[derive(Debug)]
pub(crate) enum Change {
    Resolver { needs_new_zygotes: bool },
    TimeZone { needs_new_zygotes: bool, name: Option<String> },
}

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

    /// Follows the files from now on, on a thread of its own.
    pub(crate) fn follow_files(&self, tell: impl Fn(Change) + Send + 'static) -> io::Result<()> {
        let view = self.view.as_ref().ok();
        let copies = view.map(|view| Copies::new(view.skeleton()?, &self.common)).transpose()?;
        let needs_new_zygotes = copies.is_none() && self.landlock.is_ok();
        let untrusted = Untrusted::new(&self.settings, &self.home);
        let mut follower = Follower { untrusted, copies, seen: Default::default() };
        let mut watch = Watch::new();
        follower.look(&watch.follow(&FILES));
        thread::Builder::new().name("resolver".to_owned()).spawn(move || {
            while watch.wait() {
                let changed = follower.look(&watch.follow(&FILES));
                if changed.iter().any(|file| *file != ZONE) {
                    tell(Change::Resolver { needs_new_zygotes });
                    log::info!(target: TAG, "The machine's name servers or hosts have changed");
                }
                if changed.contains(&ZONE) {
                    tell(Change::TimeZone { needs_new_zygotes, name: zone_name(ZONE.as_ref()) });
                }
            }
        })?;
        Ok(())
    }
}

/// A zone's file does not hold its name, but a link to it does: `/usr/share/zoneinfo/Europe/Berlin`.
fn zone_name(file: &Path) -> Option<String> {
    let trail = Trail::to(file);
    trail.turning_points().flat_map(fs::read_link).find_map(|target| {
        let (_, name) = target.to_str()?.rsplit_once("zoneinfo/")?;
        Some(name.to_owned())
    })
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
    /// Brings the copies up to date, and says which files have changed.
    fn look(&mut self, trails: &[Trail]) -> Vec<&'static str> {
        let mut changed = Vec::new();
        for ((name, trail), seen) in FILES.iter().zip(trails).zip(&mut self.seen) {
            let file = open(trail, &self.untrusted).inspect_err(|error| {
                if error.kind() != io::ErrorKind::NotFound {
                    log::warn!(target: TAG, "Apps may not get {name}: {error}");
                }
            });
            let version = file.as_ref().ok().and_then(|file| Version::of(file, trail));
            changed.extend((version != *seen).then_some(*name));
            *seen = version;
            if let Some(copies) = &self.copies
                && let Err(error) = copies.update(name, trail, file.ok())
            {
                log::warn!(target: TAG, "Cannot copy {name} for apps: {error}");
            }
        }
        changed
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
