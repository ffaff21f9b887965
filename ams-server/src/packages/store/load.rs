//! Reads the store at boot, and finishes what a dead daemon left half done.
//!
//! Everything is read before anything is deleted, so a store that is refused is left as it was.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use bindery_resources::internal::Table;

use super::records::DRAFT_FILE;
use super::{CLEARED, EXECUTABLES, REMOVED, Result, SCRATCH, Store, StoreError, files};
use crate::packages::manifest::{self, Manifest, ManifestError, ResourceValues};
use crate::packages::package::{Code, Package, Record};
use crate::packages::table::Packages;

impl Store {
    pub(in crate::packages) fn load(&self) -> Result<Packages> {
        let mut packages = Packages::new(self.data_root.clone(), self.own_executable.clone());
        packages.user_list = self.load_users()?;
        packages.policy = self.load_policy()?;
        self.move_newcomers_in()?;
        for folder in files::list(&self.root)? {
            let name = files::name(&folder);
            if !manifest::is_package_name(&name) || !folder.is_dir() {
                continue;
            }
            let record = self.read_record(&name)?;
            match record.code.clone() {
                Some(code) => packages.insert(self.load_package(&name, &code, record)?),
                None => packages.set_record(&name, record),
            }
        }
        self.recover(&packages)?;
        self.update_tables(&mut packages);
        Ok(packages)
    }

    /// Compiles again what an earlier release compiled. Where that fails, the old table serves.
    fn update_tables(&self, packages: &mut Packages) {
        let outdated = packages.sorted().into_iter().filter(|it| it.manifest.has_outdated_table);
        for name in outdated.map(|package| package.name().to_owned()).collect::<Vec<_>>() {
            let Some(package) = packages.get(&name) else { continue };
            match self.update_table(package) {
                Ok(manifest) => {
                    packages.insert(Package { manifest: Arc::new(manifest), ..package.clone() });
                }
                Err(error) => {
                    log::warn!(target: "PackageManager", "{name} keeps its old resources: {error}");
                }
            }
        }
    }

    fn update_table(&self, package: &Package) -> Result<Manifest, Box<dyn Error>> {
        let (resources, _warnings) = ResourceValues::compile(&package.code_dir)?;
        let manifest = read_manifest(&package.code_dir, package.name(), &resources)?;
        let scratch = self.scratch()?;
        let draft = scratch.path().join(Table::FILE_NAME);
        files::write(&draft, resources.into_table().as_bytes())?;
        files::rename(&draft, &package.code_dir.join(Table::FILE_NAME))?;
        Ok(manifest)
    }

    pub(in crate::packages) fn load_package(
        &self,
        name: &str,
        code: &Code,
        record: Record,
    ) -> Result<Package> {
        let (folder, code_dir) = (self.root.join(name), self.code_dir(name, code));
        let damaged = |cause: String| StoreError::damaged(&folder, cause);
        let manifest = ResourceValues::load(&code_dir)
            .and_then(|resources| read_manifest(&code_dir, name, &resources))
            .map_err(|it| damaged(it.to_string()))?;
        if manifest.package() != name {
            return Err(damaged(format!("its manifest is of {}", manifest.package())));
        }
        let executable = self.executable(code);
        if code.executable.is_some() && !executable.is_file() {
            return Err(damaged(format!("its executable {executable:?} is missing")));
        }
        Ok(Package { manifest: Arc::new(manifest), record, code_dir, executable, frozen: None })
    }

    fn recover(&self, packages: &Packages) -> Result<()> {
        files::empty(&self.root.join(SCRATCH));
        // Made now, so that taking something away later needs no space.
        for name in [EXECUTABLES, REMOVED, SCRATCH] {
            files::create_dir(&self.root.join(name), 0o755)?;
        }
        for name in [CLEARED, SCRATCH] {
            files::create_dir(&self.data_root.join(name), 0o700)?;
        }
        // What is deleted below must not reach the disk before the renames that a killed daemon
        // did not get to sync.
        for folder in [self.root.clone(), self.root.join(EXECUTABLES), self.root.join(REMOVED)] {
            files::sync(&folder)?;
        }
        self.finish_batch()?;
        for removed in files::list(&self.root.join(REMOVED))? {
            self.finish_removal(&files::name(&removed))?;
        }
        for (name, record) in packages.records() {
            files::delete(&self.root.join(name).join(DRAFT_FILE));
            self.sweep_package(name, &[record])?;
        }
        let snapshots = self.snapshots()?.into_iter().map(|snapshot| snapshot.package);
        for name in snapshots.collect::<BTreeSet<_>>() {
            let record = packages.record(&name);
            record.map(|record| self.restore_data(&name, record)).transpose()?;
            self.sweep_snapshots(&name, record.as_slice())?;
        }
        self.sweep_executables(&packages.stored_executables())?;
        self.match_data_folders(packages)
    }

    /// Every installed package has one. An install that was cut short may have left an empty one.
    fn match_data_folders(&self, packages: &Packages) -> Result<()> {
        for folder in self.user_folders()? {
            for path in files::list(&folder)? {
                if packages.record(&files::name(&path)).is_none() {
                    let _ = fs::remove_dir(path);
                }
            }
        }
        for (name, _) in packages.records().filter(|(_, record)| record.code.is_some()) {
            for user in packages.users() {
                // A full disk is no reason not to boot: only a running system can free it.
                if let Err(error) = self.create_data(name, user) {
                    log::warn!(target: "PackageManager", "{name} has no data folder: {error}");
                }
            }
        }
        Ok(())
    }
}

fn read_manifest(
    code_dir: &Path,
    package: &str,
    resources: &ResourceValues,
) -> Result<Manifest, ManifestError> {
    let path = code_dir.join(manifest::FILE_NAME);
    manifest::parse_installed(&path, &manifest::read_file(&path)?, package, resources)
}
