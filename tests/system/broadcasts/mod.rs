//! Broadcasts in real processes. The test itself sends and receives too, as a plain program.

mod delivery;
mod system_broadcasts;

use std::sync::mpsc;

use bindery_binder::Result;
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastDelivery, IIntentReceiver, IntentReceiverProxy};
use bindery_proto::{Intent, IntentFilter, IntentFlags};

use crate::harness::{PATIENCE, System, manifest};
use crate::services::said;

const PACKAGE: &str = "org.test.broadcasts";
const NOTHING: [&str; 0] = [];

fn receiver(class: &str, attributes: &str, priority: i32, filter: &str) -> String {
    format!(
        r#"<receiver android:name=".{class}" {attributes}>
        <intent-filter android:priority="{priority}">{filter}</intent-filter></receiver>"#
    )
}

fn action(name: &str) -> String {
    format!(r#"<action android:name="{name}" />"#)
}

/// For "ping", High has priority 10 and Low 0, and so has Listener once it listens. Each has a
/// process of its own.
fn boot_with(settings: &[&str]) -> System {
    let system = System::boot_with(settings);
    let components = [
        receiver("High", r#"android:process=":high""#, 10, &action("ping")),
        receiver("Low", r#"android:process=":low""#, 0, &action("ping")),
        r#"<service android:name=".Listener" />"#.to_owned(),
    ];
    system.install_test_app(&manifest(PACKAGE, &components.concat()));
    system
}

/// The same, with Listener listening.
fn boot() -> System {
    let system = boot_with(&[]);
    listen(&system, "ping");
    system
}

fn listen(system: &System, action: &str) {
    system.ok(&["am", "startservice", "-a", action, "-n", "org.test.broadcasts/.Listener"]);
    system.wait_idle();
}

fn ping() -> Intent {
    Intent::new().action("ping")
}

fn plain(intent: Intent) -> BroadcastRequest {
    BroadcastRequest { intent, ..Default::default() }
}

fn send(system: &System, request: &BroadcastRequest) {
    system.activity_manager().broadcast_intent(request, 0).unwrap();
}

/// Sends an ordered broadcast, and returns the data of its result.
fn send_ordered(system: &System, intent: Intent) -> String {
    let result = Receiver::new();
    let result_to = Some(result.proxy.clone());
    send(system, &BroadcastRequest { ordered: true, result_to, ..plain(intent) });
    result.next().result.data.unwrap_or_default()
}

struct Deliveries(mpsc::Sender<BroadcastDelivery>);

impl IIntentReceiver for Deliveries {
    fn perform_receive(&self, delivery: &BroadcastDelivery) -> Result<()> {
        let _ = self.0.send(delivery.clone());
        Ok(())
    }
}

/// A receiver of the test's own.
struct Receiver {
    proxy: IntentReceiverProxy,
    deliveries: mpsc::Receiver<BroadcastDelivery>,
}

impl Receiver {
    fn new() -> Self {
        let (sender, deliveries) = mpsc::channel();
        Self { proxy: IntentReceiverProxy::new(Deliveries(sender)), deliveries }
    }

    fn of(system: &System, filter: &IntentFilter) -> Self {
        let receiver = Self::new();
        let manager = system.activity_manager();
        manager.register_receiver(None, Some(&receiver.proxy), filter, None, true, 0).unwrap();
        receiver
    }

    #[track_caller]
    fn next(&self) -> BroadcastDelivery {
        self.deliveries.recv_timeout(PATIENCE).expect("a broadcast")
    }
}
