//! What is shared is shared by turns.

use std::sync::mpsc;

use bindery_binder::{Interface, ProcessState, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::content::{BroadcastDelivery, IIntentReceiver, IntentReceiverProxy};
use bindery_proto::host::Home;
use bindery_proto::{Intent, IntentFilter};

use super::stand_in;
use crate::harness::{PATIENCE, Signal, System, eventually, signal};

#[test]
fn a_hung_receiver_holds_up_no_other_apps_broadcasts() {
    // The test would give up long before this.
    let system = System::boot_with(&["deadline.receiver-background=1h", "deadline.shutdown=100ms"]);
    stand_in(&system, "org.bad", "");
    stand_in(&system, "org.good", "");
    system.ok(&["stand-in", "org.bad/.Work", "block", "3600000"]);
    system.ok(&["stand-in", "org.good/.Work", "broadcast", "-n", "org.bad/.Ear"]);
    system.ok(&["stand-in", "org.good/.Work", "broadcast", "-n", "org.good/.Ear"]);
    system.ok(&["am", "broadcast", "-n", "org.good/.Ear"]);
    let heard = system.wait_for_nth_callback("Ear.onReceive", 1);
    assert_eq!(heard.process, "org.good");
}

#[test]
fn a_hung_receiver_keeps_no_other_app_from_hearing_of_the_shutdown() {
    let system = System::boot_with(&["deadline.shutdown=1min", "deadline.receiver-foreground=1h"]);
    stand_in(&system, "org.bad", "");
    stand_in(&system, "org.good", "");
    system.ok(&["stand-in", "org.bad/.Work", "block", "3600000"]);
    signal(system.daemon_pid(), Signal::SIGTERM);
    assert_eq!(system.wait_for_callback("Ear.onReceive").process, "org.good");
    signal(system.daemon_pid(), Signal::SIGQUIT);
}

/// Hands each broadcast's serial over, and waits until it is taken.
struct Gated(mpsc::SyncSender<Option<i32>>);

impl IIntentReceiver for Gated {
    fn perform_receive(&self, delivery: &BroadcastDelivery) -> Result<()> {
        let _ = self.0.send(delivery.intent.get_extra("serial"));
        Ok(())
    }
}

#[test]
fn a_burst_that_overfills_a_plain_programs_queue_waits_for_it() {
    let system = System::boot_with(&["deadline.unread=1min"]);
    let (sender, heard) = mpsc::sync_channel(0);
    let (manager, receiver) = (system.activity_manager(), IntentReceiverProxy::new(Gated(sender)));
    let filter = IntentFilter::new().action("big");
    manager.register_receiver(None, Some(&receiver), &filter, None, true, 0).unwrap();
    for serial in 0..300 {
        let intent =
            Intent::new().action("big").extra("serial", serial).extra("b", vec![0_u8; 20_000]);
        manager.broadcast_intent(&BroadcastRequest { intent, ..Default::default() }, 0).unwrap();
    }
    for serial in 0..300 {
        assert_eq!(heard.recv_timeout(PATIENCE), Ok(Some(serial)));
    }
}

#[test]
fn a_plain_program_that_reads_nothing_is_given_up_while_anothers_backlog_moves() {
    let system = System::boot_with(&["deadline.unread=2s"]);
    let manager = system.activity_manager();
    let send = |action: &str| {
        let intent = Intent::new().action(action).extra("b", vec![0_u8; 20_000]);
        manager.broadcast_intent(&BroadcastRequest { intent, ..Default::default() }, 0).unwrap();
    };
    let [_stuck, (_slow, heard)] = ["stuck", "slow"].map(|action| {
        let program = ProcessState::connect(Home::new(system.home()).socket()).unwrap();
        let found = program.service_manager().check_service(ActivityManagerProxy::SERVICE_NAME);
        let own_manager = ActivityManagerProxy::from_binder(found.unwrap().unwrap());
        let (sender, heard) = mpsc::sync_channel(0);
        let (receiver, filter) =
            (IntentReceiverProxy::new(Gated(sender)), IntentFilter::new().action(action));
        own_manager.register_receiver(None, Some(&receiver), &filter, None, true, 0).unwrap();
        (0..200).for_each(|_| send(action));
        (program, heard)
    });
    eventually(|| {
        for _ in 0..20 {
            send("slow");
            heard.recv_timeout(PATIENCE).expect("the program that reads is kept");
        }
        let is_given_up = system.log().iter().any(|it| it.message.contains("has been full for 2s"));
        is_given_up.then_some(()).ok_or("the stuck program is still waited for".to_owned())
    });
}
