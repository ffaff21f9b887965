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
use super::rollback::Plan;
use super::source::Source;
use super::store::{Staged, StoreError};
use super::{admission, framework};

const USER_ALL: i32 = ActivityManagerProxy::USER_ALL;
const DELETE_FAILED: &str = "DELETE_FAILED_INTERNAL_ERROR";

/// The packages of one install that have been admitted, and are complete on the disk.
#[derive(Default)]
struct Arrivals {
    packages: Vec<Package>,
    staged: Vec<Staged>,
    results: Vec<InstallResult>,
}

impl Editor<'_> {
    pub(super) fn install(&self, request: &InstallRequest) -> Result<InstallResult, Failure> {
        let make_scratch = || self.store.scratch().map_err(StoreError::into_install_failure);
        let source = Source::read(request, &self.settings().packages, make_scratch)?;
        Ok(self.install_all(vec![source], request, None)?.pop().unwrap_or_default())
    }

    /// Installs all of them or none, with the options of `request`.
    pub(super) fn install_all(
        &self,
        sources: Vec<Source>,
        request: &InstallRequest,
        installer: Option<&str>,
    ) -> Result<Vec<InstallResult>, Failure> {
        let names: Vec<_> = sources.iter().map(|it| it.manifest.package().to_owned()).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let replaced: Vec<_> = names.iter().filter_map(|name| self.package(name)).collect();
        let mut arrivals = Arrivals::default();
        let staged = sources.into_iter().enumerate().try_for_each(|(index, source)| {
            self.stage(source, request, &names[index + 1..], &mut arrivals)
        });
        let changes: Vec<_> = arrivals.packages.iter().map(|it| self.changes_by_user(it)).collect();
        let outcome = staged.and_then(|()| {
            let has_rollback = request.enable_rollback && !replaced.is_empty();
            let plan = || self.plan_rollback(&replaced, request.rollback_data_policy, installer);
            let plan = has_rollback.then(plan).transpose()?;
            let placed = self.put_in_place(&mut arrivals, &replaced, plan);
            placed.map_err(StoreError::into_install_failure)
        });
        for new in &arrivals.packages {
            let versions = replaced.iter().filter(|old| old.name() == new.name()).chain([new]);
            self.tidy(new.name(), versions.flat_map(|version| version.record.executables()));
        }
        crate::sys::release_code();
        outcome?;
        for (package, changes) in arrivals.packages.iter().zip(changes) {
            for (uid, kind) in changes {
                self.announce(package.name(), uid, kind);
            }
        }
        if request.enable_rollback || replaced.iter().any(|old| old.record.earlier.is_some()) {
            self.prune_rollbacks();
            self.begin_aging();
        }
        Ok(arrivals.results)
    }

    /// Admits one more package, and puts its files on the disk.
    fn stage(
        &self,
        mut source: Source,
        request: &InstallRequest,
        to_come: &[&str],
        arrivals: &mut Arrivals,
    ) -> Result<(), Failure> {
        let name = source.manifest.package().to_owned();
        if to_come.contains(&name.as_str()) {
            let cause = format!("two of the zips hold {name}");
            return Err(Failure::new("INSTALL_FAILED_DUPLICATE_PACKAGE", cause));
        }
        let (signer, mut warnings) = (self.signer(&source)?, std::mem::take(&mut source.warnings));
        let packages = self.packages_amid(&arrivals.packages, to_come);
        let mut record =
            admission::admit(&packages, &source.manifest, &signer, request, &mut warnings)?;
        packages.assign(&name, &mut record, request.user)?;
        if request.enable_rollback && packages.get(&name).is_none() {
            warnings.push(format!("{name} was not installed, so it has no version to go back to"));
        }

        let staged = self.store.stage(&source, &packages.allocations);
        let staged = staged.map_err(StoreError::into_install_failure)?;
        arrivals.packages.push(Package {
            manifest: Arc::new(source.manifest),
            record: Record { code: Some(staged.code.clone()), ..record },
            code_dir: self.store.code_dir(&name, &staged.code),
            executable: self.store.executable(&staged.code),
            frozen: None,
        });
        arrivals.staged.push(staged);
        let warnings = warnings.iter().map(|warning| Printable(warning).to_string()).collect();
        arrivals.results.push(InstallResult { package_name: name, warnings, ..Default::default() });
        Ok(())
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
    fn changes_by_user(&self, new: &Package) -> Vec<(i32, ChangeKind)> {
        let packages = self.packages();
        let change = |user| {
            let has_it = packages.for_user(new.name(), user).is_some();
            (new.uid(user), if has_it { ChangeKind::Replaced } else { ChangeKind::Added })
        };
        packages.users_with(&new.record).into_iter().map(change).collect()
    }

    fn put_in_place(
        &self,
        Arrivals { packages: new, staged, .. }: &mut Arrivals,
        replaced: &[Package],
        mut plan: Option<Plan>,
    ) -> Result<(), StoreError> {
        let _frozen = if plan.as_ref().is_some_and(Plan::takes_snapshots) {
            self.freeze_with_sharers(replaced)
        } else {
            replaced.iter().map(|old| self.freeze(old, USER_ALL)).collect()
        };
        for package in new.iter_mut() {
            let Some(old) = replaced.iter().find(|old| old.name() == package.name()) else {
                continue;
            };
            self.store.restore_data(old.name(), &old.record)?;
            if let Some(plan) = &mut plan {
                package.record.earlier = Some(self.keep_earlier(old, plan)?);
            }
        }
        let (users, versions): (_, Vec<_>) =
            (self.packages().users(), new.iter().zip(&*staged).collect());
        self.commit(
            |store| store.commit(&versions, &users),
            |packages| new.iter().for_each(|package| packages.insert(package.clone())),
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
        let bare = || Record { code: None, earlier: None, launched: Arc::default(), ..old.clone() };
        let retained = keep_data.then(bare);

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
        self.tidy(name, old.executables());
        if old.earlier.is_some() {
            self.prune_rollbacks();
        }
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
    pub(super) fn tidy<'a>(&self, name: &str, executables: impl Iterator<Item = &'a str>) {
        let mut unused: Vec<_> = executables.collect();
        unused.retain(|executable| !self.packages().allocations.uses_executable(executable));
        let record = self.packages().record(name).cloned();
        if let Err(error) = self.store.tidy(name, record.as_ref(), &unused) {
            log::warn!(target: "PackageManager", "old files of {name} stay until boot: {error}");
        }
    }
}
