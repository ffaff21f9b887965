//! The devices and sockets that apps may use, as they come and go.
//!
//! A Landlock rule and a mount both stick to the file that they were made for, and a sandbox cannot
//! be widened. So an app has these ways to a device:
//!
//! - Under any layers, the daemon opens it and passes the descriptor (`opening`).
//! - In the view, its path is a link into the app's shelf, whose mounts spread to the running
//!   processes (`shelves`, `mounter`).
//! - Without a view, a zygote gets rules for the devices of the moment, and is replaced when they are.
//!
//! `catalog` finds what the settings match, `watch` waits for that to change, and `keeper` acts.

mod catalog;
mod device;
mod keeper;
mod mounter;
mod opening;
pub(super) mod shelves;
#[cfg(test)]
mod tests;
mod watch;

pub(super) use self::catalog::Catalog;
pub(crate) use self::device::{Device, Entitlement};
pub(crate) use self::keeper::{DeviceKeeper, DeviceListener, Inventory};

const TAG: &str = "Devices";
