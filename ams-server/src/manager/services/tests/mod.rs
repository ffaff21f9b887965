//! The services machine, against make-believe apps.

mod bound;
mod floods;
mod random;
mod restarts;
mod started;

use std::time::Duration;

use bindery_binder::Exception;
use bindery_proto::{BindFlags, ComponentName, Intent};

use super::{BindRequest, ServiceIntent};
use crate::manager::Caller;
use crate::manager::testing::{Rig, manifest};

const HOST: &str = "org.host";
const CLIENT: &str = "org.client";
const NOTHING: [&str; 0] = [];

const fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

fn rig() -> Rig {
    let services = r#"
        <service android:name=".A" android:exported="true" />
        <service android:name=".B" android:exported="true" android:stopWithTask="true" />
        <service android:name=".Far" android:exported="true" android:process=":far" />
        <service android:name=".Private" android:exported="false" />
        <service android:name=".Guarded" android:exported="true" android:permission="org.KEY" />"#;
    Rig::new(&[manifest(HOST, "", services), manifest(CLIENT, "", "")])
}

fn owner() -> Caller {
    Caller::owner(1)
}

fn target(class: &str, action: &str) -> ServiceIntent {
    let mut intent = Intent::new().class(ComponentName::new(HOST, format!(".{class}")));
    if !action.is_empty() {
        intent = intent.action(action);
    }
    ServiceIntent { intent, resolved_type: None, user: 0 }
}

fn try_start(rig: &mut Rig, caller: &Caller, target: ServiceIntent) -> Result<bool, Exception> {
    Ok(rig.event(|m, env| m.services.start_service(env, caller, target, true))?.is_some())
}

fn start(rig: &mut Rig, class: &str, action: &str) {
    assert!(try_start(rig, &owner(), target(class, action)).unwrap());
}

fn stop(rig: &mut Rig, class: &str) -> bool {
    rig.event(|m, env| m.services.stop_service(env, &owner(), &target(class, ""))).unwrap()
}

/// stopSelf, by the service A.
fn stop_self(rig: &mut Rig, start_id: i32) -> bool {
    let host = rig.app(HOST);
    let token = rig.service_token(host.process.unwrap(), "A").unwrap();
    rig.event(|m, env| m.services.stop_service_token(env, &host, &token, start_id))
}

fn try_bind(
    rig: &mut Rig,
    caller: &Caller,
    connection: &str,
    target: ServiceIntent,
    flags: BindFlags,
) -> Result<bool, Exception> {
    let request = BindRequest { target, connection: rig.binder(connection), flags, activity: None };
    rig.event(|m, env| m.services.bind_service(env, caller, request, true))
}

/// The client app binds with AUTO_CREATE.
fn bind(rig: &mut Rig, connection: &str, class: &str, action: &str) {
    let client = rig.app(CLIENT);
    assert!(
        try_bind(rig, &client, connection, target(class, action), BindFlags::AUTO_CREATE).unwrap()
    );
}

fn unbind(rig: &mut Rig, connection: &str) -> bool {
    let (client, connection) = (rig.app(CLIENT), rig.binder(connection));
    rig.event(|m, env| m.services.unbind_service(env, &client, &connection)).unwrap()
}

/// Runs, and keeps the services' callbacks apart from the clients', since they race.
fn run_both(rig: &mut Rig) -> (Vec<String>, Vec<String>) {
    rig.run().into_iter().partition(|line| line.contains(".on"))
}

#[track_caller]
fn expect(rig: &mut Rig, service: &[&str], client: &[&str]) {
    let (of_service, of_client) = run_both(rig);
    assert_eq!(of_service, service);
    assert_eq!(of_client, client);
}
