//! Keeps each app from everything that is not its own.
//!
//! Isolation is layers, each used where the kernel allows: `landlock` and `filter` as the base,
//! since they work in containers; `identity` as root; and `view` on top. `paths` says what an app
//! may reach, for both Landlock and the view, and `report` what the layers in force add up to.
//! Foreign programs get the `allowances` on top, where those layers make that safe.
//!
//! [`Sandbox::prepare`] does once, at boot, all that can be done ahead. [`Sandbox::confine`] runs in
//! a copy of the forker that is about to execute a zygote, so an app's forks cost nothing extra. A
//! layer that worked at boot and fails there fails the start: no app runs with less than was said.

mod allowances;
mod devices;
mod filter;
mod identity;
mod landlock;
mod own_mounts;
mod ownership;
mod paths;
mod pattern;
mod report;
mod resolver;
mod skeleton;
mod sys;
mod trail;
mod view;

use std::fs::{self, DirBuilder, Permissions};
use std::io;
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use bindery_proto::host::Home;
use bindery_proto::host::programs::HOME_FOLDER;
use bindery_proto::user;
use nix::sched::CloneFlags;
use nix::sys::prctl;
use nix::unistd::{Uid, geteuid};
use serde::{Deserialize, Serialize};

use self::allowances::Allowances;
use self::devices::{Catalog, shelves};
pub(crate) use self::devices::{Device, DeviceKeeper, DeviceListener, Entitlement, Inventory};
use self::filter::Filters;
use self::identity::{RealUids, WayHome};
use self::landlock::Landlock;
pub(crate) use self::own_mounts::bytes_in_own_mounts;
pub use self::paths::sandbox_shows;
use self::paths::{Etc, Place};
pub use self::report::{IsolationReport, LayerReport, ProtectionReport};
pub(crate) use self::resolver::Change;
use self::view::View;
use crate::settings::{Isolation, IsolationLayer, IsolationMode, PathGrant, Settings};
use crate::tenancy;

/// A layer, or why it is not in force.
type Layer<T> = Result<T, String>;

/// What one zygote, and so each of its processes, is entitled to.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Profile {
    pub(crate) uid: i32,
    /// Whose data, granted paths and devices it has.
    pub(crate) app: Entitlement,
    pub(crate) network: bool,
    /// The trial start of an install gets the granted paths, and no data.
    pub(crate) is_trial: bool,
    /// Foreign programs get more than other apps do.
    pub(crate) hosts_programs: bool,
}

impl Profile {
    fn packages_with_data(&self) -> &[String] {
        if self.is_trial { &[] } else { &self.app.packages }
    }
}

/// The sockets that a sandbox lets its processes make.
#[derive(Clone, Copy, Debug, Default)]
struct Abilities {
    network: bool,
    unix_sockets: bool,
}

/// The layers that this kernel and user allow, ready to be applied.
#[derive(Debug)]
pub(crate) struct Sandbox {
    settings: Isolation,
    home: Home,
    own_executable: PathBuf,
    /// What every app may reach.
    common: Vec<Place>,
    /// The folders of fonts that are not among those. Every package is granted them.
    fonts: Vec<PathBuf>,
    devices: Catalog,
    landlock: Layer<Landlock>,
    filters: Layer<Filters>,
    uids: Layer<RealUids>,
    view: Layer<View>,
}

impl Sandbox {
    /// Tries each layer. `home` must be free of links, and the process must have one thread.
    pub(crate) fn prepare(home: &Home, own_executable: &Path, all: &Settings) -> Self {
        let mut settings = all.isolation.clone();
        let fonts = all.screen.fonts.iter().filter(|folder| !folder.starts_with("/usr"));
        let fonts: Vec<_> = fonts.cloned().collect();
        let grant = |path: &PathBuf| PathGrant { package: "*".into(), path: path.clone() };
        settings.read.extend(fonts.iter().map(grant));

        let common = |etc| paths::common(home, own_executable, etc);
        let is_root = geteuid().is_root();

        let landlock = settings
            .allow(IsolationLayer::Landlock)
            .and_then(|()| Landlock::probe(settings.allow(IsolationLayer::LandlockScopes).is_ok()));
        let seccomp = settings.allow(IsolationLayer::Seccomp).and_then(|()| filter::probe());
        let uids = settings.allow(IsolationLayer::Uids).and_then(|()| identity::probe());
        let view = settings.allow(IsolationLayer::Namespaces).and_then(|()| {
            let etc = if is_root && uids.is_err() { Etc::Needed } else { Etc::Whole };
            View::build(&common(etc), uids.is_ok()).map_err(|error| error.to_string())
        });

        let is_fenced = landlock.is_ok() && seccomp.is_ok();
        let uids = uids.and_then(|()| RealUids::new(home.root(), view.is_ok(), is_fenced));
        let reads_as_root = uids.as_ref().map_or(is_root, RealUids::overrides_file_modes);
        let filters = seccomp.map(|()| {
            Filters::compile(filter::Gaps {
                attributes: view.is_err(),
                truncation: view.is_err() && !landlock.as_ref().is_ok_and(Landlock::has_truncate),
            })
        });
        Self {
            home: home.clone(),
            own_executable: own_executable.to_owned(),
            common: common(if reads_as_root { Etc::Needed } else { Etc::Whole }),
            fonts,
            devices: Catalog::new(&settings, &all.hardware, home, uids.is_ok()),
            settings,
            landlock,
            filters,
            uids,
            view,
        }
    }

    /// Whether nothing but the broker's own checks keeps apps from its socket.
    pub(crate) fn leaves_sockets_open(&self) -> bool {
        self.settings.mode != IsolationMode::Off && self.filters.is_err()
    }

    /// Whether each app's files belong to a uid of its own.
    pub(crate) fn has_uids(&self) -> bool {
        self.uids.is_ok()
    }

    /// What the forker must keep open.
    pub(crate) fn descriptors(&self) -> Vec<RawFd> {
        self.view.as_ref().map(View::descriptors).unwrap_or_default()
    }

    /// The name under which a zygote finds the daemon's executable, even if that was replaced.
    pub(crate) fn own_executable(&self) -> &Path {
        // The link leads out of the view, to where the file is not read-only.
        if self.view.is_ok() { &self.own_executable } else { Path::new("/proc/self/exe") }
    }

    /// The package's folder for temporary files, made if need be. Call it once confined.
    pub(crate) fn make_temporary_folder(
        &self,
        profile: &Profile,
        package: &str,
    ) -> Option<PathBuf> {
        let own = profile.packages_with_data().iter().find(|name| *name == package)?;
        let folder = self.data_dir(profile, own).join("cache");
        // If the app has put something else there, only the app suffers.
        let _ = DirBuilder::new().mode(0o700).create(&folder);
        Some(folder)
    }

    /// Confines this process, which is about to execute `program` with `output` as its streams.
    pub(crate) fn confine(
        &self,
        profile: &Profile,
        program: &Path,
        output: [BorrowedFd<'_>; 2],
    ) -> io::Result<Allowances> {
        let uid = self.uids.as_ref().map(|_| Uid::from_raw(profile.uid.cast_unsigned()));
        let mut own = self.claim_data(profile, uid.unwrap_or_else(|_| geteuid()))?;
        if self.settings.mode == IsolationMode::Off {
            return Ok(Allowances::default());
        }
        let (packages, warn) = (&profile.app.packages, |line| eprintln!("{line}"));
        let granted = paths::granted(&self.settings, &self.devices, packages, &self.home, warn);
        own.extend_from_slice(&granted);
        let devices = self.devices_at_start(profile);
        let groups = paths::groups(&[&granted[..], &devices].concat());

        let mut allowances = Allowances::default();
        if profile.hosts_programs {
            allowances = self.allowances(profile.network, &granted);
            own.splice(..0, paths::for_programs(self.view.is_ok()));
        }
        let abilities =
            Abilities { network: profile.network, unix_sockets: allowances.has_unix_sockets };

        let proc = self.user_namespace_per_zygote().then(view::open_proc).transpose()?;
        if let Ok(view) = &self.view {
            view.enter(&own, self.further_namespaces(abilities)).map_err(during("namespaces"))?;
            own.extend(self.keep_shelf(profile).map_err(during("devices"))?);
            if profile.hosts_programs {
                let mounted = self.mount_for_programs(view, profile, own.iter().chain(&devices));
                let mounted = mounted.map_err(during("/tmp and terminals"))?;
                allowances.has_own_tmp = mounted.contains(&Place::write(own_mounts::TMP));
                own.extend(mounted);
            }
        } else {
            own.extend(devices);
        }
        // While its folders can still be looked up, which the app's own uid may not be able to.
        let rules = self.landlock.as_ref().ok().map(|landlock| {
            own.push(Place::read(program));
            own.extend(self.resolver_places());
            own.extend(paths::proc(self.view.as_ref().is_ok_and(View::has_private_proc)));
            landlock.rules(self.common.iter().chain(&own), abilities)
        });
        let rules = rules.transpose().map_err(during("Landlock rules"))?;

        if let Ok(uid) = uid {
            identity::switch_to(uid, &groups, output).map_err(during("uid"))?;
        }
        if let Some(proc) = proc {
            view::enter_user_namespace(&proc).map_err(during("user namespace"))?;
        }
        if self.bounds_tasks() {
            identity::limit_tasks(self.settings.tasks).map_err(during("limit on tasks"))?;
        }
        identity::drop_capabilities(self.uids.as_ref().ok()).map_err(during("capabilities"))?;
        prctl::set_no_new_privs()?;
        if let Some(rules) = rules {
            rules.enforce().map_err(during("Landlock rules"))?;
        }
        if let Ok(filters) = &self.filters {
            filters.install(abilities).map_err(during("seccomp filter"))?;
        }
        Ok(allowances)
    }

    fn mount_for_programs<'a>(
        &'a self,
        view: &View,
        profile: &Profile,
        own: impl Iterator<Item = &'a Place>,
    ) -> io::Result<Vec<Place>> {
        let shown: Vec<_> = self.common.iter().chain(own).map(|it| it.path.as_path()).collect();
        let mounted = own_mounts::mount(&view.skeleton()?, &shown, self.settings.tmp_bytes)?;
        if self.uids.is_ok()
            && mounted.contains(&Place::write(own_mounts::TMP))
            && let Some(package) = profile.app.packages.first()
        {
            let home = self.data_dir(profile, package).join(HOME_FOLDER);
            own_mounts::add_account(package, profile.uid.cast_unsigned(), &home)?;
        }
        Ok(mounted)
    }

    /// A mapped device's group may have others, which only Landlock or the view keeps from the app.
    fn devices_at_start(&self, profile: &Profile) -> Vec<Place> {
        let mut app = profile.app.clone();
        if self.landlock.is_err() && self.view.is_err() {
            app.permissions.clear();
        }
        self.devices.places(&app)
    }

    /// For a process that has just entered its view.
    fn keep_shelf(&self, profile: &Profile) -> io::Result<Vec<Place>> {
        if self.devices.is_empty() {
            return Ok(Vec::new());
        }
        shelves::keep_only((!user::is_isolated(profile.uid)).then_some(profile.uid))
    }

    fn data_dir(&self, profile: &Profile, package: &str) -> PathBuf {
        self.home.data_dir().join(user::user_id(profile.uid).to_string()).join(package)
    }

    /// Makes each data folder its app's own, also if the last boot ran apps under other uids.
    fn claim_data(&self, profile: &Profile, owner: Uid) -> io::Result<Vec<Place>> {
        tenancy::check()?;
        let mut places = Vec::new();
        for package in profile.packages_with_data() {
            let folder = self.data_dir(profile, package);
            ownership::hand_over(&folder, owner)
                .map_err(|error| io::Error::other(format!("cannot use {folder:?}: {error}")))?;
            if self.uids.as_ref().is_ok_and(|uids| uids.way_home == WayHome::OpenFolders) {
                let above = folder.ancestors().skip(1);
                for folder in above.take_while(|folder| folder.starts_with(self.home.root())) {
                    fs::set_permissions(folder, Permissions::from_mode(0o711))?;
                }
            }
            places.push(Place::write(folder));
        }
        Ok(places)
    }

    /// These are slow to make and to end, so they only stand in for the filter.
    fn further_namespaces(&self, abilities: Abilities) -> CloneFlags {
        match (&self.filters, abilities.network) {
            // Each network namespace has its own abstract names.
            (Ok(_), false) if abilities.unix_sockets => CloneFlags::CLONE_NEWNET,
            (Ok(_), _) => CloneFlags::empty(),
            (Err(_), true) => CloneFlags::CLONE_NEWIPC,
            (Err(_), false) => CloneFlags::CLONE_NEWIPC | CloneFlags::CLONE_NEWNET,
        }
    }

    /// One keeps processes of one uid out of each other's memory, and has their tasks counted
    /// apart. Landlock and a real uid together do both.
    fn user_namespace_per_zygote(&self) -> bool {
        let is_needed = self.uids.is_err() || self.landlock.is_err();
        is_needed && self.view.as_ref().is_ok_and(View::allows_user_namespaces)
    }

    /// The kernel counts tasks by uid, since 5.14 in each user namespace, and never root's.
    fn bounds_tasks(&self) -> bool {
        let counts_apart = || self.user_namespace_per_zygote() && sys::kernel_is_at_least(5, 14);
        self.uids.is_ok() || (!geteuid().is_root() && counts_apart())
    }
}

fn during(layer: &'static str) -> impl FnOnce(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot set up its {layer}: {error}"))
}
