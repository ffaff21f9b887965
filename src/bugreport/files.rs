//! The parts of a bug report that are read from the home and from `/proc`, and need no daemon.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use bindery_proto::host::Home;
use nix::sys::statvfs::statvfs;

use super::Part;
use crate::dumpsys::dropbox;

const IN_HOME: [&str; 4] = ["bindery.conf", "daemon.log", "daemon.log.1", "users.json"];
const IN_PROC: [&str; 5] = ["loadavg", "meminfo", "mounts", "uptime", "version"];

pub(super) fn read(home: &Home, daemon: Option<i32>) -> Vec<Part> {
    let entries = dropbox::read_stored(home).map_err(|error| format!("{error:#}"));
    let mut parts = vec![
        text("dropbox.txt", entries.clone().map(|entries| dropbox::to_text(&entries))),
        text("dumpsys/dropbox.json", entries.map(|entries| dropbox::to_json(&entries))),
        text("machine/disk.txt", describe_disk(home.root())),
    ];
    parts.extend(IN_HOME.iter().filter_map(|name| copy("home", home.root(), name)));
    parts.extend(IN_PROC.iter().filter_map(|name| copy("machine", Path::new("/proc"), name)));
    for package in fs::read_dir(home.packages_dir()).into_iter().flatten().flatten() {
        let record = format!("packages/{}/state.json", package.file_name().display());
        parts.extend(copy("home", home.root(), &record));
    }
    if let Some(pid) = daemon.filter(|pid| *pid > 0) {
        parts.push(text("machine/daemon.txt", describe_threads(pid)));
    }
    parts
}

fn text(name: &str, content: Result<String, String>) -> Part {
    Part { name: name.to_owned(), content: content.map(String::into_bytes) }
}

/// None if there is no such file.
fn copy(section: &str, folder: &Path, name: &str) -> Option<Part> {
    let content = match fs::read(folder.join(name)) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return None;
        }
        read => read.map_err(|error| error.to_string()),
    };
    Some(Part { name: format!("{section}/{name}"), content })
}

fn describe_disk(home: &Path) -> Result<String, String> {
    let disk = statvfs(home).map_err(|error| error.to_string())?;
    let (free, all, size) = (disk.blocks_available(), disk.blocks(), disk.fragment_size());
    let (free_files, files) = (disk.files_available(), disk.files());
    Ok(format!("{free} of {all} blocks of {size} bytes are free\n{free_files} of {files} files\n"))
}

/// The daemon's state, and where each of its threads waits in the kernel.
fn describe_threads(pid: i32) -> Result<String, String> {
    let process = Path::new("/proc").join(pid.to_string());
    let mut text = fs::read_to_string(process.join("status")).map_err(|error| error.to_string())?;
    for thread in fs::read_dir(process.join("task")).into_iter().flatten().flatten() {
        let read = |name| fs::read_to_string(thread.path().join(name)).unwrap_or_default();
        text += &format!("\n{}waits in: {}\n{}", read("stat"), read("wchan"), read("stack"));
    }
    Ok(text)
}
