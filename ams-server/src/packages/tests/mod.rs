//! The package manager on a real folder, with a listener in place of the activity manager.

mod callers;
mod changes;
mod durability;
mod fairness;
mod lookups;
mod rollbacks;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use bindery_binder::{Broker, Identity, Interface, ProcessState};
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::content::pm::{ApplicationInfo, PackageManagerProxy};
use tempfile::TempDir;

use super::failure::Failure;
use super::store::StoreError;
use super::{PackageChange, PackageListener, PackageManager, manifest};
use crate::Settings;

const CAMERA: &str = "android.permission.CAMERA";
const USES_CAMERA: &str = "<uses-permission android:name='android.permission.CAMERA'/>";

#[derive(Clone, Default)]
struct Events(Arc<Mutex<Vec<String>>>);

impl PackageListener for Events {
    fn stop_package(&self, package: &str, _: i32) {
        self.0.lock().unwrap().push(format!("stop {package}"));
    }

    fn package_changed(&self, change: PackageChange) {
        self.0.lock().unwrap().push(format!("{:?} {}", change.kind, change.package));
    }
}

struct Rig {
    folder: TempDir,
    events: Events,
    manager: PackageManager,
}

impl Rig {
    fn new() -> Self {
        let (folder, events) = (tempfile::tempdir().unwrap(), Events::default());
        let manager = open(folder.path(), &events).unwrap();
        Self { folder, events, manager }
    }

    fn reopen(&mut self) -> Result<(), StoreError> {
        self.manager.flush();
        self.manager = open(self.folder.path(), &self.events)?;
        Ok(())
    }

    fn path(&self, in_home: &str) -> PathBuf {
        self.folder.path().join("home").join(in_home)
    }

    /// A request to install a new folder with this manifest, and a program of this content.
    fn app(&self, manifest: &str, program: &str) -> InstallRequest {
        let folder = tempfile::tempdir_in(self.folder.path()).unwrap().keep();
        fs::write(folder.join(manifest::FILE_NAME), manifest::with_namespaces(manifest)).unwrap();
        fs::write(folder.join("app"), program).unwrap();
        fs::set_permissions(folder.join("app"), fs::Permissions::from_mode(0o755)).unwrap();
        let path = folder.to_str().unwrap().to_owned();
        InstallRequest { path, replace: true, ..InstallRequest::default() }
    }

    fn stand_in(&self, manifest: &str) -> InstallRequest {
        InstallRequest { stand_in: true, ..self.app(manifest, "") }
    }

    /// Returns the warnings.
    fn try_install(&self, request: &InstallRequest) -> Result<Vec<String>, Failure> {
        Ok(self.manager.edit().install(request)?.warnings)
    }

    fn install(&self, manifest: &str) {
        self.try_install(&self.app(manifest, "program")).unwrap();
    }

    fn refusal(&self, request: &InstallRequest) -> &'static str {
        self.try_install(request).unwrap_err().reason
    }

    fn info(&self, package: &str) -> Option<ApplicationInfo> {
        self.manager.snapshot().application_info(package, 0)
    }

    fn holds(&self, package: &str, permission: &str) -> bool {
        self.manager.snapshot().check_permission(permission, self.info(package).unwrap().uid)
    }

    fn broker(&self) -> Broker {
        let broker = Broker::builder().start().unwrap();
        broker.process().service_manager().add_service("package", &self.manager.binder()).unwrap();
        broker
    }

    fn take_events(&self) -> Vec<String> {
        std::mem::take(&mut self.events.0.lock().unwrap())
    }
}

/// The service, as an app gets it.
fn connect(broker: &Broker, uid: u32, package: &str) -> (ProcessState, PackageManagerProxy) {
    let admission = broker.admit(Identity::app(uid, package)).unwrap();
    let app = ProcessState::connect_socket(admission.socket).unwrap();
    let binder = app.service_manager().check_service("package").unwrap().unwrap();
    (app, PackageManagerProxy::from_binder(binder))
}

fn open(folder: &Path, events: &Events) -> Result<PackageManager, StoreError> {
    let (home, executable) = (folder.join("home"), folder.join("bindery"));
    PackageManager::open(&home, executable, Settings::default(), events.clone())
}

fn package(name: &str, content: &str) -> String {
    format!("<manifest package='{name}'>{content}</manifest>")
}

fn count_entries(folder: impl AsRef<Path>) -> usize {
    fs::read_dir(folder).map_or(0, Iterator::count)
}
