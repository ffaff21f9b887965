//! Installs, updates and uninstalls.
//!
//! The slow and fallible part, copying, comes first. A running app is only stopped once its new
//! version is complete on disk.

use std::io::ErrorKind;
use std::sync::Arc;

use bindery_proto::Printable;
use bindery_proto::content::pm::i_package_manager::{InstallRequest, InstallResult};
use bindery_proto::user::{self, USER_SYSTEM};

use super::change::{ChangeKind, Failure};
use super::manager::Editor;
use super::package::{Package, Record};
use super::source::Source;
use super::store::StoreError;
use super::{admission, framework};

const DELETE_FAILED: &str = "DELETE_FAILED_INTERNAL_ERROR";

impl Editor<'_> {
    pub(super) fn install(&self, request: &InstallRequest) -> Result<InstallResult, Failure> {
        let mut source = Source::read(request)?;
        let (signer, mut warnings) = (source.signer(), std::mem::take(&mut source.warnings));
        let record =
            admission::admit(&self.packages(), &source.manifest, &signer, request, &mut warnings)?;
        let name = source.manifest.package().to_owned();
        let uid = user::uid(USER_SYSTEM, record.app_id);

        let outcome = self.put_in_place(&name, source, record);
        self.tidy(&name);
        self.announce(&name, uid, outcome.map_err(storage_failure)?);
        let warnings = warnings.iter().map(|warning| Printable(warning).to_string()).collect();
        Ok(InstallResult { package_name: name, warnings })
    }

    fn put_in_place(
        &self,
        name: &str,
        source: Source,
        record: Record,
    ) -> Result<ChangeKind, StoreError> {
        let staged = self.store.stage(&source)?;
        let record = Record { code: Some(staged.code.clone()), ..record };
        let package = Package {
            manifest: Arc::new(source.manifest),
            record: record.clone(),
            code_dir: self.store.code_dir(name, &staged.code),
            executable: self.store.executable(&staged.code),
            frozen: false,
        };
        let users = self.packages().users().to_vec();
        let old_version = self.package(name).map(|old| self.freeze(&old));
        self.commit(
            |store| store.commit(name, &staged, &record, &users),
            |packages| packages.insert(package),
        )?;
        Ok(if old_version.is_some() { ChangeKind::Replaced } else { ChangeKind::Added })
    }

    /// Without `keep_data`, this also removes what an earlier uninstall has kept.
    pub(super) fn uninstall(&self, name: &str, keep_data: bool) -> Result<(), Failure> {
        if name == framework::NAME {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is the system's own package")));
        }
        let Some(old) = self.packages().record(name).cloned() else {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is not installed")));
        };
        let uid = user::uid(USER_SYSTEM, old.app_id);
        let retained = keep_data.then(|| Record { code: None, launched: Arc::default(), ..old });

        let _frozen = self.package(name).map(|package| self.freeze(&package));
        let outcome = self.commit(
            |store| match &retained {
                Some(record) => store.save(name, record),
                None => store.remove(name),
            },
            |packages| {
                packages.remove(name);
                packages.retained.extend(retained.clone().map(|record| (name.to_owned(), record)));
            },
        );
        outcome.map_err(|error| Failure::new(DELETE_FAILED, error))?;
        self.tidy(name);
        let kind = if keep_data { ChangeKind::RemovedKeepingData } else { ChangeKind::Removed };
        self.announce(name, uid, kind);
        Ok(())
    }

    fn tidy(&self, name: &str) {
        if let Err(error) = self.store.tidy(name, self.packages().stored_executables()) {
            log::warn!(target: "PackageManager", "old files of {name} stay until boot: {error}");
        }
    }
}

fn storage_failure(error: StoreError) -> Failure {
    let is_full = matches!(&error, StoreError::Io { cause, .. }
        if matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded));
    let reason = if is_full {
        "INSTALL_FAILED_INSUFFICIENT_STORAGE"
    } else {
        "INSTALL_FAILED_INTERNAL_ERROR"
    };
    Failure::new(reason, error)
}
