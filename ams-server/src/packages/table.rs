//! All installed packages, with the indexes that keep every look-up from scanning them.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use bindery_proto::content::pm::{ApplicationInfo, InstrumentationInfo, PackageInfo};
use bindery_proto::host::path_to_text;
use bindery_proto::{ComponentName, user};

use super::allocations::Allocations;
use super::manifest::Components;
use super::package::{Package, Record};
use super::resolver::IntentResolver;
use super::{framework, store};

/// A component or a permission, by its place in its manifest. Earlier installs sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    order: u64,
    pub(super) package: Arc<str>,
    pub(super) index: usize,
}

/// Who claims each name. The first holds it, and the next takes over when that one goes.
pub(super) type Claims = HashMap<String, BTreeSet<Place>>;

/// The installed packages at one moment. Nothing here does I/O.
#[derive(Clone, Debug, Default)]
pub(crate) struct Packages {
    data_root: PathBuf,
    pub(super) user_list: store::UserList,
    pub(super) policy: store::Policy,
    installed: HashMap<String, Package>,
    /// Uninstalled with their data kept. They keep their app ids too.
    retained: BTreeMap<String, Record>,
    pub(super) allocations: Allocations,
    by_app_id: HashMap<i32, Vec<String>>,
    pub(super) authorities: Claims,
    /// Shared with copies of the table: most are the framework's, and few changes touch them.
    pub(super) permissions: Arc<Claims>,
    pub(super) activity_filters: IntentResolver<Place>,
    pub(super) service_filters: IntentResolver<Place>,
    pub(super) receiver_filters: IntentResolver<Place>,
}

#[derive(Clone, Copy)]
enum Edit {
    Add,
    Remove,
}

impl Packages {
    /// A table with only the framework's package.
    pub(super) fn new(data_root: PathBuf, own_executable: PathBuf) -> Self {
        let mut packages = Self { data_root, ..Self::default() };
        packages.insert(framework::package(own_executable));
        packages
    }

    /// The package's application for a user, also if it is disabled.
    pub(crate) fn application_info(&self, package: &str, user: i32) -> Option<ApplicationInfo> {
        let package = self.for_user(package, user)?;
        Some(ApplicationInfo {
            uid: package.uid(user),
            enabled: package.is_enabled(user),
            stand_in: package.is_stand_in(),
            code_dir: path_to_text(&package.code_dir),
            executable: path_to_text(&package.executable),
            data_dir: path_to_text(&store::data_dir(&self.data_root, package.name(), user)),
            ..package.manifest.application.clone()
        })
    }

    /// Whether this process of the package runs foreign programs, and not the package's executable.
    pub(crate) fn is_host(&self, package: &str, process: &str) -> bool {
        let hosts = |it: &Package| !it.is_stand_in() && it.manifest.programs.are_hosted_in(process);
        self.get(package).is_some_and(hosts)
    }

    pub(crate) fn uid(&self, package: &str, user: i32) -> Option<i32> {
        Some(self.for_user(package, user)?.uid(user))
    }

    /// Sorted by name.
    pub(crate) fn packages_for_uid(&self, uid: i32) -> Vec<String> {
        self.with_uid(uid).map(|package| package.name().to_owned()).collect()
    }

    /// Equal for packages of one signer.
    pub(crate) fn signer(&self, package: &str) -> Option<&str> {
        Some(&self.get(package)?.record.signer)
    }

    pub(crate) fn instrumentation(&self, name: &ComponentName) -> Option<&InstrumentationInfo> {
        self.get(name.package())?.manifest.instrumentations.iter().find(|info| info.name == *name)
    }

    /// Whether only the system may send this action.
    pub(crate) fn is_protected_broadcast(&self, action: &str) -> bool {
        framework::is_protected_broadcast(action)
    }

    /// Whether the package was never launched, or was force-stopped since.
    pub(crate) fn is_stopped(&self, package: &str, user: i32) -> bool {
        self.get(package).is_some_and(|package| package.is_stopped(user))
    }

    /// Changes it in every snapshot, but not on disk. False if it was so already.
    pub(crate) fn set_stopped(&self, package: &str, user: i32, stopped: bool) -> bool {
        let Some(package) = self.get(package).filter(|found| found.name() != framework::NAME)
        else {
            return false;
        };
        let mut launched = package.record.launched();
        if stopped { launched.remove(&user) } else { launched.insert(user) }
    }

    pub(crate) fn package_info(&self, name: &str, user: i32) -> Option<PackageInfo> {
        let package = self.for_user(name, user)?;
        let manifest = &package.manifest;
        let requested = || manifest.requested_permissions.iter().cloned();
        let is_granted = |permission: &String| self.check_permission(permission, package.uid(user));
        Some(PackageInfo {
            application: self.application_info(name, user)?,
            version_name: manifest.version_name.clone(),
            shared_user_id: package.record.shared_user_id.clone(),
            signer: package.record.signer.clone(),
            stopped: self.is_stopped(name, user),
            activities: manifest.activities.infos().cloned().collect(),
            services: manifest.services.infos().cloned().collect(),
            receivers: manifest.receivers.infos().cloned().collect(),
            providers: manifest.providers.infos().cloned().collect(),
            instrumentations: manifest.instrumentations.clone(),
            permissions: manifest.permissions.clone(),
            requested_permissions: requested().collect(),
            granted_permissions: requested().filter(is_granted).collect(),
            ..PackageInfo::default()
        })
    }

    pub(super) fn get(&self, name: &str) -> Option<&Package> {
        self.installed.get(name)
    }

    pub(super) fn for_user(&self, name: &str, user: i32) -> Option<&Package> {
        let package = self.get(name).filter(|_| self.has_user(user))?;
        (!package.record.user(user).uninstalled).then_some(package)
    }

    /// The manifest and the record are indexed, so they must not be changed through this.
    pub(super) fn get_mut(&mut self, name: &str) -> Option<&mut Package> {
        self.installed.get_mut(name)
    }

    pub(super) fn with_uid(&self, uid: i32) -> impl Iterator<Item = &Package> {
        let names = self.by_app_id.get(&user::app_id(uid)).into_iter().flatten();
        names.filter_map(move |name| self.for_user(name, user::user_id(uid)))
    }

    /// All packages, by name.
    pub(super) fn sorted(&self) -> Vec<&Package> {
        let mut all: Vec<_> = self.installed.values().collect();
        all.sort_by_key(|package| package.name());
        all
    }

    /// The record of an installed or a retained package.
    pub(super) fn record(&self, name: &str) -> Option<&Record> {
        self.get(name).map(|package| &package.record).or(self.retained.get(name))
    }

    /// The records of the installed packages and the retained ones.
    pub(super) fn records(&self) -> impl Iterator<Item = (&String, &Record)> {
        let installed = self.installed.iter().map(|(name, package)| (name, &package.record));
        installed.chain(&self.retained)
    }

    /// The store's executables that some package runs, or could after a rollback.
    pub(super) fn stored_executables(&self) -> BTreeSet<&str> {
        self.records().flat_map(|(_, record)| record.executables()).collect()
    }

    /// Replaces whatever had the name.
    pub(super) fn insert(&mut self, package: Package) {
        let name = package.name().to_owned();
        self.remove(&name);
        self.index(&package, Edit::Add);
        self.allocations.add(&name, &package.record);
        let siblings = self.by_app_id.entry(package.record.app_id).or_default();
        siblings.push(name.clone());
        siblings.sort();
        self.installed.insert(name, package);
    }

    /// A package that is not installed becomes a retained one.
    pub(super) fn set_record(&mut self, name: &str, record: Record) {
        let new = record.clone();
        let old = match self.installed.get_mut(name) {
            Some(package) => Some(std::mem::replace(&mut package.record, new)),
            None => self.retained.insert(name.to_owned(), new),
        };
        if let Some(old) = old {
            self.allocations.remove(name, &old);
        }
        self.allocations.add(name, &record);
    }

    pub(super) fn remove(&mut self, name: &str) {
        if let Some(record) = self.record(name).cloned() {
            self.allocations.remove(name, &record);
        }
        self.retained.remove(name);
        let Some(package) = self.installed.remove(name) else { return };
        self.index(&package, Edit::Remove);
        let siblings = self.by_app_id.entry(package.record.app_id).or_default();
        siblings.retain(|sibling| sibling != name);
        if siblings.is_empty() {
            self.by_app_id.remove(&package.record.app_id);
        }
    }

    fn index(&mut self, package: &Package, edit: Edit) {
        let manifest = &package.manifest;
        let name: Arc<str> = package.name().into();
        let place = |index| Place { order: package.record.order, package: name.clone(), index };
        edit.filters(&mut self.activity_filters, &manifest.activities, place);
        edit.filters(&mut self.service_filters, &manifest.services, place);
        edit.filters(&mut self.receiver_filters, &manifest.receivers, place);
        for (index, provider) in manifest.providers.infos().enumerate() {
            for authority in &provider.authorities {
                edit.claim(&mut self.authorities, authority, place(index));
            }
        }
        for (index, permission) in manifest.permissions.iter().enumerate() {
            edit.claim(Arc::make_mut(&mut self.permissions), &permission.name, place(index));
        }
    }
}

impl Edit {
    fn filters<T>(
        self,
        resolver: &mut IntentResolver<Place>,
        components: &Components<T>,
        place: impl Fn(usize) -> Place,
    ) {
        for (index, declared) in components.all().iter().enumerate() {
            for filter in &declared.filters {
                match self {
                    Self::Add => resolver.add(place(index), filter),
                    Self::Remove => resolver.remove(&place(index), filter),
                }
            }
        }
    }

    fn claim(self, claims: &mut Claims, name: &str, place: Place) {
        let places = claims.entry(name.to_owned()).or_default();
        match self {
            Self::Add => places.insert(place),
            Self::Remove => places.remove(&place),
        };
        if places.is_empty() {
            claims.remove(name);
        }
    }
}

#[cfg(test)]
impl Packages {
    /// Packages of one signer and one executable, with app ids from 10000 in order. They are not
    /// stopped, and hold the dangerous permissions that they request.
    pub(crate) fn from_manifests(manifests: &[impl AsRef<str>]) -> Self {
        let mut packages = Self::new("/data".into(), "/bindery".into());
        for text in manifests {
            let manifest = super::manifest::parse_text(text.as_ref()).unwrap().manifest;
            let signer = super::package::OWNER_SIGNER;
            let record = super::admission::first_record(&packages, &manifest, signer);
            let mut record = record.unwrap();
            record.launched().insert(user::USER_SYSTEM);
            record.users.entry(user::USER_SYSTEM).or_default().granted =
                manifest.requested_permissions.clone();
            packages.insert(Package {
                code_dir: PathBuf::from("/code").join(manifest.package()),
                executable: "/code/app".into(),
                manifest: Arc::new(manifest),
                record,
                frozen: None,
            });
        }
        packages
    }
}
