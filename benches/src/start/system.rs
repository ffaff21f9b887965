//! Starts in a Bindery system, as a connected plain program sees them.

use super::{PAUSE, sibling};
use crate::harness::Case;
use bindery_benches::generated::bench::{IWitness, WitnessProxy};
use bindery_benches::micros_since;
use bindery_binder::{Binder, Interface, ProcessState, Result};
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::app::{
    ActivityManagerProxy, ConnectionEvent, IServiceConnection, ServiceConnectionProxy,
};
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::InstallRequest;
use bindery_proto::host::Home;
use bindery_proto::{BindFlags, ComponentName, Intent, IntentFlags};
use std::process::Command;
use std::sync::mpsc::{Sender, channel};
use std::time::Instant;

const PACKAGE: &str = "org.example.bench";
const MANIFEST: &str = r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android"
    package="org.example.bench">
  <application>
    <activity android:name=".Main" android:exported="true"/>
    <service android:name=".Bound" android:exported="true"/>
  </application>
</manifest>"#;

fn boot(case: &mut Case) -> ActivityManagerProxy {
    let (home, app) = (Home::new(case.dir.join("home")), case.dir.join("app"));
    case.spawn(Command::new(sibling("daemon")).arg(home.root()).env_clear());
    std::fs::create_dir(&app).unwrap();
    std::fs::write(app.join("AndroidManifest.xml"), MANIFEST).unwrap();
    std::fs::copy(sibling("app"), app.join("app")).unwrap();

    let names = ProcessState::connect(home.socket()).unwrap().service_manager();
    let service = |name| names.wait_for_service(name).unwrap();
    let request = InstallRequest { path: app.to_str().unwrap().to_owned(), ..Default::default() };
    let packages = PackageManagerProxy::from_binder(service(PackageManagerProxy::SERVICE_NAME));
    packages.install_package(&request).unwrap();
    ActivityManagerProxy::from_binder(service(ActivityManagerProxy::SERVICE_NAME))
}

fn wait_for_idle(manager: &ActivityManagerProxy) {
    assert_eq!(manager.wait_for_idle(10_000).unwrap(), [""; 0]);
}

struct Witness(Sender<(Instant, i32)>);

impl IWitness for Witness {
    fn resumed(&self, pid: i32) -> Result<()> {
        self.0.send((Instant::now(), pid)).unwrap();
        Ok(())
    }
}

/// From the request until the new process's `onResume` has called back. The zygote stays up.
pub fn start(case: &mut Case) {
    let manager = boot(case);
    let (sender, resumed) = channel();
    let witness = WitnessProxy::new(Witness(sender));
    let intent = Intent::new()
        .class(ComponentName::new(PACKAGE, ".Main"))
        .flags(IntentFlags::ACTIVITY_NEW_TASK)
        .extra("witness", witness.as_binder().clone());
    let request = StartRequest { intent, ..StartRequest::default() };
    let mut previous = 0;
    super::measure(|| {
        let start = Instant::now();
        manager.start_activity(&request).unwrap();
        let (end, pid) = resumed.recv().unwrap();
        assert_ne!(std::mem::replace(&mut previous, pid), pid, "not a new process");
        wait_for_idle(&manager);
        manager.kill_background_processes(PACKAGE, 0).unwrap();
        wait_for_idle(&manager);
        (end - start).as_secs_f64() * 1e6
    });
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

/// From the binding until the first call's reply. A force-stop ends the zygote each time.
pub fn first_bind(case: &mut Case) {
    let manager = boot(case);
    let (sender, connected) = channel();
    let connection = ServiceConnectionProxy::new(Connection(sender));
    let intent = Intent::new().class(ComponentName::new(PACKAGE, ".Bound"));
    let flags = BindFlags::AUTO_CREATE.bits();
    super::measure(|| {
        let start = Instant::now();
        assert!(manager.bind_service(None, None, &intent, None, &connection, flags, 0).unwrap());
        connected.recv().unwrap().ping().unwrap();
        let time = micros_since(start);
        manager.unbind_service(&connection).unwrap();
        manager.force_stop_package(PACKAGE, 0).unwrap();
        wait_for_idle(&manager);
        // The stopped state is being saved.
        std::thread::sleep(4 * PAUSE);
        time
    });
}
