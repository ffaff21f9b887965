//! The package manager: what is installed, what it may do, and which component an intent reaches.
//!
//! `Packages` is the state, with no I/O; the activity manager reads snapshots of it.
//! `PackageManager` changes it, one change at a time, and stores each change before anyone sees it.

mod admission;
mod allocations;
mod archive;
mod carried;
mod change;
mod clearing;
mod digest;
mod dump;
mod failure;
mod framework;
mod install;
mod manager;
mod manifest;
mod package;
mod permission_requests;
mod permissions;
mod persistent;
mod policy;
mod query;
mod requests;
mod resolver;
mod rollback;
mod screens;
mod service;
mod settings;
mod shares;
mod slips;
mod source;
mod staging;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod turns;
mod users;

pub(crate) use self::query::Match;
pub use archive::{ArchiveError, Key, KeyError, Packed, pack, signer_of};
pub use carried::{Carried, CarriedKind, can_be_carried, list_carried};
pub(crate) use change::{ChangeKind, PackageChange, PackageListener};
pub(crate) use failure::Failure;
pub(crate) use framework::ADD_SYSTEM_SERVICE;
pub(crate) use manager::PackageManager;
pub use manifest::{
    ComponentOutline, InspectError, Inspection, check_manifest, inspect, is_package_name,
};
pub(crate) use permissions::Denial;
pub(crate) use requests::Requests;
pub(crate) use resolver::IntentResolver;
pub(crate) use rollback::RollbackCause;
pub(crate) use shares::steps_to_match;
pub(crate) use staging::{Feed, FeedListener, Part, StagedBytes};
pub(crate) use store::StoredLock;
pub(crate) use table::Packages;
