//! The broadcasts machine, against make-believe apps.

mod delivery;
mod floods;
mod random;

use bindery_binder::{Exception, Interface};
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::IntentReceiverProxy;
use bindery_proto::{Intent, IntentFilter};

use super::Registration;
use crate::manager::Caller;
use crate::manager::testing::{Rig, manifest};

const ONE: &str = "org.one";
const TWO: &str = "org.two";
/// It has no receivers in its manifest, and may send sticky broadcasts.
const LIVE: &str = "org.live";
/// Only `org.one` holds it.
const KEY: &str = "org.one.KEY";
const NOTHING: [&str; 0] = [];

fn receiver(class: &str, action: &str, priority: i32, attributes: &str) -> String {
    format!(
        r#"<receiver android:name=".{class}" {attributes}><intent-filter android:priority="{priority}">
        <action android:name="{action}" /></intent-filter></receiver>"#
    )
}

/// For "ping", High has priority 10 in `org.one`, and Low has 0 in `org.two`.
fn rig() -> Rig {
    let key =
        format!(r#"<permission android:name="{KEY}" /><uses-permission android:name="{KEY}" />"#);
    let sticky = r#"<uses-permission android:name="android.permission.BROADCAST_STICKY" />"#;
    let about_packages = |class| {
        format!(
            r#"<receiver android:name=".{class}"><intent-filter>
            <action android:name="android.intent.action.PACKAGE_ADDED" />
            <data android:scheme="package" /></intent-filter></receiver>"#
        )
    };
    let one = [receiver("High", "ping", 10, ""), about_packages("OnesWatch")];
    let two = [
        receiver("Low", "ping", 0, ""),
        receiver("Private", "secret", 1, r#"android:exported="false""#),
        receiver("Guarded", "secret", 0, &format!(r#"android:permission="{KEY}""#)),
        about_packages("TwosWatch"),
    ];
    Rig::new(&[
        manifest(ONE, &key, &one.concat()),
        manifest(TWO, "", &two.concat()),
        manifest(LIVE, sticky, ""),
    ])
}

fn owner() -> Caller {
    Caller::owner(1)
}

fn ping() -> Intent {
    Intent::new().action("ping")
}

fn plain(intent: Intent) -> BroadcastRequest {
    BroadcastRequest { intent, ..Default::default() }
}

/// An ordered broadcast whose result goes to the receiver `label`.
fn ordered(rig: &mut Rig, intent: Intent, label: &str) -> BroadcastRequest {
    let result_to = Some(IntentReceiverProxy::from_binder(rig.binder(label)));
    BroadcastRequest { ordered: true, result_to, ..plain(intent) }
}

fn try_send(rig: &mut Rig, caller: &Caller, request: BroadcastRequest) -> Result<(), Exception> {
    rig.event(|m, env| m.broadcasts.broadcast_intent(env, caller, request, 0))
}

fn send(rig: &mut Rig, intent: Intent) {
    try_send(rig, &owner(), plain(intent)).unwrap();
}

fn send_ordered(rig: &mut Rig, intent: Intent) {
    let request = ordered(rig, intent, "result");
    try_send(rig, &owner(), request).unwrap();
}

fn registration(owner: Caller, action: &str, priority: i32) -> Registration {
    Registration {
        package: owner.process.map(|_| owner.name.clone()),
        owner,
        filter: IntentFilter::new().action(action).priority(priority),
        sender_permission: None,
        exported: true,
        user: 0,
    }
}

fn try_register(
    rig: &mut Rig,
    label: &str,
    registration: Registration,
) -> Result<Option<Intent>, Exception> {
    let receiver = Some(rig.binder(label));
    rig.event(|m, env| m.broadcasts.register_receiver(env, receiver, registration))
}

/// `org.live` registers for "ping".
fn register(rig: &mut Rig, label: &str, priority: i32) {
    let registration = registration(rig.app(LIVE), "ping", priority);
    try_register(rig, label, registration).unwrap();
}

fn unregister(rig: &mut Rig, caller: &Caller, label: &str) -> Result<(), Exception> {
    let receiver = rig.binder(label);
    rig.event(|m, env| m.broadcasts.unregister_receiver(env, caller, &receiver))
}
