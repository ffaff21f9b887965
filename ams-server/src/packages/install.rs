//! Installs, updates and uninstalls.
//!
//! The slow and fallible part, copying, comes first. A running app is only stopped once its new
//! version is complete on disk.

use std::io::ErrorKind;
use std::sync::Arc;

use bindery_proto::Printable;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::i_package_manager::{InstallRequest, InstallResult};
use bindery_proto::user;

use super::change::{ChangeKind, Failure};
use super::manager::Editor;
use super::package::{Package, Record};
use super::source::Source;
use super::store::StoreError;
use super::{admission, framework};

const USER_ALL: i32 = ActivityManagerProxy::USER_ALL;
const DELETE_FAILED: &str = "DELETE_FAILED_INTERNAL_ERROR";

impl Editor<'_> {
    pub(super) fn install(&self, request: &InstallRequest) -> Result<InstallResult, Failure> {
        let mut source = Source::read(request)?;
        let (signer, mut warnings) = (source.signer(), std::mem::take(&mut source.warnings));
        let mut record =
            admission::admit(&self.packages(), &source.manifest, &signer, request, &mut warnings)?;
        let name = source.manifest.package().to_owned();
        self.packages().assign(&name, &mut record, request.user)?;
        let changes = self.changes_by_user(&name, &record);

        let outcome = self.put_in_place(&name, source, record);
        self.tidy(&name);
        outcome.map_err(storage_failure)?;
        for (uid, kind) in changes {
            self.announce(&name, uid, kind);
        }
        let warnings = warnings.iter().map(|warning| Printable(warning).to_string()).collect();
        Ok(InstallResult { package_name: name, warnings })
    }

    /// What an install means to each user who will have the package.
    fn changes_by_user(&self, name: &str, record: &Record) -> Vec<(i32, ChangeKind)> {
        let packages = self.packages();
        let change = |user| {
            let has_it = packages.for_user(name, user).is_some();
            let kind = if has_it { ChangeKind::Replaced } else { ChangeKind::Added };
            (user::uid(user, record.app_id), kind)
        };
        packages.users_with(record).into_iter().map(change).collect()
    }

    fn put_in_place(&self, name: &str, source: Source, record: Record) -> Result<(), StoreError> {
        let staged = self.store.stage(&source)?;
        let record = Record { code: Some(staged.code.clone()), ..record };
        let package = Package {
            manifest: Arc::new(source.manifest),
            record: record.clone(),
            code_dir: self.store.code_dir(name, &staged.code),
            executable: self.store.executable(&staged.code),
            frozen: None,
        };
        let users = self.packages().users();
        let _frozen = self.package(name).map(|old| self.freeze(&old, USER_ALL));
        self.commit(
            |store| store.commit(name, &staged, &record, &users),
            |packages| packages.insert(package),
        )
    }

    /// Without `keep_data`, this also removes what an earlier uninstall has kept.
    pub(super) fn uninstall(&self, name: &str, keep_data: bool) -> Result<(), Failure> {
        if name == framework::NAME {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is the system's own package")));
        }
        let Some(old) = self.packages().record(name).cloned() else {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is not installed")));
        };
        let (app_id, users) = (old.app_id, self.packages().users_with(&old));
        let retained = keep_data.then(|| Record { code: None, launched: Arc::default(), ..old });

        let _frozen = self.package(name).map(|package| self.freeze(&package, USER_ALL));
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
        for user in users {
            self.announce(name, user::uid(user, app_id), kind);
        }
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
