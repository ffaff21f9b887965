//! The values that the settings of isolation take.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::settings::Isolation;

/// How much a system insists on isolating its apps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum IsolationMode {
    /// Apps run with all of the owner's rights.
    Off,
    /// Every layer that the kernel allows is used, and the log says what is missing.
    BestEffort,
    /// The system does not boot if a protection is missing.
    Required,
}

/// One means of isolation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IsolationLayer {
    /// Rules for files, and for which processes may be inspected.
    Landlock,
    /// Landlock's rules for signals and abstract sockets, which came with Linux 6.12.
    LandlockScopes,
    /// A filter of system calls.
    Seccomp,
    /// A uid of the kernel's for each app.
    Uids,
    /// A view of the file system for each app, and a user namespace where that adds to it.
    Namespaces,
}

impl IsolationLayer {
    pub(crate) const ALL: [Self; 5] =
        [Self::Landlock, Self::LandlockScopes, Self::Seccomp, Self::Uids, Self::Namespaces];

    /// Its name in settings and reports.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Landlock => "landlock",
            Self::LandlockScopes => "landlock-scopes",
            Self::Seccomp => "seccomp",
            Self::Uids => "uids",
            Self::Namespaces => "namespaces",
        }
    }
}

/// A file, folder or device outside the home that the owner lets a package use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PathGrant {
    /// The package, or `*` for every one.
    pub(crate) package: String,
    /// An absolute path.
    pub(crate) path: PathBuf,
}

impl PathGrant {
    pub(super) fn is_for_any_of(&self, packages: &[String]) -> bool {
        packages.iter().any(|package| self.package == "*" || self.package == *package)
    }
}

impl Isolation {
    /// Fails with the setting that rules the layer out.
    pub(super) fn allow(&self, layer: IsolationLayer) -> Result<(), String> {
        if self.mode == IsolationMode::Off {
            return Err("isolation is set to off".to_owned());
        }
        if self.without.contains(&layer) {
            return Err("isolation.without names it".to_owned());
        }
        Ok(())
    }
}
