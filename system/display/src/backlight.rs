//! A panel's backlight, in `/sys/class/backlight`. A monitor has none that the kernel can set.

use std::path::{Path, PathBuf};
use std::sync::Once;
use std::{fs, io};

use drm::control::connector::{self, Interface};
use serde::{Deserialize, Serialize};

use crate::TAG;

const FOLDER: &str = "/sys/class/backlight";
/// The kernel's manual advises this order.
const TYPES: [&str; 3] = ["firmware", "platform", "raw"];
const POWER_ON: u32 = 0;
const POWER_OFF: u32 = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Backlight {
    folder: PathBuf,
    most: u32,
    /// The level at which it was found.
    found: u32,
}

impl Backlight {
    /// The one that is named, or else the machine's if the output is a built-in panel.
    pub(crate) fn find(named: Option<&Path>, output: &connector::Info) -> Option<Self> {
        let folder = match named {
            Some(folder) => folder.to_owned(),
            None if is_built_in(output.interface()) => best_folder()?,
            None => return None,
        };
        let levels = || Ok((read(&folder, "max_brightness")?, read(&folder, "brightness")?));
        match levels() {
            Ok((most, found)) => Some(Self { folder, most, found }),
            Err::<_, io::Error>(error) => {
                log::warn!(target: TAG, "{folder:?} is no backlight: {error}");
                None
            }
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn set(&self, percent: i32) {
        let percent = u64::from(percent.clamp(1, 100).unsigned_abs());
        // Rounded up, since on many panels 0 is dark.
        let level = (u64::from(self.most) * percent).div_ceil(100);
        self.write(level.try_into().unwrap_or(self.most), POWER_ON);
    }

    /// Some drivers heed only the level, and some only the power.
    pub(crate) fn switch_off(&self) {
        self.write(0, POWER_OFF);
    }

    /// One that was found dark was left so by a system that died asleep.
    pub(crate) fn release(self) {
        self.write(if self.found == 0 { self.most } else { self.found }, POWER_ON);
    }

    fn write(&self, level: u32, power: u32) {
        static WARNING: Once = Once::new();
        let path = self.folder.join("brightness");
        if let Err(error) = fs::write(&path, level.to_string()) {
            WARNING.call_once(|| log::warn!(target: TAG, "Cannot write {path:?}: {error}"));
        }
        // The usual udev rules open only the level to other users than root.
        let _ = fs::write(self.folder.join("bl_power"), power.to_string());
    }
}

/// The firmware's own framebuffer is of an unknown kind.
fn is_built_in(interface: Interface) -> bool {
    use Interface::{DPI, DSI, EmbeddedDisplayPort, LVDS, SPI, Unknown};
    matches!(interface, DPI | DSI | EmbeddedDisplayPort | LVDS | SPI | Unknown)
}

fn best_folder() -> Option<PathBuf> {
    let rank = |folder: &PathBuf| {
        let kind = fs::read_to_string(folder.join("type")).unwrap_or_default();
        (TYPES.iter().position(|it| *it == kind.trim()).unwrap_or(TYPES.len()), folder.clone())
    };
    fs::read_dir(FOLDER).ok()?.flatten().map(|entry| entry.path()).min_by_key(rank)
}

fn read(folder: &Path, name: &str) -> io::Result<u32> {
    fs::read_to_string(folder.join(name))?.trim().parse().map_err(io::Error::other)
}
