//! Reads an `AndroidManifest.xml` in its source form, with Android's defaults filled in.
//!
//! Real manifests are written for a build that merges them and fills in their placeholders. What
//! only that build could settle gives a warning; what Android itself would refuse is an error.
//! Installed manifests are read again at every boot, so a manifest that was once accepted must
//! stay accepted.

mod activity;
mod application;
mod components;
mod element;
mod filter;
mod inspect;
mod programs;
mod resources;
mod spelling;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use bindery_proto::IntentFilter;
use bindery_proto::content::pm::{
    ActivityInfo, ApplicationInfo, InstrumentationInfo, PermissionInfo, ProviderInfo, ReceiverInfo,
    ServiceInfo,
};
use bindery_resources::internal::Screen;
pub(super) use bindery_resources::internal::xml::XmlError as ManifestError;
pub(super) use bindery_resources::internal::xml::read_file;
use bindery_resources::internal::xml::{self, Report};

pub use application::is_package_name;
pub(super) use element::is_unresolved;
pub use inspect::{ComponentOutline, InspectError, Inspection, check_manifest, inspect};
pub(super) use programs::Programs;
pub(super) use resources::ResourceValues;

/// The manifest's name in an app's folder.
pub(super) const FILE_NAME: &str = "AndroidManifest.xml";

/// A short file can grow without end, by references, placeholders and inherited attributes.
const MAX_EXPANDED_BYTES: usize = 32 << 20;

/// What a package declares.
#[derive(Debug, Default)]
pub(super) struct Manifest {
    /// Without what only an install knows: the uid and the paths.
    pub(super) application: ApplicationInfo,
    /// What that takes in a parcel.
    pub(super) application_bytes: usize,
    pub(super) version_name: Option<String>,
    pub(super) shared_user_id: Option<String>,
    /// Whether it says that it was written before permissions were granted at run time.
    pub(super) predates_runtime_permissions: bool,
    pub(super) activities: Components<ActivityInfo>,
    pub(super) services: Components<ServiceInfo>,
    pub(super) receivers: Components<ReceiverInfo>,
    pub(super) providers: Components<ProviderInfo>,
    pub(super) instrumentations: Vec<InstrumentationInfo>,
    pub(super) permissions: Vec<PermissionInfo>,
    pub(super) requested_permissions: BTreeSet<String>,
    pub(super) programs: Programs,
    /// What the folders of its resources ask of the screen.
    pub(super) screens: Vec<Screen>,
    /// Whether its resources should be compiled again.
    pub(super) has_outdated_table: bool,
}

/// A manifest, and what else reading it gave.
#[derive(Debug)]
pub(super) struct Parsed {
    pub(super) manifest: Manifest,
    pub(super) outline: Vec<ComponentOutline>,
    pub(super) warnings: Vec<String>,
}

/// A component and its intent filters.
#[derive(Debug)]
pub(super) struct Declared<T> {
    pub(super) info: T,
    pub(super) filters: Vec<IntentFilter>,
    /// What `info` takes in a parcel.
    pub(super) bytes: usize,
}

/// The components of one kind, in the manifest's order.
#[derive(Debug, Default)]
pub(super) struct Components<T> {
    list: Vec<Declared<T>>,
    by_class: HashMap<String, usize>,
}

impl<T> Components<T> {
    pub(super) fn all(&self) -> &[Declared<T>] {
        &self.list
    }

    pub(super) fn infos(&self) -> impl Iterator<Item = &T> {
        self.list.iter().map(|declared| &declared.info)
    }

    pub(super) fn get(&self, class: &str) -> Option<&T> {
        Some(&self.find(class)?.info)
    }

    pub(super) fn find(&self, class: &str) -> Option<&Declared<T>> {
        self.list.get(*self.by_class.get(class)?)
    }

    /// False if the class was there already. As on Android, the later attributes then count, and
    /// the filters of both.
    fn insert(&mut self, class: String, declared: Declared<T>) -> bool {
        let index = *self.by_class.entry(class).or_insert(self.list.len());
        let Some(earlier) = self.list.get_mut(index) else {
            self.list.push(declared);
            return true;
        };
        (earlier.info, earlier.bytes) = (declared.info, declared.bytes);
        earlier.filters.extend(declared.filters);
        false
    }
}

impl Manifest {
    pub(super) fn package(&self) -> &str {
        &self.application.package_name
    }

    pub(super) fn declares(&self, class: &str) -> bool {
        self.activities.get(class).is_some()
            || self.services.get(class).is_some()
            || self.receivers.get(class).is_some()
            || self.providers.get(class).is_some()
    }
}

/// `path` is only for messages, and `fallback_package` only for a manifest that names none.
pub(super) fn parse(
    path: &Path,
    bytes: &[u8],
    fallback_package: Option<&str>,
    resources: &ResourceValues,
) -> Result<Parsed, ManifestError> {
    parse_within(MAX_EXPANDED_BYTES, path, bytes, fallback_package, resources)
}

/// Also takes what only release 0.1.0 would install: a manifest that expands to any size, and one
/// in UTF-16 with neither a byte order mark nor a declaration.
pub(super) fn parse_installed(
    path: &Path,
    bytes: &[u8],
    package: &str,
    resources: &ResourceValues,
) -> Result<Manifest, ManifestError> {
    let mark: &[u8] = match bytes {
        [1..=127, 0, ..] => &[0xff, 0xfe],
        [0, 1..=127, ..] => &[0xfe, 0xff],
        _ => &[],
    };
    Ok(parse_within(usize::MAX, path, &[mark, bytes].concat(), Some(package), resources)?.manifest)
}

fn parse_within(
    max_expanded_bytes: usize,
    path: &Path,
    bytes: &[u8],
    fallback_package: Option<&str>,
    resources: &ResourceValues,
) -> Result<Parsed, ManifestError> {
    let decoded = xml::decode(path, bytes)?;
    let report = decoded.report(path);
    let document = xml::parse(&report)?;
    let root = document.root_element();
    let package = application::package_name(root, fallback_package, &report)?;
    spelling::check(root, &report);
    let scope = element::Scope {
        package: &package,
        resources,
        report: &report,
        max_expanded_bytes,
        expanded_bytes: Cell::new(0),
    };
    let (manifest, outline) = application::read_manifest(scope.element(root));
    Ok(Parsed { manifest, outline, warnings: report.finish()? })
}

/// Reads a test's manifest, which need not declare the prefixes `android` and `tools`.
#[cfg(test)]
pub(super) fn parse_text(text: &str) -> Result<Parsed, ManifestError> {
    parse(Path::new("m.xml"), with_namespaces(text).as_bytes(), None, &ResourceValues::default())
}

#[cfg(test)]
pub(super) fn with_namespaces(text: &str) -> String {
    if text.contains("xmlns:") {
        return text.to_owned();
    }
    let (android, tools) = (element::ANDROID, element::TOOLS);
    let root = format!("<manifest xmlns:android='{android}' xmlns:tools='{tools}'");
    text.replacen("<manifest", &root, 1)
}
