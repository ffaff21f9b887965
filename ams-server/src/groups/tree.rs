//! Divides the delegated group at boot, and leaves it as it was found.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd, RawFd};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use bindery_proto::host::family::{self, OnlyThread};
use nix::sys::wait::waitpid;

use super::{AppGroups, Controllers, create, delegation, failed, read, read_number, write};
use crate::settings::Settings;
use crate::{procfs, sys};

pub(super) const SYSTEM: &str = "bindery.system";
const APPS: &str = "bindery.apps";

/// What all apps together must leave of the memory, or a quarter if that is less.
const SYSTEM_MEMORY: u64 = 64 << 20;
/// For killed processes to go, among them those of a daemon that has just died.
const PATIENCE: Duration = Duration::from_secs(10);

/// The delegated group, while this system has it. Dropping it ends the apps and their groups.
#[derive(Debug)]
pub(crate) struct Tree {
    root: PathBuf,
    controllers: Controllers,
    /// The forker has it too, since it tidies up after a daemon that is killed.
    lock: File,
}

impl Tree {
    /// Moves this process, which must have one thread, into the system's group. An error says why
    /// there are no groups.
    pub(crate) fn claim(settings: &Settings) -> Result<(Self, AppGroups), String> {
        let root = delegation::find(settings.groups.mode)?;
        Self::divide(root, settings).map_err(|error| error.to_string())
    }

    fn divide(root: PathBuf, settings: &Settings) -> io::Result<(Self, AppGroups)> {
        if !root.join("cgroup.kill").exists() {
            return Err(io::Error::other("they need Linux 5.14"));
        }
        let tree = Self { lock: lock(&root)?, controllers: Controllers::of(&root)?, root };
        let (system, apps) = (tree.root.join(SYSTEM), tree.root.join(APPS));
        remove_apps(&apps);
        if !system.exists() {
            create(&system)?;
        }
        // A group that passes controllers on can have no processes of its own.
        move_all(&tree.root, &system)?;
        tree.controllers.pass_on(&tree.root, '+')?;
        create(&apps)?;
        try_forking_into(&apps)?;
        tree.controllers.pass_on(&apps, '+')?;

        let memory = tree.memory();
        if tree.controllers.memory {
            write(&apps, "memory.max", memory - SYSTEM_MEMORY.min(memory / 4))?;
        }
        if let Some(tasks) = tree.tasks().filter(|_| tree.controllers.pids) {
            write(&apps, "pids.max", tasks - tasks / 10)?;
        }
        let groups = AppGroups::new(apps, tree.controllers, memory, settings);
        Ok((tree, groups))
    }

    /// What the forker must keep open.
    pub(crate) fn descriptor(&self) -> RawFd {
        self.lock.as_raw_fd()
    }

    /// Unlike a hunt from parent to child, this cannot be outrun by forking.
    pub(crate) fn kill_apps(&self) {
        let _ = write(&self.root.join(APPS), "cgroup.kill", 1);
    }

    /// Undoes what there is to undo. What it cannot, the next boot does.
    pub(crate) fn release(&self) {
        let system = self.root.join(SYSTEM);
        remove_apps(&self.root.join(APPS));
        if system.exists() {
            let _ = self.controllers.pass_on(&self.root, '-');
            let _ = move_all(&system, &self.root);
            let _ = fs::remove_dir(system);
        }
    }

    /// The machine's, or less where this group or one above it has a limit.
    fn memory(&self) -> u64 {
        self.limits("memory.max").chain(procfs::total_memory()).min().unwrap_or(u64::MAX)
    }

    fn tasks(&self) -> Option<u64> {
        let of_kernel = |name| read_number(Path::new("/proc/sys/kernel"), name);
        self.limits("pids.max").chain(of_kernel("pid_max")).chain(of_kernel("threads-max")).min()
    }

    fn limits(&self, file: &str) -> impl Iterator<Item = u64> {
        self.root.ancestors().filter_map(move |group| read_number(group, file))
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        self.release();
    }
}

fn lock(root: &Path) -> io::Result<File> {
    let folder = File::open(root).map_err(failed("open", root))?;
    let mut outcome = Ok(());
    wait_until(|| {
        outcome = folder.try_lock();
        !matches!(outcome, Err(TryLockError::WouldBlock))
    });
    match outcome {
        Ok(()) => Ok(folder),
        Err(TryLockError::Error(error)) => Err(failed("lock", root)(error)),
        Err(TryLockError::WouldBlock) => {
            Err(io::Error::other(format!("another system has {root:?}")))
        }
    }
}

fn move_all(from: &Path, to: &Path) -> io::Result<()> {
    for pid in read(from, "cgroup.procs")?.lines() {
        let moved = write(to, "cgroup.procs", pid);
        // It may have ended since.
        if Path::new("/proc").join(pid).exists() {
            moved?;
        }
    }
    Ok(())
}

/// Some containers refuse the call, and every start would then fail.
fn try_forking_into(group: &Path) -> io::Result<()> {
    let forked = sys::fork_into(&OnlyThread::check()?, File::open(group)?.as_fd());
    match forked.map_err(failed("use clone3 to start a process in", group))? {
        // Its status is lost where SIGCHLD is ignored, and says nothing anyway.
        Some(child) => _ = waitpid(child, None),
        None => family::exit_now(0),
    }
    Ok(())
}

fn remove_apps(apps: &Path) {
    if write(apps, "cgroup.kill", 1).is_err() {
        return;
    }
    wait_until(|| {
        let entries = fs::read_dir(apps).into_iter().flatten().flatten();
        for group in entries.map(|entry| entry.path()).filter(|path| path.is_dir()) {
            let _ = fs::remove_dir(group);
        }
        !fs::remove_dir(apps).is_err_and(|error| error.kind() == ErrorKind::ResourceBusy)
    });
}

/// Only a boot or the very end waits so, and as a rule the first try succeeds.
fn wait_until(mut is_done: impl FnMut() -> bool) {
    let give_up = Instant::now() + PATIENCE;
    while !is_done() && Instant::now() < give_up {
        thread::sleep(Duration::from_millis(5));
    }
}
