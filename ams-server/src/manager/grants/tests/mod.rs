//! Grants among three make-believe apps, of which one has the providers.

mod random;
mod rules;

use bindery_binder::Exception;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::{ComponentName, Intent};

use super::*;
use crate::manager::testing::{Rig, manifest};
use crate::manager::{Caller, ServiceIntent};

const HOST: &str = "org.host";
const ONE: &str = "org.one";
const TWO: &str = "org.two";

fn rig() -> Rig {
    let components = r#"<activity android:name=".Main" android:exported="true"/>
        <service android:name=".Sync" android:exported="true"/>"#;
    let providers = r#"
        <provider android:name=".Files" android:authorities="files" android:process=":data"
            android:grantUriPermissions="true"/>
        <provider android:name=".Closed" android:authorities="closed" android:process=":data"/>
        <provider android:name=".Part" android:authorities="part" android:process=":data">
          <grant-uri-permission android:pathPrefix="/shared"/>
        </provider>
        <provider android:name=".Open" android:authorities="open" android:process=":data"
            android:exported="true" android:grantUriPermissions="true">
          <path-permission android:path="/secret" android:readPermission="org.host.READ"/>
        </provider>"#;
    Rig::new(&[
        manifest(HOST, "", &format!("{components}{providers}")),
        manifest(ONE, "", components),
        manifest(TWO, "", components),
    ])
}

fn uri(rest: &str) -> Uri {
    Uri::parse(&format!("content://{rest}"))
}

fn carrying(rest: &str, flags: IntentFlags) -> Intent {
    Intent::new().data(uri(rest)).flags(flags)
}

fn give(
    rig: &mut Rig,
    from: &str,
    to: &str,
    rest: &str,
    flags: IntentFlags,
) -> Result<(), Exception> {
    let caller = rig.app(from);
    rig.event(|_, env| grant(env, &caller, to, &uri(rest), flags, 0))
}

fn take_back(rig: &mut Rig, by: &str, from: Option<&str>, rest: &str, flags: IntentFlags) {
    let caller = rig.app(by);
    rig.event(|_, env| revoke(env, &caller, from, &uri(rest), flags, 0)).unwrap();
}

fn persist(rig: &mut Rig, package: &str, rest: &str, time: i64) -> Result<(), Exception> {
    let caller = rig.app(package);
    rig.event(|_, env| take_persisted(env, &caller, &uri(rest), READ, 0, time))
}

fn has(rig: &mut Rig, package: &str, rest: &str, flags: IntentFlags) -> bool {
    let uid = rig.packages.uid(package, 0).unwrap();
    rig.event(|_, env| check(env, &Caller::owner(1), &uri(rest), uid, flags, 0)).unwrap()
}

fn start_activity(rig: &mut Rig, from: &str, to: &str, intent: Intent) -> Result<(), Exception> {
    let intent = intent.class(ComponentName::new(to, ".Main"));
    let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK);
    let (caller, request) = (rig.app(from), StartRequest { intent, ..StartRequest::default() });
    rig.event(|m, env| m.activities.start_activity(env, &caller, request, 0)).map(drop)
}

/// False if the package has no instance that could finish.
fn finish(rig: &mut Rig, package: &str) -> bool {
    let newest = rig.manager.newest_instance(&ComponentName::new(package, ".Main"), 0);
    let Some((process, token)) = newest else { return false };
    let Some(caller) = rig.caller(process) else { return false };
    rig.event(|m, env| m.activities.finish_activity(env, &caller, &token, 0, None))
}

fn service(package: &str, intent: Intent) -> ServiceIntent {
    let intent = intent.class(ComponentName::new(package, ".Sync"));
    ServiceIntent { intent, resolved_type: None, user: 0 }
}

fn start_service(rig: &mut Rig, from: &str, to: &str, intent: Intent) -> Result<(), Exception> {
    let caller = rig.app(from);
    rig.event(|m, env| m.services.start_service(env, &caller, service(to, intent), true)).map(drop)
}

fn stop_service(rig: &mut Rig, package: &str) {
    let target = service(package, Intent::new());
    rig.event(|m, env| m.services.stop_service(env, &Caller::owner(1), &target)).unwrap();
}

fn stop_self(rig: &mut Rig, package: &str, start_id: i32) {
    let caller = rig.app(package);
    if let Some(token) = rig.service_token(caller.process.unwrap(), "Sync") {
        rig.event(|m, env| m.services.stop_service_token(env, &caller, &token, start_id));
    }
}
