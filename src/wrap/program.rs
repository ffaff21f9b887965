//! Finds the program that is to be wrapped, as its host will in the sandbox.

use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, bail, ensure};
use bindery_host::USUAL_PATH;
use bindery_proto::host::Home;
use bindery_server::internal::sandbox_shows;

use crate::boot::usual_settings;

pub(super) struct Found {
    /// For the manifest.
    pub(super) name: String,
    pub(super) to_carry: Option<PathBuf>,
}

/// `package` is the folder that is being made, and `carried` what will be copied into it.
pub(super) fn find(name: &str, package: &Path, carried: &[PathBuf]) -> Result<Found> {
    let as_it_is = || Ok(Found { name: name.to_owned(), to_carry: None });
    let (path, is_bare) = (Path::new(name), !name.contains('/'));
    let is_named_plainly =
        path.components().all(|it| matches!(it, Component::Normal(_) | Component::CurDir));

    // A program that lies here is newer than the copy that an earlier run has left in the package.
    let mut places = vec![path.components().filter(|it| *it != Component::CurDir).collect()];
    places.extend(is_bare.then(|| Path::new("bin").join(name)));
    places.retain(|_| is_named_plainly);
    if let Some(file) = places.iter().find_map(|place| among(carried, place)) {
        return check_executable(&file).and_then(|()| as_it_is());
    }
    if path.is_relative() && !is_bare && path.is_file() {
        check_executable(path)?;
        let (real, package) = (path.canonicalize()?, package.canonicalize());
        if let Some(inner) = package.ok().and_then(|package| real.strip_prefix(package).ok()) {
            return Ok(Found { name: format!("./{}", inner.display()), to_carry: None });
        }
        let name = format!("./{}", path.file_name().unwrap_or_default().display());
        return Ok(Found { name, to_carry: Some(path.to_owned()) });
    }
    if let Some(file) = places.iter().map(|place| package.join(place)).find(|it| it.is_file()) {
        return check_executable(&file).and_then(|()| as_it_is());
    }

    let mut files = vec![path.to_owned()];
    if is_bare {
        let own = env::var_os("PATH").unwrap_or_default();
        let folders = env::split_paths(&own).chain(env::split_paths(USUAL_PATH));
        files = folders.map(|folder| folder.join(name)).collect();
    }
    files.retain(|file| file.is_file());
    let Some(first) = files.first() else {
        let advice = match path.is_file() {
            true => format!("write ./{name} for the file in this folder"),
            false => "install it, or add --no-check if only the device has it".to_owned(),
        };
        bail!("there is no program {name:?}; {advice}");
    };
    let home = Home::from_env()?;
    let settings = usual_settings(&home)?;
    match files.iter().find(|file| sandbox_shows(&home, &settings, file)) {
        Some(file) => check_executable(file).and_then(|()| as_it_is()),
        None => bail!(
            "{first:?} lies outside what an app's sandbox shows. Copy it into the package: `--with \
             {} -- {}`. Or grant its folder with the setting isolation.read, and add --no-check",
            first.display(),
            first.file_name().unwrap_or_default().display()
        ),
    }
}

/// The original of the file that will be at `place` in the package.
fn among(carried: &[PathBuf], place: &Path) -> Option<PathBuf> {
    carried.iter().find_map(|source| {
        let inner = place.strip_prefix(super::files::name_in_package(source)).ok()?;
        Some(source.iter().chain(inner).collect::<PathBuf>()).filter(|file| file.is_file())
    })
}

fn check_executable(file: &Path) -> Result<()> {
    let is_executable = fs::metadata(file)?.permissions().mode() & 0o111 != 0;
    ensure!(
        is_executable,
        "{file:?} is not executable; use `chmod +x`, or name its interpreter first"
    );
    Ok(())
}
