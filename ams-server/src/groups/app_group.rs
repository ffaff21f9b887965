//! The control group of one app, from its first zygote until all of it has ended.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::path::PathBuf;

use super::{Controllers, create, failed, read, read_number, write};
use crate::procfs::field;
use crate::settings::Settings;

const TAG: &str = "ControlGroups";

/// Makes and removes the apps' groups.
#[derive(Debug)]
pub(crate) struct AppGroups {
    pub(super) folder: PathBuf,
    pub(super) controllers: Controllers,
    pub(super) memory_bytes: u64,
    pub(super) tasks: usize,
    /// No name is used twice, so a new group never waits for the last one's processes to die.
    last_serial: u64,
    /// The groups whose processes have been killed, and have not all gone.
    emptying: Vec<PathBuf>,
}

#[derive(Debug)]
pub(crate) struct AppGroup {
    folder: PathBuf,
    /// None without the controller.
    weight: Option<usize>,
    is_frozen: bool,
    /// How many of the kernel's kills for memory have been matched with an exit.
    explained_kills: u64,
}

/// What an app takes, beside its limits. A value is None where its controller is missing.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct GroupUsage {
    pub(crate) memory_bytes: Option<u64>,
    pub(crate) memory_limit: Option<u64>,
    pub(crate) tasks: Option<u64>,
    pub(crate) task_limit: Option<u64>,
    pub(crate) cpu_weight: Option<usize>,
    pub(crate) frozen: bool,
}

impl AppGroups {
    /// `memory` is what the whole system has.
    pub(super) fn new(
        folder: PathBuf,
        controllers: Controllers,
        memory: u64,
        settings: &Settings,
    ) -> Self {
        let memory_bytes = match settings.groups.memory {
            0 => memory / 2,
            bytes => bytes as u64,
        };
        let tasks = settings.isolation.tasks;
        Self { folder, controllers, memory_bytes, tasks, last_serial: 0, emptying: Vec::new() }
    }

    pub(crate) fn create(&mut self, uid: i32) -> io::Result<AppGroup> {
        const KERNELS_WEIGHT: usize = 100;
        self.last_serial += 1;
        let folder = self.folder.join(format!("app-{uid}-{}", self.last_serial));
        create(&folder)?;
        let weight = self.controllers.cpu.then_some(KERNELS_WEIGHT);
        let group = AppGroup { folder, weight, is_frozen: false, explained_kills: 0 };
        match self.set_limits(&group) {
            Ok(()) => Ok(group),
            Err(error) => {
                self.remove(group);
                Err(error)
            }
        }
    }

    fn set_limits(&self, AppGroup { folder, .. }: &AppGroup) -> io::Result<()> {
        if self.controllers.memory {
            write(folder, "memory.max", self.memory_bytes)?;
            // Or a leak would go on until the swap is full. Not every kernel accounts for swap.
            if folder.join("memory.swap.max").exists() {
                write(folder, "memory.swap.max", self.memory_bytes)?;
            }
        }
        if self.controllers.pids {
            write(folder, "pids.max", self.tasks)?;
        }
        Ok(())
    }

    /// Kills whatever is left in the group.
    pub(crate) fn remove(&mut self, group: AppGroup) {
        group.set("cgroup.kill", 1);
        self.emptying.push(group.folder);
        self.remove_emptied();
    }

    /// For whenever a process has been reaped.
    pub(crate) fn remove_emptied(&mut self) {
        let is_busy = |error: io::Error| error.kind() == ErrorKind::ResourceBusy;
        self.emptying.retain(|folder| fs::remove_dir(folder).is_err_and(is_busy));
    }
}

impl AppGroup {
    /// For the forker to start a process in.
    pub(crate) fn open(&self) -> io::Result<OwnedFd> {
        Ok(File::open(&self.folder).map_err(failed("open", &self.folder))?.into())
    }

    pub(crate) fn set_weight(&mut self, weight: usize) {
        if self.weight.is_some_and(|present| present != weight) {
            self.weight = Some(weight);
            self.set("cpu.weight", weight);
        }
    }

    /// Returns at once. The kernel stops each thread as it next leaves a system call.
    pub(crate) fn set_frozen(&mut self, frozen: bool) {
        if std::mem::replace(&mut self.is_frozen, frozen) != frozen {
            self.set("cgroup.freeze", usize::from(frozen));
        }
    }

    /// For a process that SIGKILL has ended: what to say if the kernel sent that for want of memory.
    pub(crate) fn explain_kill(&mut self) -> Option<String> {
        let events = read(&self.folder, "memory.events").ok()?;
        if field(&events, "oom_kill")? <= self.explained_kills {
            return None;
        }
        self.explained_kills += 1;
        // That event counts only for the group whose own limit was reached.
        let limit = read_number(&self.folder, "memory.max");
        Some(match limit.filter(|_| field(&events, "oom") > Some(0)) {
            Some(bytes) => format!(
                "the kernel killed it: its app reached its limit of {} KiB of memory \
                 (cgroups.memory)",
                bytes >> 10
            ),
            None => "the kernel killed it: the apps together ran out of memory".to_owned(),
        })
    }

    pub(crate) fn usage(&self) -> GroupUsage {
        let number = |file| read_number(&self.folder, file);
        GroupUsage {
            memory_bytes: number("memory.current"),
            memory_limit: number("memory.max"),
            tasks: number("pids.current"),
            task_limit: number("pids.max"),
            cpu_weight: self.weight,
            frozen: self.is_frozen,
        }
    }

    fn set(&self, file: &str, value: usize) {
        if let Err(error) = write(&self.folder, file, value) {
            log::warn!(target: TAG, "{error}");
        }
    }
}
