//! A Bindery system with the benchmark's app, and what a connected plain program does in it.

use crate::harness::Case;
use crate::start::{PAUSE, sibling};
use bindery_bench_app::{IWitness, WitnessProxy};
use bindery_benches::micros_since;
use bindery_binder::{Binder, Interface, ProcessState, Result};
use bindery_proto::app::i_activity_manager::{BroadcastRequest, StartRequest};
use bindery_proto::app::{
    ActivityManagerProxy, ConnectionEvent, IServiceConnection, ServiceConnectionProxy,
};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::Home;
use bindery_proto::view::DisplayProxy;
use bindery_proto::{BindFlags, ComponentName, Intent, IntentFlags};
use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

pub const PACKAGE: &str = "org.example.bench";

/// A daemon with default settings, unless it was booted with others.
pub struct System {
    pub manager: ActivityManagerProxy,
    pub display: DisplayProxy,
    pub daemon: u32,
    packages: PackageManagerProxy,
    home: Home,
    app: PathBuf,
    witness: WitnessProxy,
    reports: Receiver<(Instant, i32)>,
    last_started: Cell<i32>,
}

impl System {
    pub fn boot(case: &mut Case, settings: &[&str]) -> Self {
        let dir = case.dir.join(format!("system-{}", case.children.len()));
        let (home, app) = (Home::new(dir.join("home")), dir.join("app"));
        std::fs::create_dir_all(&app).unwrap();
        std::fs::copy(sibling("../app/app"), app.join("app")).unwrap();
        let mut boot = Command::new(sibling("bindery"));
        boot.arg("boot").args(settings.iter().map(|setting| format!("--set={setting}")));
        case.spawn(boot.env_clear().env(Home::VARIABLE, home.root()));

        let names = ProcessState::connect(home.socket()).unwrap().service_manager();
        let service = |name| names.wait_for_service(name).unwrap();
        let (sender, reports) = channel();
        Self {
            manager: ActivityManagerProxy::from_binder(service(ActivityManagerProxy::SERVICE_NAME)),
            display: DisplayProxy::from_binder(service(DisplayProxy::SERVICE_NAME)),
            daemon: case.children.last().unwrap().id(),
            packages: PackageManagerProxy::from_binder(service(PackageManagerProxy::SERVICE_NAME)),
            home,
            app,
            witness: WitnessProxy::new(Witness(sender)),
            reports,
            last_started: Cell::new(0),
        }
    }

    /// Runs the `bindery` command on this system.
    pub fn run(&self, args: &[&str]) {
        let mut command = Command::new(sibling("bindery"));
        let output = command.args(args).env(Home::VARIABLE, self.home.root()).output().unwrap();
        assert!(output.status.success(), "{args:?}: {}", String::from_utf8_lossy(&output.stderr));
    }

    /// Has later installs take another executable of the app's package.
    pub fn use_executable(&self, name: &str) {
        std::fs::copy(sibling(&format!("../app/{name}")), self.app.join("app")).unwrap();
    }

    pub fn install(&self, package: &str) {
        self.install_with(&manifest(package));
    }

    pub fn install_with(&self, manifest: &str) {
        std::fs::write(self.app.join("AndroidManifest.xml"), manifest).unwrap();
        let path = self.app.to_str().unwrap().to_owned();
        self.packages.install_package(&InstallRequest { path, ..Default::default() }).unwrap();
    }

    pub fn wait_for_idle(&self) {
        assert_eq!(self.manager.wait_for_idle(30_000).unwrap(), [""; 0]);
    }

    /// Starts an activity that stays, and gives its pid.
    pub fn show(&self, package: &str) -> i32 {
        self.manager.start_activity(&self.start_request(package, true)).unwrap();
        self.reports.recv().unwrap().1
    }

    /// From the request until a new process's `onResume` has called back. Kills that afterwards.
    pub fn time_start(&self, package: &str) -> f64 {
        let (time, _) = self.time_new_process(package);
        self.wait_for_idle();
        self.manager.kill_background_processes(package, 0).unwrap();
        self.wait_for_idle();
        time
    }

    /// The same in a system that is never idle.
    pub fn time_start_while_busy(&self, package: &str) -> f64 {
        let (time, pid) = self.time_new_process(package);
        while Path::new(&format!("/proc/{pid}")).exists() {
            std::thread::sleep(PAUSE);
            self.manager.kill_background_processes(package, 0).unwrap();
        }
        // For the spare that takes its place.
        std::thread::sleep(4 * PAUSE);
        time
    }

    fn time_new_process(&self, package: &str) -> (f64, i32) {
        let request = self.start_request(package, false);
        let start = Instant::now();
        self.manager.start_activity(&request).unwrap();
        let (end, pid) = self.reports.recv().unwrap();
        assert_ne!(self.last_started.replace(pid), pid, "not a new process");
        ((end - start).as_secs_f64() * 1e6, pid)
    }

    /// Ends all that a package runs and has stored.
    pub fn clear(&self, package: &str) {
        self.manager.force_stop_package(package, 0).unwrap();
        self.packages.clear_application_user_data(package, 0).unwrap();
    }

    /// From the binding until the first call's reply. Unbinds afterwards.
    pub fn time_bind(&self, package: &str) -> f64 {
        let (sender, connected) = channel();
        let connection = ServiceConnectionProxy::new(Connection(sender));
        let (intent, flags) = (service(package), BindFlags::AUTO_CREATE.bits());
        let start = Instant::now();
        let bound = self.manager.bind_service(None, None, &intent, None, &connection, flags, 0);
        assert!(bound.unwrap());
        connected.recv().unwrap().ping().unwrap();
        let time = micros_since(start);
        self.manager.unbind_service(&connection).unwrap();
        time
    }

    /// From sending an action that only this package takes until its receiver has called back.
    pub fn time_broadcast(&self, package: &str) -> f64 {
        let intent = self.witnessed().action(format!("{package}.PING"));
        let request = BroadcastRequest { intent, ..BroadcastRequest::default() };
        let start = Instant::now();
        self.manager.broadcast_intent(&request, 0).unwrap();
        (self.reports.recv().unwrap().0 - start).as_secs_f64() * 1e6
    }

    pub fn start_service(&self, package: &str) {
        self.manager.start_service(None, &service(package), None, 0).unwrap().unwrap();
    }

    fn start_request(&self, package: &str, stays: bool) -> StartRequest {
        let intent = self.witnessed().class(ComponentName::new(package, ".Main"));
        let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK).extra("stays", stays);
        StartRequest { intent, ..StartRequest::default() }
    }

    fn witnessed(&self) -> Intent {
        Intent::new().extra("witness", self.witness.as_binder().clone())
    }
}

fn service(package: &str) -> Intent {
    Intent::new().class(ComponentName::new(package, ".Bound"))
}

fn manifest(package: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
  <application>
    <activity android:name=".Main" android:exported="true"/>
    <service android:name=".Bound" android:exported="true"/>
    <receiver android:name=".Pinged" android:exported="true">
      <intent-filter><action android:name="{package}.PING"/></intent-filter>
    </receiver>
  </application>
</manifest>"#
    )
}

struct Witness(Sender<(Instant, i32)>);

impl IWitness for Witness {
    fn reached(&self, pid: i32) -> Result<()> {
        self.0.send((Instant::now(), pid)).unwrap();
        Ok(())
    }
}

struct Connection(Sender<Binder>);

impl IServiceConnection for Connection {
    fn connected(
        &self,
        _: &ComponentName,
        _: ConnectionEvent,
        service: Option<&Binder>,
    ) -> Result<()> {
        if let Some(service) = service {
            self.0.send(service.clone()).unwrap();
        }
        Ok(())
    }
}
