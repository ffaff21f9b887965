//! Tells what a manifest declares, without installing it.

use std::path::Path;

use serde::Serialize;

use super::{FILE_NAME, ManifestError, ResourceValues, parse, read_file};
use crate::packages::archive::{self, Archive};
use crate::packages::failure::Failure;
use crate::packages::source::Source;
use crate::settings::PackageLimits;

/// What a manifest declares.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The package's name.
    pub package: String,
    /// In the manifest's order, disabled ones included.
    pub components: Vec<ComponentOutline>,
    /// Of a zip.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub signer: Option<String>,
    /// What was ignored, each with its place.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// One component's element, with the defaults filled in.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComponentOutline {
    /// The element's name, such as `activity-alias`.
    pub kind: String,
    /// The full class name.
    pub name: String,
    /// The full name of its process.
    pub process: String,
    /// None if it is a placeholder or a resource that is not there. That installs as false.
    pub exported: Option<bool>,
    /// A provider's authorities, in the order written.
    pub authorities: Vec<String>,
    /// The actions of all its filters, sorted, without repeats.
    pub actions: Vec<String>,
    /// The component's own `enabled`.
    pub enabled: bool,
    /// What a caller must hold.
    pub permission: Option<String>,
}

/// Why an app cannot be read: a line for each fault.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InspectError(String);

/// Reads a manifest, or the one in an app's folder or zip, whose resources then count too.
/// `package` is used if the manifest names none.
pub fn inspect(path: &Path, package: Option<&str>) -> Result<Inspection, InspectError> {
    let read = if archive::is_zip(path) { inspect_zip } else { inspect_files };
    read(path, package).map_err(|failure| InspectError(failure.detail))
}

/// Fails if an install would refuse what this manifest says. No resource is looked up.
pub fn check_manifest(text: &str) -> Result<(), InspectError> {
    let parsed = parse(Path::new(FILE_NAME), text.as_bytes(), None, &ResourceValues::default());
    parsed.map(drop).map_err(|faults| InspectError(faults.to_string()))
}

fn inspect_files(path: &Path, package: Option<&str>) -> Result<Inspection, Failure> {
    let (file, (resources, mut warnings)) = if path.is_dir() {
        (path.join(FILE_NAME), ResourceValues::compile(path)?)
    } else {
        (path.to_owned(), Default::default())
    };
    let parsed = parse(&file, &read_file(&file)?, package, &resources)?;
    warnings.extend(parsed.warnings);
    Ok(Inspection {
        package: parsed.manifest.application.package_name,
        components: parsed.outline,
        signer: None,
        warnings,
    })
}

fn inspect_zip(path: &Path, package: Option<&str>) -> Result<Inspection, Failure> {
    let archive = Archive::open(path, &PackageLimits::default())?;
    let scratch = tempfile::tempdir().map_err(|cause| ManifestError::of_file(path, cause))?;
    let Source { manifest, outline, signer, warnings, .. } =
        Source::of_archive(&archive, scratch, package)?;
    let package = manifest.application.package_name;
    Ok(Inspection { package, components: outline, signer: Some(signer), warnings })
}
