//! One device, and what decides who gets it.

use std::fs::Metadata;
use std::io;
use std::ops::RangeInclusive;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::PathBuf;
use std::time::SystemTime;

use bindery_proto::hardware::{DeviceInfo, DeviceKind};
use bindery_proto::host::path_to_text;
use nix::errno::Errno;
use nix::sys::stat::major;
use serde::{Deserialize, Serialize};

const PSEUDO_TERMINALS: RangeInclusive<u64> = 136..=143;

/// What the settings can name an app by.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entitlement {
    /// Those of its uid, or none if it is isolated.
    pub(crate) packages: Vec<String>,
    /// Those that it holds, of the permissions to which devices are mapped.
    pub(crate) permissions: Vec<String>,
}

/// A device or socket as one rule of the settings gives it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Device {
    pub(crate) path: PathBuf,
    /// No link leads to it.
    pub(super) node: PathBuf,
    pub(super) is_writable: bool,
    pub(crate) permission: Option<String>,
    /// False if its mode is in the way. It then has its path, and is in no list.
    pub(super) is_usable: bool,
    pub(super) inode: Inode,
}

/// Tells a device from the next that has its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Inode {
    /// The bits of its mode that say what it is.
    pub(super) file_type: u32,
    pub(super) device_number: u64,
    file_system: u64,
    number: u64,
    /// In nanoseconds, since numbers are used again.
    born: Option<i128>,
}

impl Inode {
    /// None for what is neither a device nor a socket.
    pub(super) fn of(file: &Metadata) -> Option<Self> {
        let kind = file.file_type();
        if !kind.is_char_device() && !kind.is_block_device() && !kind.is_socket() {
            return None;
        }
        let age = |time: SystemTime| time.duration_since(SystemTime::UNIX_EPOCH).ok();
        let mut inode = Self {
            file_type: file.mode() & libc::S_IFMT,
            device_number: file.rdev(),
            file_system: file.dev(),
            number: file.ino(),
            born: file.created().ok().and_then(age).map(|age| age.as_nanos().cast_signed()),
        };
        // Their file system keeps no time of birth.
        if inode.is_pseudo_terminal() {
            inode.born =
                Some(i128::from(file.ctime()) * 1_000_000_000 + i128::from(file.ctime_nsec()));
        }
        Some(inode)
    }

    pub(super) fn is_socket(&self) -> bool {
        self.file_type == libc::S_IFSOCK
    }

    pub(super) fn is_pseudo_terminal(&self) -> bool {
        self.file_type == libc::S_IFCHR && PSEUDO_TERMINALS.contains(&major(self.device_number))
    }
}

impl Device {
    pub(crate) fn info(&self) -> DeviceInfo {
        DeviceInfo {
            path: path_to_text(&self.path),
            node: path_to_text(&self.node),
            kind: match self.inode.file_type {
                libc::S_IFSOCK => DeviceKind::SOCKET,
                libc::S_IFBLK => DeviceKind::BLOCK,
                _ => DeviceKind::CHARACTER,
            },
            writable: self.is_writable,
            permission: self.permission.clone(),
            ..DeviceInfo::default()
        }
    }

    /// Whether it has stayed plugged in, whichever rule gives it.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.path == other.path && self.inode == other.inode
    }

    /// Of two rules that give one path, the greater counts.
    pub(super) fn rank(&self) -> (bool, bool) {
        (self.is_usable, self.is_writable)
    }

    /// Fails if its name has come to mean another file.
    pub(super) fn check(&self, found: &Metadata) -> io::Result<()> {
        if Inode::of(found) == Some(self.inode) { Ok(()) } else { Err(Errno::ENOENT.into()) }
    }
}
