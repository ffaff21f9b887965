//! What `bindery doctor` says. It opens no card, since that could take one from a driver.

use std::fs;
use std::path::Path;

use nix::unistd::{AccessFlags, access};
use serde::Serialize;

use crate::card::{self, Trouble};

/// Whether this user could show a screen on this machine.
#[derive(Debug, Serialize)]
pub struct Survey {
    /// There is a card with outputs, and this user may open it.
    pub usable: bool,
    /// The cards and their outputs, or what is missing.
    pub detail: String,
}

/// Looks at the machine's cards.
pub fn survey() -> Survey {
    let (mut usable, mut details) = (false, Vec::new());
    for path in card::paths() {
        let outputs = outputs_of(&path);
        if outputs.is_empty() {
            continue;
        }
        if access(&path, AccessFlags::R_OK | AccessFlags::W_OK).is_ok() {
            usable = true;
            details.push(format!("{} has {}", path.display(), outputs.join(", ")));
        } else {
            details.push(Trouble::NoPermission(path).to_string());
        }
    }
    let detail = if details.is_empty() { Trouble::NoCard.to_string() } else { details.join("; ") };
    Survey { usable, detail }
}

fn outputs_of(card: &Path) -> Vec<String> {
    let prefix = format!("{}-", card.file_name().unwrap_or_default().display());
    let describe = |entry: fs::DirEntry| {
        let name = entry.file_name().to_str()?.strip_prefix(&prefix)?.to_owned();
        let modes = fs::read_to_string(entry.path().join("modes")).ok()?;
        Some(format!("{name} ({})", modes.lines().next().unwrap_or("no monitor")))
    };
    let entries = fs::read_dir("/sys/class/drm").into_iter().flatten().flatten();
    let mut outputs: Vec<_> = entries.filter_map(describe).collect();
    outputs.sort();
    outputs
}
