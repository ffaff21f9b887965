//! PendingIntents, notifications, foreground services, alarms and messengers in real processes.
//! Two apps run the same puppet, which the test gives orders to.

mod alarms;
mod doorbell;
mod foreground;
mod messenger;
mod pending_intents;
mod posting;

use std::sync::mpsc;

use bindery_app::{HandlerThread, Message, Messenger};
use bindery_binder::Interface;
use bindery_proto::app::PendingIntentKind;
use bindery_proto::{ComponentName, Intent, PendingIntent, PendingIntentFlags as Flags};
use serde_json::Value;

use crate::harness::{PATIENCE, System};
use crate::services::{kill, said};

const MAKER: &str = "org.test.maker";
const HOLDER: &str = "org.test.holder";
const ACCESS_NOTIFICATIONS: &str = "android.permission.ACCESS_NOTIFICATIONS";

/// None of the apps' components is exported.
fn boot_with(settings: &[&str]) -> System {
    let system = System::boot_with(settings);
    for package in [MAKER, HOLDER] {
        system.install_test_app(&format!(
            r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android"
                package="{package}">
              <uses-sdk android:targetSdkVersion="22" />
              <uses-permission android:name="{ACCESS_NOTIFICATIONS}" />
              <application>
                <service android:name="org.test.notify.Puppet" />
                <receiver android:name="org.test.notify.Target" />
                <activity android:name="org.test.notify.Asker" />
                <activity android:name="org.test.notify.Answerer" />
              </application>
            </manifest>"#
        ));
    }
    system
}

fn boot() -> System {
    boot_with(&[])
}

fn to(package: &str, class: &str) -> Intent {
    Intent::new().class(ComponentName::new(package, format!("org.test.notify.{class}")))
}

fn order(package: &str, verb: &str) -> Intent {
    to(package, "Puppet").action(verb)
}

/// A messenger of the test's own.
struct Inbox {
    messenger: Messenger,
    messages: mpsc::Receiver<Message>,
    _thread: HandlerThread,
}

impl Inbox {
    /// Its thread waits with each message until the test takes it.
    fn new() -> Self {
        let thread = HandlerThread::spawn("inbox").unwrap();
        let (sender, messages) = mpsc::sync_channel(0);
        let messenger = thread.handler().new_messenger(move |message| _ = sender.send(message));
        Self { messenger, messages, _thread: thread }
    }

    #[track_caller]
    fn next(&self) -> Message {
        self.messages.recv_timeout(PATIENCE).expect("a message")
    }
}

/// Has a puppet carry out an order, and gives what it made or why it failed.
#[track_caller]
fn tell(system: &System, order: Intent) -> Result<Option<PendingIntent>, String> {
    let inbox = Inbox::new();
    let order = order.extra("reply", inbox.messenger.as_binder().clone());
    system.activity_manager().start_service(None, &order, None, 0).unwrap().unwrap();
    let answer = inbox.next().data;
    match answer.get::<String>("error") {
        Some(error) => Err(error),
        None => Ok(answer.get::<&PendingIntent>("pending").cloned()),
    }
}

fn find(
    system: &System,
    kind: PendingIntentKind,
    intent: Intent,
    flags: Flags,
) -> Option<PendingIntent> {
    let make = order(MAKER, "make").extra("kind", kind.0).extra("flags", flags.bits());
    tell(system, make.extra("intent", intent)).unwrap()
}

/// A PendingIntent of the maker's for its own receiver.
fn broadcast(system: &System, action: &str, flags: Flags) -> PendingIntent {
    find(system, PendingIntentKind::BROADCAST, to(MAKER, "Target").action(action), flags).unwrap()
}

fn about(package: &str, verb: &str, pending: &PendingIntent) -> Intent {
    order(package, verb).extra("pending", pending.clone())
}

fn shown(system: &System, list: &str) -> Vec<Value> {
    system.json(&["dumpsys", "notification", "--json"])[list].as_array().unwrap().clone()
}
