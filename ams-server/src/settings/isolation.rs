//! The values that only the settings of isolation take, and their texts. Lists are separated by
//! commas.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Isolation;
use super::kinds::{Choice, Kind};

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

/// Whether apps get control groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupMode {
    Off,
    /// If the daemon's own group is marked as delegated, and has no other process.
    Auto,
    On,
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
    /// An absolute path, or a pattern of such.
    pub(crate) path: PathBuf,
}

impl PathGrant {
    pub(crate) fn is_for_any_of(&self, packages: &[String]) -> bool {
        packages.iter().any(|package| self.package == "*" || self.package == *package)
    }
}

impl Isolation {
    /// Fails with the setting that rules the layer out.
    pub(crate) fn allow(&self, layer: IsolationLayer) -> Result<(), String> {
        if self.mode == IsolationMode::Off {
            return Err("isolation is set to off".to_owned());
        }
        if self.without.contains(&layer) {
            return Err("isolation.without names it".to_owned());
        }
        Ok(())
    }
}

pub(super) const MODE: Choice<IsolationMode> = Choice(&[
    ("off", IsolationMode::Off),
    ("best-effort", IsolationMode::BestEffort),
    ("required", IsolationMode::Required),
]);

pub(super) const GROUP_MODE: Choice<GroupMode> =
    Choice(&[("auto", GroupMode::Auto), ("on", GroupMode::On), ("off", GroupMode::Off)]);

/// `seccomp,namespaces`.
pub(super) struct Layers;

/// `org.example.till:/dev/ttyUSB0,*:/opt/fonts`.
pub(super) struct Grants;

impl Kind<Vec<IsolationLayer>> for Layers {
    fn parse(&self, text: &str) -> Option<Vec<IsolationLayer>> {
        let named = |name| IsolationLayer::ALL.into_iter().find(|layer| layer.name() == name);
        items(text).map(named).collect()
    }

    fn show(&self, layers: &Vec<IsolationLayer>) -> String {
        layers.iter().map(|layer| layer.name()).collect::<Vec<_>>().join(",")
    }

    fn expected(&self) -> String {
        let names = IsolationLayer::ALL.map(IsolationLayer::name).join(", ");
        format!("any of {names}, separated by commas")
    }
}

impl Kind<Vec<PathGrant>> for Grants {
    fn parse(&self, text: &str) -> Option<Vec<PathGrant>> {
        items(text).map(parse_grant).collect()
    }

    fn show(&self, grants: &Vec<PathGrant>) -> String {
        let show = |grant: &PathGrant| format!("{}:{}", grant.package, grant.path.display());
        grants.iter().map(show).collect::<Vec<_>>().join(",")
    }

    fn expected(&self) -> String {
        "items PACKAGE:/ABSOLUTE/PATH with no .. in them, separated by commas".to_owned()
    }
}

pub(super) fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

/// Whether it could be that of a package or a permission.
pub(super) fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_'))
}

pub(super) fn parse_path(text: &str) -> Option<PathBuf> {
    let path = Path::new(text.trim());
    let is_plain = path.is_absolute() && path.components().all(|part| part != Component::ParentDir);
    is_plain.then(|| path.components().collect())
}

fn parse_grant(item: &str) -> Option<PathGrant> {
    let (package, path) = item.split_once(':')?;
    let package = Some(package.trim()).filter(|it| *it == "*" || is_name(it))?;
    Some(PathGrant { package: package.to_owned(), path: parse_path(path)? })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_granted_path_may_hold_colons_and_spaces() {
        let grants = Grants.parse(" a.b:/dev/by-path/pci-0:1 , *:/my fonts/ ,").unwrap();
        assert_eq!(Grants.show(&grants), "a.b:/dev/by-path/pci-0:1,*:/my fonts");
    }

    #[test]
    fn a_grant_needs_a_package_and_a_plain_absolute_path() {
        for text in ["/dev/ttyS0", "/dev/a:/b", ":/dev/ttyS0", "a.b:dev", "a.b:/dev/../etc"] {
            assert_eq!(Grants.parse(text), None, "{text}");
        }
    }
}
