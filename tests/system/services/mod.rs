//! Services in real processes. The test itself is a client too: a plain program of the owner's.

mod bound;
mod deaths;
mod started;

use std::sync::mpsc;

use bindery_binder::{Binder, Result};
use bindery_proto::app::{ConnectionEvent, IServiceConnection, ServiceConnectionProxy};
use bindery_proto::{BindFlags, ComponentName, Intent};
use serde_json::Value;

use crate::harness::{self, PATIENCE, Signal, System, manifest};

const PACKAGE: &str = "org.test.services";
const SCRIPTED: &str = "org.test.services/.Scripted";
const NOTHING: [&str; 0] = [];

/// A system with the test services, which restart at once.
fn boot_with(settings: &[&str]) -> System {
    let quick = ["deadline.service-restart=1ms", "deadline.service-restart-spacing=0ms"];
    let system = System::boot_with(&[&quick, settings].concat());
    let components = r#"
        <service android:name=".Scripted" android:exported="true" />
        <service android:name=".Broken" android:process=":broken" />
        <service android:name=".Client" android:process=":client" />"#;
    system.install_test_app(&manifest(PACKAGE, components));
    system
}

fn boot() -> System {
    boot_with(&[])
}

/// Waits until the system is idle, and takes what the test apps have logged since the last time.
pub(crate) fn said(system: &System) -> Vec<String> {
    system.wait_idle();
    let lines = system.log().into_iter().filter(|line| line.tag == "Said");
    let lines = lines.map(|line| line.message).collect();
    system.clear_logs();
    lines
}

fn scripted(action: &str) -> Intent {
    Intent::new().component(SCRIPTED).unwrap().action(action)
}

fn start(system: &System, intent: &Intent) {
    assert!(system.activity_manager().start_service(None, intent, None, 0).unwrap().is_some());
}

fn stop(system: &System) -> bool {
    system.activity_manager().stop_service(&scripted("-"), None, 0).unwrap()
}

/// Kills a process, and returns once the system has dealt with that.
pub(crate) fn kill(system: &System, process: &str) {
    let pid = system.pid_of(process).expect("a running process");
    harness::signal(pid, Signal::SIGKILL);
    system.wait_for_log(&format!("Process {process} (pid {pid}) has died"));
}

fn services(system: &System) -> Vec<Value> {
    system.json(&["dumpsys", "activity", "services", "--json"]).as_array().unwrap().clone()
}

struct Events(mpsc::Sender<(ConnectionEvent, Option<Binder>)>);

impl IServiceConnection for Events {
    fn connected(
        &self,
        _: &ComponentName,
        event: ConnectionEvent,
        to: Option<&Binder>,
    ) -> Result<()> {
        let _ = self.0.send((event, to.cloned()));
        Ok(())
    }
}

/// A connection of the test's own.
pub(crate) struct Connection {
    proxy: ServiceConnectionProxy,
    events: mpsc::Receiver<(ConnectionEvent, Option<Binder>)>,
}

impl Connection {
    fn new() -> Self {
        let (sender, events) = mpsc::channel();
        Self { proxy: ServiceConnectionProxy::new(Events(sender)), events }
    }

    /// Binds to the scripted service with AUTO_CREATE.
    fn to(system: &System, action: &str) -> Self {
        Self::to_intent(system, &scripted(action))
    }

    pub(crate) fn to_intent(system: &System, intent: &Intent) -> Self {
        let connection = Self::new();
        assert!(connection.bind(system, intent, BindFlags::AUTO_CREATE).unwrap());
        connection
    }

    fn bind(&self, system: &System, intent: &Intent, flags: BindFlags) -> Result<bool> {
        system.activity_manager().bind_service(
            None,
            None,
            intent,
            None,
            &self.proxy,
            flags.bits(),
            0,
        )
    }

    pub(crate) fn unbind(&self, system: &System) -> bool {
        system.activity_manager().unbind_service(&self.proxy).unwrap()
    }

    #[track_caller]
    fn expect(&self, expected: ConnectionEvent) -> Option<Binder> {
        let (event, service) = self.events.recv_timeout(PATIENCE).expect("an event");
        assert_eq!(event, expected);
        service
    }

    #[track_caller]
    pub(crate) fn connected(&self) -> Binder {
        self.expect(ConnectionEvent::CONNECTED).expect("a binder")
    }
}
