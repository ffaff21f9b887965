//! Notifications and foreground services, against make-believe apps.

mod foreground;
mod posting;
mod random;

use bindery_binder::Exception;
use bindery_proto::Intent;
use bindery_proto::app::notification_channel::Importance;
use bindery_proto::app::{Notification, NotificationChannel};

use super::{Key, Poster, Posting};
use crate::manager::testing::{Rig, manifest};
use crate::manager::{Caller, ServiceIntent};

const APP: &str = "org.app";
/// It targets a late version, and asks for no permission.
const MODERN: &str = "org.modern";
const WATCHER: &str = "org.watcher";
const NOTHING: [&str; 0] = [];

/// Both apps have the channel "news", and the owner listens as "ear".
fn rig() -> Rig {
    let components = r#"<service android:name=".A" /><service android:name=".B" />
        <receiver android:name=".R" />"#;
    let modern = r#"<uses-sdk android:targetSdkVersion="34" />"#;
    let access = r#"<uses-permission android:name="android.permission.ACCESS_NOTIFICATIONS" />"#;
    let mut rig = Rig::new(&[
        manifest(APP, "", components),
        manifest(MODERN, modern, components),
        manifest(WATCHER, access, ""),
    ]);
    for package in [APP, MODERN] {
        create_channel(&mut rig, package, "news", Importance::DEFAULT).unwrap();
    }
    listen(&mut rig, &owner(), "ear").unwrap();
    rig
}

fn owner() -> Caller {
    Caller::owner(1)
}

fn key(id: i32) -> Key {
    Poster::new(APP, 0).key(None, id)
}

fn news(title: &str) -> Notification {
    Notification::new("news", title)
}

fn listen(rig: &mut Rig, caller: &Caller, label: &str) -> Result<(), Exception> {
    let listener = rig.binder(label);
    rig.event(|m, env| m.notifications.register_listener(env, caller, listener))
}

fn create_channel(rig: &mut Rig, package: &str, id: &str, to: Importance) -> Result<(), Exception> {
    let (uid, poster) = (rig.app(package).uid, Poster::new(package, 0));
    let channel = NotificationChannel::new(id, "A name", to);
    rig.event(|m, env| m.notifications.create_channel(env, uid, &poster, channel))
}

fn delete_channel(rig: &mut Rig) -> Result<(), Exception> {
    rig.event(|m, env| m.notifications.delete_channel(env, &Poster::new(APP, 0), "news"))
}

fn set_importance(rig: &mut Rig, caller: &Caller, to: Importance) -> Result<(), Exception> {
    let poster = Poster::new(APP, 0);
    rig.event(|m, env| m.notifications.set_channel_importance(env, caller, &poster, "news", to))
}

fn post(rig: &mut Rig, key: Key, notification: Notification) -> Result<bool, Exception> {
    let posting = Posting { uid: rig.app(&key.poster.package).uid, notification, time_millis: 0 };
    rig.event(|m, env| m.notifications.enqueue(env, key, posting))
}

fn service(package: &str, class: &str) -> ServiceIntent {
    let intent = Intent::new().component(&format!("{package}/.{class}")).unwrap();
    ServiceIntent { intent, resolved_type: None, user: 0 }
}

fn start(rig: &mut Rig, package: &str, class: &str, for_foreground: bool) {
    let target = service(package, class);
    let started = rig.event(|m, env| match for_foreground {
        true => m.services.start_foreground_service(env, &owner(), target, true),
        false => m.services.start_service(env, &owner(), target, true),
    });
    assert!(started.unwrap().is_some());
}

fn stop(rig: &mut Rig, class: &str) {
    rig.event(|m, env| m.services.stop_service(env, &owner(), &service(APP, class))).unwrap();
}

/// Does nothing unless the service has been created.
fn enter(rig: &mut Rig, package: &str, class: &str, id: i32) -> Result<(), Exception> {
    let app = rig.app(package);
    let Some(token) = rig.service_token(app.process.unwrap(), class) else { return Ok(()) };
    let posting = Posting { uid: app.uid, notification: news(class), time_millis: 0 };
    rig.event(|m, env| m.start_foreground(env, &app, &token, id, posting))
}

fn leave(rig: &mut Rig, class: &str, remove: bool) {
    let app = rig.app(APP);
    if let Some(token) = rig.service_token(app.process.unwrap(), class) {
        rig.event(|m, env| m.stop_foreground(env, &app, &token, remove));
    }
}
