//! Messages to a service, and its answers.

use super::*;
use crate::services::Connection;

fn connect(system: &System) -> (Connection, Messenger) {
    let connection = Connection::to_intent(system, &order(MAKER, "bind"));
    let messenger = Messenger::from_binder(connection.connected());
    (connection, messenger)
}

#[test]
fn messages_reach_the_service_in_order_and_are_answered() {
    let (system, inbox) = (&boot(), Inbox::new());
    let (_connection, service) = connect(system);
    for what in 1..=200 {
        service.send(&Message::new(what).with("k", "v").reply_to(&inbox.messenger)).unwrap();
    }
    let uid = system.json(&["dumpsys", "activity", "processes", "--json"])[0]["uid"].clone();
    for what in 1..=200 {
        let answer = inbox.next();
        assert_eq!((answer.what, answer.arg1, answer.arg2), (what, what, 0));
        assert_eq!(answer.data.get::<&str>("k"), Some("v"));
        assert_eq!(uid, answer.sending_uid.unwrap());
    }

    let (died, death) = mpsc::channel();
    service.as_binder().link_to_death(move || _ = died.send(())).unwrap();
    system.ok(&["am", "force-stop", MAKER]);
    death.recv_timeout(PATIENCE).unwrap();
    assert!(service.send(&Message::new(0)).unwrap_err().is_dead_object());
}

#[test]
fn a_client_that_does_not_read_cannot_hang_the_service() {
    let (system, deaf) = (&boot(), Inbox::new());
    let (_connection, service) = connect(system);
    let large = Message::new(1).with("k", vec![0_u8; 16 << 10]).reply_to(&deaf.messenger);
    for _ in 0..600 {
        service.send_blocking(&large).unwrap();
    }
    system.wait_for_log("the client does not read");
    system.wait_idle();
}
