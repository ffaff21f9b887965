//! Keeps each app's devices in step with the machine and with the installed packages.

use std::collections::{BTreeMap, BTreeSet};
use std::os::fd::OwnedFd;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fmt, io, thread};

use nix::errno::Errno;

use super::catalog::{Catalog, Scan};
use super::device::{Device, Entitlement};
use super::mounter::{Lost, Mounter, Order};
use super::watch::Watch;
use super::{TAG, opening};
use crate::sandbox::Sandbox;

/// The devices that can be used now. Each list is sorted by path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Inventory {
    pub(crate) all: Vec<Device>,
    /// By uid, for the apps that have any.
    pub(crate) of_apps: BTreeMap<i32, Vec<Device>>,
    /// What the settings match and an app does not get, with the reason.
    pub(crate) left_out: BTreeMap<PathBuf, String>,
}

/// Is called under the keeper's lock, so that the news stays in order. It must not wait.
pub(crate) trait DeviceListener: Send + 'static {
    /// The paths in the apps' views are in place by now.
    fn devices_changed(&self, inventory: Inventory);

    /// No path can be taken from an app any more, so the system must not go on.
    fn mounter_died(&self);
}

#[derive(Clone)]
pub(crate) struct DeviceKeeper(Arc<Shared>);

struct Shared {
    catalog: Catalog,
    has_view: bool,
    state: Mutex<State>,
}

/// By uid and by the name that it has in the view.
type Shelved = BTreeMap<(i32, PathBuf), Device>;

#[derive(Default)]
struct State {
    mounter: Option<Mounter>,
    listener: Option<Box<dyn DeviceListener>>,
    scan: Scan,
    apps: BTreeMap<i32, Entitlement>,
    shelved: Shelved,
    told: Inventory,
}

impl Sandbox {
    /// The process must have one thread, and no zygote may have been started.
    pub(crate) fn keep_devices(&self) -> io::Result<DeviceKeeper> {
        let view = self.view.as_ref().ok().filter(|_| !self.devices.is_empty());
        let state = State { mounter: view.map(Mounter::spawn).transpose()?, ..State::default() };
        let (catalog, has_view) = (self.devices.clone(), view.is_some());
        Ok(DeviceKeeper(Arc::new(Shared { catalog, has_view, state: Mutex::new(state) })))
    }
}

impl DeviceKeeper {
    /// Whether the settings name nothing that could be a device.
    pub(crate) fn is_idle(&self) -> bool {
        self.0.catalog.is_empty()
    }

    /// Those to which devices are mapped.
    pub(crate) fn permissions(&self) -> BTreeSet<String> {
        self.0.catalog.permissions()
    }

    /// Follows the devices from now on, on a thread of its own.
    pub(crate) fn follow(&self, listener: impl DeviceListener) -> io::Result<()> {
        self.state().listener = Some(Box::new(listener));
        let warn = |error| log::warn!(target: TAG, "Devices that come and go are missed: {error}");
        let Ok(mut watch) = Watch::new().map_err(warn) else {
            self.set_scan(self.0.catalog.scan());
            return Ok(());
        };
        self.set_scan(watch.follow(&self.0.catalog));
        let keeper = self.clone();
        thread::Builder::new().name("devices".to_owned()).spawn(move || {
            while watch.wait().map_err(warn).is_ok() {
                keeper.set_scan(watch.follow(&keeper.0.catalog));
            }
        })?;
        Ok(())
    }

    /// Returns once these apps, by uid, have their devices and no others.
    pub(crate) fn set_apps(&self, apps: BTreeMap<i32, Entitlement>) {
        let mut state = self.state();
        if state.apps != apps {
            state.apps = apps;
            self.apply(&mut state);
        }
    }

    /// It takes as long as the device's driver does.
    pub(crate) fn open(&self, device: &Device) -> io::Result<OwnedFd> {
        // Through a mount of the machine's, an app of the owner's uid could change its mode.
        let pinned = if self.0.has_view && !device.inode.is_socket() {
            self.state().ask(&Order::Lend(device.clone()))?.ok_or(Errno::EMFILE)?
        } else {
            opening::pin(device)?
        };
        opening::open_pinned(device, &pinned)
    }

    /// Ends the mounter, for the system's end.
    pub(crate) fn stop(&self) {
        let mut state = self.state();
        (state.mounter, state.listener) = (None, None);
    }

    fn set_scan(&self, scan: Scan) {
        let mut state = self.state();
        state.scan = scan;
        self.apply(&mut state);
    }

    fn apply(&self, state: &mut State) {
        let of_apps = state.apps.iter().map(|(&uid, app)| (uid, state.scan.devices_of(app)));
        let mut of_apps: BTreeMap<_, _> = of_apps.collect();
        if state.mounter.is_some() {
            state.restock(shelves_for(&of_apps), self.0.catalog.has_uids);
        }
        let mut all = state.scan.all();
        for devices in of_apps.values_mut().chain([&mut all]) {
            devices.retain(|device| device.is_usable);
        }
        of_apps.retain(|_, devices| !devices.is_empty());
        state.tell(Inventory { all, of_apps, left_out: state.scan.left_out.clone() });
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A device also gets the name that its link leads to, which a library may insist on.
fn shelves_for(of_apps: &BTreeMap<i32, Vec<Device>>) -> Shelved {
    let mut shelved = Shelved::new();
    for (&uid, devices) in of_apps {
        for device in devices.iter().filter(|device| !device.inode.is_socket()) {
            for name in [&device.path, &device.node] {
                let place = (uid, name.clone());
                if shelved.get(&place).is_none_or(|other| other.rank() < device.rank()) {
                    shelved.insert(place, device.clone());
                }
            }
        }
    }
    shelved
}

impl State {
    fn restock(&mut self, wanted: Shelved, has_uids: bool) {
        let is_among = |others: &Shelved, place, device: &Device| {
            others
                .get(place)
                .is_some_and(|it| it.inode == device.inode && it.rank() == device.rank())
        };
        let former = std::mem::take(&mut self.shelved);
        let mut orders = Vec::new();
        for (place, _) in former.iter().filter(|(place, it)| !is_among(&wanted, *place, it)) {
            let (uid, name) = place.clone();
            orders.push(Order::Take { uid, name: name.clone() });
            if wanted.keys().all(|(_, other)| *other != name) {
                orders.push(Order::Forget { name });
            }
        }
        for (place, device) in wanted.iter().filter(|(place, it)| !is_among(&former, *place, it)) {
            let (uid, name) = place.clone();
            // A pseudo-terminal works only through the node in its own file system.
            let as_own = has_uids && device.is_usable && !device.inode.is_pseudo_terminal();
            orders.push(Order::Put { uid, name, device: device.clone(), as_own });
        }
        self.shelved = wanted;
        for order in orders {
            match self.ask(&order) {
                // It has gone again, and the watch is about to say so.
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => log::warn!(target: TAG, "Cannot {order}: {error}"),
                Ok(_) => {}
            }
        }
    }

    fn ask(&mut self, order: &Order) -> io::Result<Option<OwnedFd>> {
        match self.mounter.as_ref().ok_or(Errno::ESHUTDOWN)?.ask(order) {
            Ok(outcome) => outcome,
            Err(Lost) => {
                self.mounter = None;
                self.listener.iter().for_each(|listener| listener.mounter_died());
                Err(Errno::ESHUTDOWN.into())
            }
        }
    }

    fn tell(&mut self, inventory: Inventory) {
        let Some(listener) = self.listener.as_ref().filter(|_| inventory != self.told) else {
            return;
        };
        let (old, new) = (&self.told, &inventory);
        for (path, why) in new.left_out.iter().filter(|(it, _)| !old.left_out.contains_key(*it)) {
            log::warn!(target: TAG, "{path:?} is left out: {why}");
        }
        for (one, other, verb) in [(old, new, "has gone"), (new, old, "is there")] {
            for device in one.all.iter().filter(|it| !other.all.iter().any(|to| it.is_same_as(to)))
            {
                log::info!(target: TAG, "{} {verb}", device.path.display());
            }
        }
        listener.devices_changed(inventory.clone());
        self.told = inventory;
    }
}

impl fmt::Debug for DeviceKeeper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DeviceKeeper").field("catalog", &self.0.catalog).finish_non_exhaustive()
    }
}
