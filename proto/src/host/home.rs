//! The layout of `BINDERY_HOME`, and the lock that keeps it to one daemon.
//!
//! The lock is a POSIX record lock: a forked child does not inherit it, it needs no cleaning up
//! after a crash, and the kernel tells who holds it. Its trap is that the holder loses it on
//! closing *any* descriptor of the file, so the daemon must not call [`Home::daemon_pid`].

use std::ffi::OsString;
use std::fs::{DirBuilder, File, OpenOptions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};

/// The folder that holds one system: its packages, data and sockets.
///
/// A plain program finds the running system through it:
///
/// ```no_run
/// use bindery_binder::ProcessState;
/// use bindery_proto::Home;
///
/// let process = ProcessState::connect(Home::from_env()?.socket())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Home {
    root: PathBuf,
}

/// The right to run the daemon of a home. It ends when this is dropped or the process dies.
#[derive(Debug)]
pub struct HomeLock {
    _file: File,
}

/// Why a home cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HomeError {
    /// The environment names no folder.
    #[error("none of BINDERY_HOME, XDG_DATA_HOME and HOME is set; set BINDERY_HOME to a folder")]
    Unnamed,
    /// Another daemon holds the lock.
    #[error(
        "a system is already running in {root:?} (pid {pid}); end it with `bindery shutdown`, or \
         set BINDERY_HOME to another folder"
    )]
    Busy {
        /// The home.
        root: PathBuf,
        /// Its daemon.
        pid: i32,
    },
    /// The file system refused.
    #[error("cannot use {path:?} for a system: {cause}; set BINDERY_HOME to a folder of your own")]
    Unusable {
        /// The home, or a file in it.
        path: PathBuf,
        /// What the file system said.
        cause: io::Error,
    },
}

impl Home {
    /// The environment variable that names the home.
    pub const VARIABLE: &str = "BINDERY_HOME";

    /// The home at `root`, which need not exist yet.
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self { root: root.into() }
    }

    /// `$BINDERY_HOME`, or else `bindery` in the user's XDG data folder, as an absolute path.
    pub fn from_env() -> Result<Self, HomeError> {
        let root = named_root(|name| std::env::var_os(name)).ok_or(HomeError::Unnamed)?;
        std::path::absolute(&root).map(Self::new).map_err(|cause| unusable(&root, cause))
    }

    /// The folder itself.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Where the broker listens.
    pub fn socket(&self) -> PathBuf {
        self.root.join("binder")
    }

    /// What a detached daemon prints.
    pub fn daemon_output(&self) -> PathBuf {
        self.root.join("daemon.log")
    }

    /// The configuration, which need not exist.
    pub fn config_file(&self) -> PathBuf {
        self.root.join("bindery.conf")
    }

    /// The key that signs for the system's owner, if one has been made.
    pub fn owner_key(&self) -> PathBuf {
        self.root.join("owner.key")
    }

    /// The installed packages.
    pub fn packages_dir(&self) -> PathBuf {
        self.root.join("packages")
    }

    /// The apps' own files.
    pub fn data_dir(&self) -> PathBuf {
        self.root.join("data")
    }

    /// The list of users.
    pub fn users_file(&self) -> PathBuf {
        self.root.join("users.json")
    }

    /// The device owner, the allow-list and the locked task.
    pub fn device_policy_file(&self) -> PathBuf {
        self.root.join("device_policy.json")
    }

    /// The apps' backups, in a folder for each user.
    pub fn backups_dir(&self) -> PathBuf {
        self.root.join("backups")
    }

    /// Creates the home if need be, for its owner alone, and claims it for this process.
    pub fn lock(&self) -> Result<HomeLock, HomeError> {
        let created = DirBuilder::new().recursive(true).mode(0o700).create(&self.root);
        created.map_err(|cause| unusable(&self.root, cause))?;

        let path = self.lock_file();
        let opened =
            OpenOptions::new().write(true).create(true).truncate(false).mode(0o600).open(&path);
        let file = opened.map_err(|cause| unusable(&path, cause))?;
        loop {
            match fcntl(&file, FcntlArg::F_SETLK(&whole_file())) {
                Ok(_) => return Ok(HomeLock { _file: file }),
                Err(Errno::EAGAIN | Errno::EACCES) => {}
                Err(errno) => return Err(unusable(&path, errno.into())),
            }
            // With no holder left, it ended between the two calls.
            if let Some(pid) = holder(&file).map_err(|cause| unusable(&path, cause))? {
                return Err(HomeError::Busy { root: self.root.clone(), pid });
            }
        }
    }

    /// The daemon that runs in this home, if any. Its pid is 0 if it is in another pid namespace.
    pub fn daemon_pid(&self) -> Result<Option<i32>, HomeError> {
        let path = self.lock_file();
        match File::open(&path).and_then(|file| holder(&file)) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
            found => found.map_err(|cause| unusable(&path, cause)),
        }
    }

    /// The file that the daemon holds its lock on.
    pub fn lock_file(&self) -> PathBuf {
        self.root.join("lock")
    }
}

fn named_root(variable: impl Fn(&str) -> Option<OsString>) -> Option<PathBuf> {
    let path = |name| variable(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(root) = path(Home::VARIABLE) {
        return Some(root);
    }
    // The XDG specification has a relative path ignored.
    let data = path("XDG_DATA_HOME").filter(|data| data.is_absolute());
    let data = data.or_else(|| path("HOME").map(|home| home.join(".local/share")))?;
    Some(data.join("bindery"))
}

fn unusable(path: &Path, cause: io::Error) -> HomeError {
    HomeError::Unusable { path: path.to_owned(), cause }
}

fn holder(file: &File) -> io::Result<Option<i32>> {
    let mut lock = whole_file();
    fcntl(file, FcntlArg::F_GETLK(&mut lock))?;
    Ok((i32::from(lock.l_type) != libc::F_UNLCK).then_some(lock.l_pid))
}

/// A record lock for writing, on all of a file.
#[expect(clippy::cast_possible_truncation, reason = "the constants are below 4")]
pub fn whole_file() -> libc::flock {
    libc::flock {
        l_type: libc::F_WRLCK as libc::c_short,
        l_whence: libc::SEEK_SET as libc::c_short,
        l_start: 0,
        l_len: 0,
        l_pid: 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root_with(variables: &[(&str, &str)]) -> Option<PathBuf> {
        named_root(|name| variables.iter().find(|set| set.0 == name).map(|set| set.1.into()))
    }

    #[test]
    fn the_default_follows_the_xdg_folders() {
        let all = [("BINDERY_HOME", "/b"), ("XDG_DATA_HOME", "/x"), ("HOME", "/h")];
        assert_eq!(root_with(&all), Some("/b".into()));
        assert_eq!(root_with(&all[1..]), Some("/x/bindery".into()));
        assert_eq!(root_with(&all[2..]), Some("/h/.local/share/bindery".into()));
        assert_eq!(root_with(&[]), None);
    }

    #[test]
    fn empty_and_relative_settings_count_as_unset() {
        let odd = [("BINDERY_HOME", ""), ("XDG_DATA_HOME", "relative"), ("HOME", "/h")];
        assert_eq!(root_with(&odd), Some("/h/.local/share/bindery".into()));
    }
}
