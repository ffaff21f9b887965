//! Reads what is to be installed: an app's folder or zip, or a stand-in's manifest.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::path_from_text;
use bindery_resources::internal::Table;
use tempfile::TempDir;

use super::archive::{self, Archive};
use super::carried::{Carried, list_carried};
use super::failure::Failure;
use super::manifest::{
    self, ComponentOutline, Manifest, ManifestError, Parsed, Programs, ResourceValues,
};
use super::package::OWNER_SIGNER;
use crate::settings::PackageLimits;

const INVALID_PATH: &str = "INSTALL_FAILED_INVALID_URI";
const INVALID_APP: &str = "INSTALL_FAILED_INVALID_APK";

/// A package that has been read and found sound by itself.
#[derive(Debug)]
pub(super) struct Source {
    pub(super) manifest: Manifest,
    /// The very bytes that were parsed, whatever happens to the file.
    pub(super) manifest_bytes: Vec<u8>,
    pub(super) outline: Vec<ComponentOutline>,
    pub(super) warnings: Vec<String>,
    pub(super) signer: String,
    /// None for a stand-in.
    pub(super) app: Option<AppFiles>,
    /// Where a zip was unpacked.
    scratch: Option<TempDir>,
}

#[derive(Debug)]
pub(super) struct AppFiles {
    pub(super) folder: PathBuf,
    /// None if all of its components are foreign programs.
    pub(super) executable: Option<PathBuf>,
    /// With foreign programs, all else but the manifest and `res/`. None without them.
    pub(super) carried: Option<Vec<Carried>>,
    pub(super) resources: Table,
}

impl AppFiles {
    /// Those of its folders in which nothing is executable, and no link is kept.
    pub(super) fn plain_folders(&self) -> impl Iterator<Item = &'static str> {
        let assets = self.carried.is_none().then_some("assets");
        ["res"].into_iter().chain(assets).filter(|name| self.folder.join(name).is_dir())
    }
}

impl Source {
    pub(super) fn read(
        request: &InstallRequest,
        limits: &PackageLimits,
        make_scratch: impl FnOnce() -> Result<TempDir, Failure>,
    ) -> Result<Self, Failure> {
        let (path, package) = (path_from_text(&request.path), request.package_name.as_deref());
        let invalid = |reason, cause: &str| Failure::new(reason, format!("{path:?} {cause}"));
        if !path.is_absolute() {
            return Err(invalid(INVALID_PATH, "is not an absolute path"));
        }
        let metadata = fs::metadata(&path).map_err(|cause| unreadable(&path, &cause))?;
        if metadata.is_file() {
            File::open(&path).map_err(|cause| unreadable(&path, &cause))?;
        }
        if request.stand_in {
            let file = if metadata.is_dir() { path.join(manifest::FILE_NAME) } else { path };
            Self::of_manifest(&file, package, &ResourceValues::default())
        } else if metadata.is_dir() {
            Self::of_folder(&path, package)
        } else if archive::is_zip(&path) {
            let archive = Archive::open(&path, limits)?;
            Self::of_archive(&archive, make_scratch()?, package)
        } else {
            let cause =
                "is neither an app's folder nor a zip; for a manifest alone, add --stand-in";
            Err(invalid(INVALID_APP, cause))
        }
    }

    pub(super) fn of_folder(folder: &Path, package: Option<&str>) -> Result<Self, Failure> {
        let file = folder.join(manifest::FILE_NAME);
        check_regular(&file)?;
        let (resources, mut warnings) =
            ResourceValues::compile(folder).map_err(|faults| Failure::new(INVALID_APP, faults))?;
        let mut source = Self::of_manifest(&file, package, &resources)?;
        warnings.append(&mut source.warnings);
        let (programs, resources) = (source.manifest.programs, resources.into_table());
        let executable =
            (programs != Programs::All).then(|| find_executable(folder)).transpose()?;
        let carried =
            (programs != Programs::None).then(|| find_carried(folder, executable.as_deref()));
        let carried = carried.transpose()?;
        let app = Some(AppFiles { folder: folder.to_owned(), executable, carried, resources });
        Ok(Self { app, warnings, signer: OWNER_SIGNER.to_owned(), ..source })
    }

    /// Unpacks it into `scratch`, which no message names.
    pub(super) fn of_archive(
        archive: &Archive,
        scratch: TempDir,
        package: Option<&str>,
    ) -> Result<Self, Failure> {
        archive.unpack(scratch.path())?;
        let (unpacked, zip) = (scratch.path().to_string_lossy(), archive.path().to_string_lossy());
        let relocate = |message: &String| message.replace(&*unpacked, &zip);
        let source = Self::of_folder(scratch.path(), package)
            .map_err(|failure| Failure::new(failure.reason, relocate(&failure.detail)))?;
        let warnings = source.warnings.iter().map(relocate).collect();
        let signer = archive.signer().to_owned();
        Ok(Self { warnings, signer, scratch: Some(scratch), ..source })
    }

    /// Whether it came from a zip, so that its files are the system's own to move.
    pub(super) fn is_unpacked(&self) -> bool {
        self.scratch.is_some()
    }

    /// As a stand-in.
    fn of_manifest(
        file: &Path,
        package: Option<&str>,
        resources: &ResourceValues,
    ) -> Result<Self, Failure> {
        check_regular(file)?;
        let manifest_bytes = manifest::read_file(file)?;
        let Parsed { manifest, outline, warnings } =
            manifest::parse(file, &manifest_bytes, package, resources)?;
        let signer = format!("stand-in:{}", manifest.package());
        Ok(Self { manifest, manifest_bytes, outline, warnings, signer, app: None, scratch: None })
    }
}

/// What may be copied from `res` and `assets`, for messages.
pub(super) const COPYABLE: &str = "folders, files, and links to files or to folders of files";

/// Whether to copy what is in it. Apps link `values-iw` to `values-he`, but a link to a folder that
/// holds other folders could lead in a circle.
pub(super) fn is_folder_to_enter(path: &Path) -> bool {
    let holds_only_files = |mut entries: fs::ReadDir| {
        entries.all(|entry| entry.is_ok_and(|entry| entry.path().is_file()))
    };
    path.is_dir() && (!path.is_symlink() || fs::read_dir(path).is_ok_and(holds_only_files))
}

/// Opening a pipe would wait for ever.
fn check_regular(file: &Path) -> Result<(), Failure> {
    if file.is_file() {
        return Ok(());
    }
    Err(Failure::new(INVALID_APP, format!("there is no regular file {file:?}")))
}

impl From<ManifestError> for Failure {
    fn from(error: ManifestError) -> Self {
        Self::new("INSTALL_PARSE_FAILED_MANIFEST_MALFORMED", error)
    }
}

fn unreadable(path: &Path, cause: &io::Error) -> Failure {
    Failure::new(INVALID_PATH, format!("cannot read {path:?}: {cause}"))
}

fn find_carried(folder: &Path, executable: Option<&Path>) -> Result<Vec<Carried>, Failure> {
    let carried = list_carried(folder, Path::new(""));
    let mut carried = carried.map_err(|cause| Failure::new(INVALID_APP, cause))?;
    carried.retain(|file| Some(folder.join(&file.path).as_path()) != executable);
    Ok(carried)
}

fn find_executable(folder: &Path) -> Result<PathBuf, Failure> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).map_err(|cause| unreadable(folder, &cause))? {
        let path = entry.map_err(|cause| unreadable(folder, &cause))?.path();
        let may_run = |file: fs::Metadata| file.is_file() && file.permissions().mode() & 0o111 != 0;
        if fs::metadata(&path).is_ok_and(may_run) && !path.ends_with(manifest::FILE_NAME) {
            found.push(path);
        }
    }
    // Some file systems mark every file as executable.
    if found.iter().any(|path| is_elf(path)) {
        found.retain(|path| is_elf(path));
    }
    found.sort();
    let cause = match found.as_slice() {
        [only] => return Ok(only.clone()),
        [] if folder.join("Cargo.toml").exists() => format!(
            "{folder:?} has no executable file. It is a cargo project: `bindery build --release` \
             builds it, and leaves the app's folder in target/release/NAME.app"
        ),
        [] => format!("{folder:?} has no executable file; put the app's program there"),
        [one, other, ..] => format!("{one:?} and {other:?} are both executable; an app has one"),
    };
    Err(Failure::new(INVALID_APP, cause))
}

fn is_elf(path: &Path) -> bool {
    let mut magic = [0; 4];
    File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        && magic == *b"\x7fELF"
}
