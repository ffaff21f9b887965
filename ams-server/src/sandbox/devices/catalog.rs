//! The settings' rules for devices, and the search for what they match.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use bindery_proto::host::Home;
use nix::unistd::{AccessFlags, access, geteuid};

use super::device::{Device, Entitlement, Inode};
use crate::sandbox::paths::{Access, Place};
use crate::sandbox::pattern::{self, Name};
use crate::sandbox::trail::{Trail, Untrusted};
use crate::settings::{Hardware, Isolation, PathGrant};

/// Each is a mount for each app that has it.
pub(super) const MAX_DEVICES: usize = 1_024;

const READ: u32 = 0o4;
const READ_AND_WRITE: u32 = 0o6;

#[derive(Clone, Debug)]
enum Rule {
    /// Of `isolation.read` or `isolation.write`.
    Grant {
        grant: PathGrant,
        is_writable: bool,
    },
    Mapping {
        permission: String,
        pattern: PathBuf,
    },
}

impl Rule {
    fn pattern(&self) -> &Path {
        match self {
            Self::Grant { grant, .. } => &grant.path,
            Self::Mapping { pattern, .. } => pattern,
        }
    }

    fn permission(&self) -> Option<&String> {
        match self {
            Self::Grant { .. } => None,
            Self::Mapping { permission, .. } => Some(permission),
        }
    }

    fn is_for(&self, app: &Entitlement) -> bool {
        match self {
            Self::Grant { grant, .. } => grant.is_for_any_of(&app.packages),
            Self::Mapping { permission, .. } => app.permissions.contains(permission),
        }
    }
}

#[derive(Clone, Debug)]
pub(in crate::sandbox) struct Catalog {
    rules: Vec<Rule>,
    untrusted: Untrusted,
    /// Whether apps have uids of their own, and so not the daemon's rights to files.
    pub(super) has_uids: bool,
}

/// What the rules match at one moment.
#[derive(Debug, Default)]
pub(super) struct Scan {
    found: Vec<(Rule, Device)>,
    /// With the reason.
    pub(super) left_out: BTreeMap<PathBuf, String>,
    /// The folders and the names in them whose change would make it another.
    pub(super) lookouts: BTreeSet<(PathBuf, Name)>,
}

impl Catalog {
    pub(in crate::sandbox) fn new(
        isolation: &Isolation,
        hardware: &Hardware,
        home: &Home,
        has_uids: bool,
    ) -> Self {
        let reading = isolation.read.iter().map(|grant| (grant, false));
        let writing = isolation.write.iter().map(|grant| (grant, true));
        let grants = reading
            .chain(writing)
            .filter(|(grant, _)| !grant.path.is_dir() && !grant.path.is_file())
            .map(|(grant, is_writable)| Rule::Grant { grant: grant.clone(), is_writable });
        let mappings = hardware.mappings().map(|(permission, pattern)| Rule::Mapping {
            permission: permission.to_owned(),
            pattern: pattern.to_owned(),
        });
        let untrusted = Untrusted::new(isolation, home);
        Self { rules: grants.chain(mappings).collect(), untrusted, has_uids }
    }

    pub(in crate::sandbox) fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// Whether the devices of this grant are the catalog's to give.
    pub(in crate::sandbox) fn follows(&self, grant: &PathGrant) -> bool {
        self.rules.iter().any(|it| matches!(it, Rule::Grant { grant: own, .. } if own == grant))
    }

    pub(super) fn permissions(&self) -> BTreeSet<String> {
        self.rules.iter().filter_map(Rule::permission).cloned().collect()
    }

    /// An app's devices of this moment.
    pub(in crate::sandbox) fn places(&self, app: &Entitlement) -> Vec<Place> {
        let scan = self.search(self.rules.iter().filter(|rule| rule.is_for(app)));
        let devices = scan.devices_of(app).into_iter().filter(|it| !it.inode.is_socket());
        let place = |device: Device| Place {
            access: if device.is_writable { Access::Write } else { Access::Read },
            path: device.node,
        };
        devices.map(place).collect()
    }

    pub(super) fn scan(&self) -> Scan {
        self.search(self.rules.iter())
    }

    fn search<'a>(&self, rules: impl Iterator<Item = &'a Rule>) -> Scan {
        let (mut scan, untrusted) = (Scan::default(), self.untrusted.now());
        for rule in rules {
            let expansion = pattern::expand(rule.pattern());
            for (folder, name) in expansion.searches {
                scan.look_out_along(&Trail::to(&folder));
                scan.lookouts.insert((folder, name));
            }
            for path in expansion.paths {
                let trail = Trail::to(&path);
                scan.look_out_along(&trail);
                let Some((mut device, file)) = find(rule, &path, &trail) else { continue };
                let admitted = untrusted.check(&trail).and_then(|()| check_owners(&trail, &file));
                if let Err(why) = admitted.and_then(|()| scan.check_room()) {
                    scan.left_out.insert(path, why.to_string());
                    continue;
                }
                if let Err(why) = self.check_mode(&device, &file) {
                    scan.left_out.insert(path, why.to_string());
                    device.is_usable = false;
                }
                scan.found.push((rule.clone(), device));
            }
        }
        scan
    }

    /// A mapped device is opened with the daemon's rights, and a granted one with the app's.
    fn check_mode(&self, device: &Device, file: &Metadata) -> io::Result<()> {
        let needed = if device.is_writable { READ_AND_WRITE } else { READ };
        access(&device.node, AccessFlags::from_bits_retain(needed.cast_signed())).map_err(
            |errno| {
                io::Error::other(format!("the daemon's user may not open it: {}", errno.desc()))
            },
        )?;
        // An app joins the group of its device, unless that is root's.
        let allowed = if file.gid() == 0 { file.mode() } else { file.mode() >> 3 };
        if self.has_uids && device.permission.is_none() && allowed & needed != needed {
            return Err(io::Error::other(format!(
                "its mode {:o} and group {} keep apps' uids from it; change those, or map it to a \
                 permission with a hardware setting",
                file.mode() & 0o777,
                file.gid()
            )));
        }
        Ok(())
    }
}

/// Only a mapping gives a socket.
fn find(rule: &Rule, path: &Path, trail: &Trail) -> Option<(Device, Metadata)> {
    let node = trail.end()?;
    let file = fs::symlink_metadata(node).ok()?;
    let inode = Inode::of(&file).filter(|it| !it.is_socket() || rule.permission().is_some())?;
    let device = Device {
        path: path.to_owned(),
        node: node.to_owned(),
        is_writable: !matches!(rule, Rule::Grant { is_writable: false, .. }),
        permission: rule.permission().cloned(),
        is_usable: true,
        inode,
    };
    Some((device, file))
}

/// Anyone can put a link in `/tmp`, and the daemon must not open a disk for that.
fn check_owners(trail: &Trail, device: &Metadata) -> io::Result<()> {
    let trusted = [0, geteuid().as_raw(), device.uid()];
    for step in &trail.0 {
        let (path, owner) = (&step.path, fs::symlink_metadata(&step.path)?.uid());
        if !trusted.contains(&owner) {
            return Err(io::Error::other(format!("it leads through {path:?} of uid {owner}")));
        }
    }
    Ok(())
}

impl Scan {
    pub(super) fn all(&self) -> Vec<Device> {
        best_by_path(self.found.iter().map(|(_, device)| device))
    }

    pub(super) fn devices_of(&self, app: &Entitlement) -> Vec<Device> {
        let own = self.found.iter().filter(|(rule, _)| rule.is_for(app));
        best_by_path(own.map(|(_, device)| device))
    }

    fn check_room(&self) -> io::Result<()> {
        if self.found.len() < MAX_DEVICES {
            return Ok(());
        }
        Err(io::Error::other(format!("the settings match more than {MAX_DEVICES} devices")))
    }

    fn look_out_along(&mut self, trail: &Trail) {
        for path in trail.turning_points() {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { continue };
            self.lookouts.insert((folder.to_owned(), Name(name.to_owned())));
        }
    }
}

fn best_by_path<'a>(devices: impl Iterator<Item = &'a Device>) -> Vec<Device> {
    let mut devices: Vec<_> = devices.cloned().collect();
    devices.sort_by(|one, other| one.path.cmp(&other.path).then(other.rank().cmp(&one.rank())));
    devices.dedup_by(|later, first| later.path == first.path);
    devices
}
