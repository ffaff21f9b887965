//! Reads the store at boot, and finishes what a dead daemon left half done.
//!
//! Everything is read before anything is deleted, so a store that is refused is left as it was.

use std::fmt::Display;
use std::fs;
use std::io;
use std::path::{Component, Path};
use std::sync::Arc;

use bindery_proto::user::{FIRST_APPLICATION_UID, LAST_APPLICATION_UID};

use super::files::{self, At};
use super::{EXECUTABLES, FORMAT, RECORD_FILE, REMOVED, Result, SCRATCH, Store, StoreError};
use crate::packages::manifest::{self, Manifest, ManifestError, ResourceValues};
use crate::packages::package::{Code, Package, Record};
use crate::packages::table::Packages;

impl Store {
    pub(in crate::packages) fn load(&self) -> Result<Packages> {
        if self.root.to_str().is_none() {
            // Apps learn their folders as text.
            return Err(io::Error::other("the path must be UTF-8")).at(&self.root);
        }
        let mut packages = Packages::new(self.data_root.clone(), self.own_executable.clone());
        packages.user_list = self.load_users()?;
        for folder in files::list(&self.root)? {
            let name = files::name(&folder);
            if !manifest::is_package_name(&name) || !folder.is_dir() {
                continue;
            }
            let record = read_record(&folder)?;
            match record.code.clone() {
                Some(code) => packages.insert(self.load_package(&name, &code, record)?),
                None => drop(packages.retained.insert(name, record)),
            }
        }
        self.recover(&packages)?;
        Ok(packages)
    }

    fn load_package(&self, name: &str, code: &Code, record: Record) -> Result<Package> {
        let (folder, code_dir) = (self.root.join(name), self.code_dir(name, code));
        let manifest = read_manifest(&code_dir, name).map_err(|cause| damaged(&folder, cause))?;
        if manifest.package() != name {
            return Err(damaged(&folder, format!("its manifest is of {}", manifest.package())));
        }
        let executable = self.executable(code);
        if code.executable.is_some() && !executable.is_file() {
            return Err(damaged(&folder, format!("its executable {executable:?} is missing")));
        }
        Ok(Package { manifest: Arc::new(manifest), record, code_dir, executable, frozen: None })
    }

    fn recover(&self, packages: &Packages) -> Result<()> {
        for root in [&self.root, &self.data_root] {
            files::delete(&root.join(SCRATCH));
        }
        for folder in [self.root.join(EXECUTABLES), self.root.join(REMOVED)] {
            fs::create_dir_all(&folder).at(&folder)?;
        }
        for removed in files::list(&self.root.join(REMOVED))? {
            self.finish_removal(&files::name(&removed))?;
        }
        for (name, record) in packages.records() {
            self.sweep_package(name, record)?;
            for user in packages.users().iter().filter(|_| record.code.is_some()) {
                self.create_data(name, *user)?;
            }
        }
        self.sweep_executables(&packages.stored_executables())
    }
}

fn read_manifest(code_dir: &Path, package: &str) -> Result<Manifest, ManifestError> {
    let path = code_dir.join(manifest::FILE_NAME);
    let (bytes, resources) = (manifest::read_file(&path)?, ResourceValues::load(code_dir)?);
    Ok(manifest::parse(&path, &bytes, Some(package), &resources)?.manifest)
}

pub(super) fn read_record(folder: &Path) -> Result<Record> {
    let path = folder.join(RECORD_FILE);
    let unreadable = |cause: &dyn Display| damaged(folder, format!("{RECORD_FILE}: {cause}"));
    let bytes = fs::read(&path).map_err(|cause| unreadable(&cause))?;
    let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(|e| unreadable(&e))?;
    let found = json["format"].as_u64().ok_or_else(|| unreadable(&"it has no format"))?;
    if found > u64::from(FORMAT) {
        return Err(StoreError::Newer { path, found });
    }
    let record: Record = serde_json::from_value(json).map_err(|cause| unreadable(&cause))?;
    if !(FIRST_APPLICATION_UID..=LAST_APPLICATION_UID).contains(&record.app_id) {
        return Err(unreadable(&format_args!("{} is not an app id", record.app_id)));
    }
    let code_folder = record.code.as_ref().map(|code| code.folder.as_str());
    for inner in code_folder.into_iter().chain(record.stored_executable()) {
        if !Path::new(inner).components().all(|part| matches!(part, Component::Normal(_))) {
            return Err(unreadable(&format_args!("{inner:?} lies outside the store")));
        }
    }
    Ok(record)
}

fn damaged(folder: &Path, cause: impl Display) -> StoreError {
    StoreError::Damaged { folder: folder.to_owned(), cause: cause.to_string() }
}
