//! The kinds of value that only the settings of isolation take. Lists are separated by commas.

use std::path::{Component, Path};

use super::kinds::{Choice, Kind};
use crate::sandbox::{IsolationLayer, IsolationMode, PathGrant};

pub(super) const MODE: Choice<IsolationMode> = Choice(&[
    ("off", IsolationMode::Off),
    ("best-effort", IsolationMode::BestEffort),
    ("required", IsolationMode::Required),
]);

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

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

fn parse_grant(item: &str) -> Option<PathGrant> {
    let (package, path) = item.split_once(':')?;
    let (package, path) = (package.trim(), Path::new(path.trim()));
    let in_a_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '_');
    let is_package = package == "*" || (!package.is_empty() && package.chars().all(in_a_name));
    let is_plain = path.is_absolute() && path.components().all(|part| part != Component::ParentDir);
    (is_package && is_plain)
        .then(|| PathGrant { package: package.to_owned(), path: path.components().collect() })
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
