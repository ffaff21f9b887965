//! Installs, updates and uninstalls.
//!
//! The slow and fallible part, copying, comes first. A running app is only stopped once its new
//! version is complete on disk.

use std::sync::Arc;

use bindery_proto::Printable;
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::pm::i_package_manager::{InstallRequest, InstallResult};
use bindery_proto::user;

use super::archive::{Key, KeyError};
use super::change::ChangeKind;
use super::failure::Failure;
use super::manager::Editor;
use super::package::{OWNER_SIGNER, Package, Record};
use super::source::Source;
use super::store::{Staged, StoreError};
use super::{admission, framework};

const USER_ALL: i32 = ActivityManagerProxy::USER_ALL;
const DELETE_FAILED: &str = "DELETE_FAILED_INTERNAL_ERROR";

impl Editor<'_> {
    pub(super) fn install(&self, request: &InstallRequest) -> Result<InstallResult, Failure> {
        let make_scratch = || self.store.scratch().map_err(StoreError::into_install_failure);
        let mut source = Source::read(request, self.limits(), make_scratch)?;
        let (signer, mut warnings) = (self.signer(&source)?, std::mem::take(&mut source.warnings));
        let mut record =
            admission::admit(&self.packages(), &source.manifest, &signer, request, &mut warnings)?;
        let name = source.manifest.package().to_owned();
        self.packages().assign(&name, &mut record, request.user)?;
        let changes = self.changes_by_user(&name, &record);

        let staged = self.store.stage(&source, &self.packages().allocations);
        let staged = staged.map_err(StoreError::into_install_failure)?;
        let old_executable = record.stored_executable().map(str::to_owned);
        let outcome = self.put_in_place(&name, source, &staged, record);
        self.tidy(&name, &[old_executable.as_deref(), staged.code.executable.as_deref()]);
        outcome.map_err(StoreError::into_install_failure)?;
        for (uid, kind) in changes {
            self.announce(&name, uid, kind);
        }
        let warnings = warnings.iter().map(|warning| Printable(warning).to_string()).collect();
        Ok(InstallResult { package_name: name, warnings, ..InstallResult::default() })
    }

    /// The home's own key stands for its owner, so a zip packed with it and a folder update each other.
    fn signer(&self, source: &Source) -> Result<String, Failure> {
        let packages = self.packages();
        let earlier = packages.record(source.manifest.package()).map(|record| &record.signer);
        if !source.is_unpacked() || earlier == Some(&source.signer) {
            return Ok(source.signer.clone());
        }
        match Key::read(&self.store.home.owner_key()) {
            Ok(key) if key.signer() == source.signer => Ok(OWNER_SIGNER.to_owned()),
            Ok(_) | Err(KeyError::Missing(_)) => Ok(source.signer.clone()),
            Err(error) => Err(Failure::new("INSTALL_FAILED_INTERNAL_ERROR", error)),
        }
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

    fn put_in_place(
        &self,
        name: &str,
        source: Source,
        staged: &Staged,
        record: Record,
    ) -> Result<(), StoreError> {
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
            |store| store.commit(name, staged, &record, &users),
            |packages| packages.insert(package),
        )
    }

    /// Without `keep_data`, this also removes what an earlier uninstall has kept.
    pub(super) fn uninstall(&self, name: &str, keep_data: bool) -> Result<(), Failure> {
        if name == framework::NAME {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is the system's own package")));
        }
        self.check_unprotected(name, user::USER_SYSTEM)?;
        let Some(old) = self.packages().record(name).cloned() else {
            return Err(Failure::new(DELETE_FAILED, format!("{name} is not installed")));
        };
        let (app_id, users) = (old.app_id, self.packages().users_with(&old));
        let executable = old.stored_executable().map(str::to_owned);
        let retained = keep_data.then(|| Record { code: None, launched: Arc::default(), ..old });

        let _frozen = self.package(name).map(|package| self.freeze(&package, USER_ALL));
        let outcome = self.commit(
            |store| match &retained {
                Some(record) => store.save(name, record),
                None => store.remove(name),
            },
            |packages| {
                packages.remove(name);
                if let Some(record) = &retained {
                    packages.set_record(name, record.clone());
                }
            },
        );
        outcome.map_err(|error| Failure::new(DELETE_FAILED, error))?;
        self.tidy(name, &[executable.as_deref()]);
        let kind = if keep_data { ChangeKind::RemovedKeepingData } else { ChangeKind::Removed };
        for user in users {
            self.announce(name, user::uid(user, app_id), kind);
        }
        Ok(())
    }

    pub(super) fn check_unprotected(&self, name: &str, user: i32) -> Result<(), Failure> {
        let protection = self.packages().protection(name, user);
        protection
            .map_or(Ok(()), |why| Err(Failure::new("DELETE_FAILED_DEVICE_POLICY_MANAGER", why)))
    }

    /// `executables` are those that the change may have left without a package.
    fn tidy(&self, name: &str, executables: &[Option<&str>]) {
        let mut unused: Vec<_> = executables.iter().flatten().copied().collect();
        unused.retain(|executable| !self.packages().allocations.uses_executable(executable));
        let record = self.packages().record(name).cloned();
        if let Err(error) = self.store.tidy(name, record.as_ref(), &unused) {
            log::warn!(target: "PackageManager", "old files of {name} stay until boot: {error}");
        }
    }
}
