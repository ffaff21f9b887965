//! Reads what is to be installed: an app's folder, or a stand-in's manifest.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_resources::internal::Table;

use super::change::Failure;
use super::manifest::{self, Manifest, ManifestError, ResourceValues};
use super::package::OWNER_SIGNER;

const INVALID_PATH: &str = "INSTALL_FAILED_INVALID_URI";
const INVALID_APP: &str = "INSTALL_FAILED_INVALID_APK";

/// A package that has been read and found sound by itself.
#[derive(Debug)]
pub(super) struct Source {
    pub(super) manifest: Manifest,
    /// The very bytes that were parsed, whatever happens to the file.
    pub(super) manifest_bytes: Vec<u8>,
    pub(super) warnings: Vec<String>,
    /// None for a stand-in.
    pub(super) app: Option<AppFiles>,
}

#[derive(Debug)]
pub(super) struct AppFiles {
    pub(super) folder: PathBuf,
    pub(super) executable: PathBuf,
    pub(super) resources: Table,
}

impl Source {
    pub(super) fn read(request: &InstallRequest) -> Result<Self, Failure> {
        let path = Path::new(&request.path);
        let invalid = |reason, cause: &str| Failure::new(reason, format!("{path:?} {cause}"));
        if !path.is_absolute() {
            return Err(invalid(INVALID_PATH, "is not an absolute path"));
        }
        let is_folder = fs::metadata(path).map_err(|cause| unreadable(path, &cause))?.is_dir();
        if !is_folder && !request.stand_in {
            let cause = "is not an app's folder; to install a manifest alone, add --stand-in";
            return Err(invalid(INVALID_APP, cause));
        }
        let file = if is_folder { path.join(manifest::FILE_NAME) } else { path.to_owned() };
        // Opening a pipe would wait for ever.
        if !file.is_file() {
            return Err(Failure::new(INVALID_APP, format!("there is no regular file {file:?}")));
        }
        let (resources, mut warnings) = if request.stand_in {
            Default::default()
        } else {
            ResourceValues::compile(path).map_err(|faults| Failure::new(INVALID_APP, faults))?
        };
        let manifest_bytes = manifest::read_file(&file)?;
        let package = request.package_name.as_deref();
        let parsed = manifest::parse(&file, &manifest_bytes, package, &resources)?;
        let app = if request.stand_in {
            None
        } else {
            let (executable, resources) = (find_executable(path)?, resources.into_table());
            Some(AppFiles { folder: path.to_owned(), executable, resources })
        };
        warnings.extend(parsed.warnings);
        Ok(Self { manifest: parsed.manifest, manifest_bytes, warnings, app })
    }

    pub(super) fn signer(&self) -> String {
        match self.app {
            Some(_) => OWNER_SIGNER.to_owned(),
            None => format!("stand-in:{}", self.manifest.package()),
        }
    }
}

impl From<ManifestError> for Failure {
    fn from(error: ManifestError) -> Self {
        Self::new("INSTALL_PARSE_FAILED_MANIFEST_MALFORMED", error)
    }
}

fn unreadable(path: &Path, cause: &io::Error) -> Failure {
    Failure::new(INVALID_PATH, format!("cannot read {path:?}: {cause}"))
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
