//! What an app may reach in the file system. Landlock and the view both go by these lists.
//!
//! Access to a folder is access to all below it, with no exceptions. So a folder that holds the
//! system's home is never listed: its other entries are, level by level.

use std::fs;
use std::io;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use bindery_proto::host::Home;
use nix::unistd::Gid;

use super::devices::Catalog;
use super::pattern;
use crate::settings::{Isolation, IsolationMode, PathGrant, Settings};

/// Programs, libraries, time zones, certificates and the layout of the processors.
const SYSTEM: [&str; 10] = [
    "/usr",
    "/bin",
    "/sbin",
    "/lib",
    "/lib32",
    "/lib64",
    "/nix/store",
    "/gnu/store",
    "/var/lib/ca-certificates",
    "/sys/devices/system/cpu",
];

/// The resolver's files and the time zone come on top of these.
const NEEDED_IN_ETC: [&str; 21] = [
    "alternatives",
    "ca-certificates",
    "crypto-policies",
    "fonts",
    "gai.conf",
    "group",
    "host.conf",
    "ld.so.cache",
    "ld.so.preload",
    "locale.alias",
    "nsswitch.conf",
    "os-release",
    "passwd",
    "pki/ca-trust",
    "pki/tls/certs",
    "protocols",
    "services",
    "ssl/cert.pem",
    "ssl/certs",
    "ssl/openssl.cnf",
    "timezone",
];

const DEVICES: [&str; 5] = ["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"];

const DEVICE_LINKS: [(&str, &str); 4] = [
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
    ("/dev/stderr", "/proc/self/fd/2"),
];

/// `/proc/self` is the zygote's folder. A rule cannot name those of processes yet to be forked.
const HARMLESS_IN_PROC: [&str; 6] =
    ["/proc/self", "/proc/cpuinfo", "/proc/meminfo", "/proc/stat", "/proc/loadavg", "/proc/uptime"];

/// A file or folder, with all below it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) path: PathBuf,
    pub(super) access: Access,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// The names in folders, and nothing of files.
    List,
    /// Reading and executing.
    Read,
    Write,
    /// A link to this target, which gives no access by itself.
    Link(PathBuf),
}

/// How much of `/etc` apps get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Etc {
    /// The modes of its files keep their secrets. Files that are replaced later stay in reach.
    Whole,
    /// For apps that would read it with root's rights.
    Needed,
}

impl Place {
    pub(super) fn read(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), access: Access::Read }
    }

    pub(super) fn write(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), access: Access::Write }
    }

    fn link(path: impl Into<PathBuf>, target: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), access: Access::Link(target.into()) }
    }
}

/// What every app gets, but for `/proc`. What this machine lacks is left out.
pub(super) fn common(home: &Home, own_executable: &Path, etc: Etc) -> Vec<Place> {
    let mut wanted = Vec::from(SYSTEM.map(PathBuf::from));
    match etc {
        Etc::Whole => wanted.push("/etc".into()),
        Etc::Needed => wanted.extend(NEEDED_IN_ETC.map(|name| Path::new("/etc").join(name))),
    }
    let owners_home = std::env::home_dir().and_then(|path| path.canonicalize().ok());

    let mut places = Vec::new();
    let mut covered: Vec<PathBuf> = Vec::new();
    for path in wanted {
        let Ok(real) = path.canonicalize() else { continue };
        if real != path {
            places.push(Place::link(path, &real));
        }
        if !covered.iter().any(|folder| real.starts_with(folder)) {
            // Service accounts have homes such as `/` and `/bin`, which hold nothing of theirs.
            let owners_home = owners_home.as_deref().filter(|owners| *owners != real);
            let hidden: Vec<_> = owners_home.into_iter().chain([home.root()]).collect();
            add_around(Place::read(&real), &hidden, &mut places);
            covered.push(real);
        }
    }
    places.extend(DEVICES.map(Place::write));
    places.extend(DEVICE_LINKS.map(|(path, target)| Place::link(path, target)));
    places.extend([Place::read(home.packages_dir()), Place::read(own_executable)]);
    places.retain(|place| place.path.exists());
    places
}

/// What foreign programs get as well. `/dev/tty` is a process's own terminal, which in a view can
/// only be one of the app's.
pub(super) fn for_programs(has_view: bool) -> impl Iterator<Item = Place> {
    let terminal = has_view.then(|| Place::write("/dev/tty"));
    let places = terminal.into_iter().chain([Place::read("/var/cache/fontconfig")]);
    places.filter(|place| place.path.exists())
}

/// Whether a system with these settings shows a file of the machine to any of its apps.
pub fn sandbox_shows(home: &Home, settings: &Settings, file: &Path) -> bool {
    let isolation = &settings.isolation;
    let grants = isolation.read.iter().chain(&isolation.write);
    let mut shown: Vec<_> = grants.flat_map(|grant| pattern::expand(&grant.path).paths).collect();
    shown.extend(common(home, Path::new(""), Etc::Whole).into_iter().map(|place| place.path));
    let is_shown = |path: &Path| shown.iter().any(|folder| path.starts_with(folder));
    isolation.mode == IsolationMode::Off
        || (is_shown(file) && file.canonicalize().is_ok_and(|real| is_shown(&real)))
}

/// `is_private` says that this `/proc` hides others' processes by itself.
pub(super) fn proc(is_private: bool) -> Vec<Place> {
    if is_private {
        return vec![Place::read("/proc")];
    }
    let listing = Place { path: "/proc".into(), access: Access::List };
    HARMLESS_IN_PROC.into_iter().map(Place::read).chain([listing]).collect()
}

/// What the settings grant to any of the packages, but for the devices that `devices` follows. A
/// path that is not there is left out, with a warning.
pub(super) fn granted(
    settings: &Isolation,
    devices: &Catalog,
    packages: &[String],
    home: &Home,
    warn: impl Fn(String),
) -> Vec<Place> {
    let expand = |grant: &PathGrant| pattern::expand(&grant.path).paths;
    let writable: Vec<_> = settings.write.iter().flat_map(expand).collect();
    let reading = settings.read.iter().map(|grant| (grant, Access::Read));
    let writing = settings.write.iter().map(|grant| (grant, Access::Write));
    let mut places = Vec::new();
    for (grant, access) in reading.chain(writing).filter(|(it, _)| it.is_for_any_of(packages)) {
        for path in expand(grant) {
            let access = access.clone();
            match resolve(&path, &writable, home) {
                Ok(real) if devices.follows(grant) && is_device(&real) => {}
                Ok(real) if home.root().starts_with(&real) => {
                    if real != path {
                        places.push(Place::link(path, &real));
                    }
                    add_around(Place { path: real, access }, &[home.root()], &mut places);
                }
                Ok(_) => places.push(Place { path, access }),
                Err(error) => warn(format!("The granted path {path:?} is left out: {error}")),
            }
        }
    }
    // A mount hides those that were made below it before.
    places.sort_by(|one, other| one.path.cmp(&other.path));
    places
}

fn is_device(path: &Path) -> bool {
    let kind = fs::metadata(path).map(|file| file.file_type());
    kind.is_ok_and(|kind| kind.is_char_device() || kind.is_block_device())
}

/// Where a granted path leads. Fails if that is in the system's home, or if an app could choose it.
fn resolve(path: &Path, writable: &[PathBuf], home: &Home) -> io::Result<PathBuf> {
    let real = path.canonicalize()?;
    if real.starts_with(home.root()) {
        return Err(io::Error::other("it lies in the system's home"));
    }
    let above: Vec<_> = path.ancestors().skip(1).flat_map(Path::canonicalize).collect();
    for folder in writable.iter().flat_map(|path| path.canonicalize()) {
        let is_inside = real != folder && real.starts_with(&folder);
        if is_inside || above.iter().any(|ancestor| ancestor.starts_with(&folder)) {
            let why = format!("an app that writes {folder:?} could put a link in its place");
            return Err(io::Error::other(why));
        }
    }
    Ok(real)
}

/// The groups, but for root's, of these places and of the devices right inside them.
pub(super) fn groups(places: &[Place]) -> Vec<Gid> {
    let mut groups = Vec::new();
    for place in places.iter().filter(|place| !matches!(place.access, Access::Link(_))) {
        let entries = fs::read_dir(&place.path).into_iter().flatten().flatten();
        let inside = entries.filter_map(|entry| entry.metadata().ok());
        let devices = inside.filter(|file| file.file_type().is_char_device());
        groups.extend(devices.chain(fs::metadata(&place.path)).map(|file| file.gid()));
    }
    groups.sort_unstable();
    groups.dedup();
    groups.into_iter().filter(|&group| group != 0).map(Gid::from_raw).collect()
}

/// Adds all of `place` but what is `hidden`. No path here leads through a link.
fn add_around(place: Place, hidden: &[&Path], places: &mut Vec<Place>) {
    if hidden.contains(&place.path.as_path()) {
        return;
    }
    if !hidden.iter().any(|path| path.starts_with(&place.path)) {
        return places.push(place);
    }
    for entry in fs::read_dir(&place.path).into_iter().flatten().flatten() {
        let path = entry.path();
        match fs::read_link(&path) {
            Ok(target) => places.push(Place::link(path, target)),
            Err(_) => add_around(Place { path, access: place.access.clone() }, hidden, places),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_that_holds_the_home_gives_all_else_and_follows_no_link() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name);
        for folder in ["lib", "var/cache", "var/home/data"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        std::os::unix::fs::symlink("var/home", path("shortcut")).unwrap();

        let mut places = Vec::new();
        add_around(Place::read(top.path()), &[&path("var/home")], &mut places);
        places.sort_by(|one, other| one.path.cmp(&other.path));
        let shortcut = Place::link(path("shortcut"), "var/home");
        assert_eq!(places, [Place::read(path("lib")), shortcut, Place::read(path("var/cache"))]);
    }

    #[test]
    fn no_grant_leads_into_the_home_or_through_a_folder_that_an_app_writes() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().canonicalize().unwrap().join(name);
        for folder in ["home/data", "spool/out", "fonts/serif"] {
            fs::create_dir_all(path(folder)).unwrap();
        }
        for (name, target) in
            [("spool/planted", "fonts"), ("in", "home/data"), ("out", "spool/out")]
        {
            std::os::unix::fs::symlink(path(target), path(name)).unwrap();
        }
        let writable = [path("spool")];
        let resolves = |name| resolve(&path(name), &writable, &Home::new(path("home"))).is_ok();

        assert!(["spool", "fonts", "fonts/serif", ""].into_iter().all(resolves));
        for name in ["home", "in", "spool/out", "out", "spool/planted", "spool/planted/serif"] {
            assert!(path(name).exists() && !resolves(name), "{name}");
        }
    }
}
