//! Copies files into the folder of a wrapped program, by the rules of an install.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bindery_server::internal::{CarriedKind, can_be_carried, list_carried};

/// One file or link.
pub(super) struct Copy {
    from: PathBuf,
    to: PathBuf,
    link: Option<PathBuf>,
}

/// Empty for `.`, whose contents go to the top.
pub(super) fn name_in_package(source: &Path) -> &Path {
    source.file_name().unwrap_or_default().as_ref()
}

/// Finds every fault before anything is written.
pub(super) fn plan(sources: &[PathBuf], package: &Path) -> Result<Vec<Copy>> {
    let real_package = package.canonicalize().ok();
    let is_in_package = |file: &Path| {
        let folder =
            file.parent().and_then(|folder| Path::new(".").join(folder).canonicalize().ok());
        folder.zip(real_package.as_ref()).is_some_and(|(it, package)| it.starts_with(package))
    };
    let mut copies = Vec::new();
    for source in sources {
        let name = name_in_package(source);
        ensure!(
            can_be_carried(name),
            "a package cannot carry {name:?} at its top; rename it, or put it in a folder"
        );
        let metadata = fs::metadata(source).with_context(|| format!("cannot read {source:?}"))?;
        if !metadata.is_dir() {
            ensure!(metadata.is_file(), "{source:?} is neither a file nor a folder");
            copies.push(Copy { from: source.clone(), to: package.join(name), link: None });
            continue;
        }
        for file in list_carried(source, name)? {
            let inner = file.path.strip_prefix(name)?;
            let link = if let CarriedKind::Link(target) = file.kind { Some(target) } else { None };
            copies.push(Copy { from: source.join(inner), to: package.join(&file.path), link });
        }
    }
    // Such as an earlier run's, when the package lies in a folder that it carries.
    copies.retain(|copy| !is_in_package(&copy.from));
    Ok(copies)
}

/// Also gives the resource. Its name has the format, since an earlier icon may still be there.
pub(super) fn plan_icon(file: &Path, package: &Path) -> Result<(String, Copy)> {
    let format = file.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    ensure!(
        ["png", "jpg", "jpeg", "webp", "xml"].contains(&format.as_str()),
        "the icon {file:?} is no .png, .jpg, .webp or .xml"
    );
    ensure!(file.is_file(), "there is no icon {file:?}");
    let to = package.join(format!("res/drawable-nodpi/wrapped_{format}.{format}"));
    Ok((format!("@drawable/wrapped_{format}"), Copy { from: file.to_owned(), to, link: None }))
}

impl Copy {
    pub(super) fn make(&self) -> Result<()> {
        let Self { from, to, link } = self;
        let make = || -> io::Result<()> {
            if from.canonicalize().is_ok_and(|from| to.canonicalize().ok() == Some(from)) {
                return Ok(());
            }
            fs::create_dir_all(to.parent().unwrap_or(to))?;
            // It may be a link, or read-only.
            let _ = fs::remove_file(to);
            if let Some(target) = link {
                return symlink(target, to);
            }
            fs::copy(from, to)?;
            let mode = fs::metadata(to)?.permissions().mode();
            fs::set_permissions(to, Permissions::from_mode(mode & 0o777))
        };
        make().with_context(|| format!("cannot copy {from:?} to {to:?}"))
    }
}
