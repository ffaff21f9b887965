//! Nonsense sent to the broker.

use crate::harness::System;
use bindery_mock_peer::{BrokerSocket, memory_file, send_packet, varint};
use std::os::fd::AsFd;

fn assert_closed(client: &BrokerSocket) {
    let packets = std::iter::from_fn(|| client.receive()).count();
    assert!(packets <= 1, "it went on for {packets} packets");
}

#[test]
fn versions_are_agreed_or_refused_with_both_ranges() {
    let system = System::start();
    assert_eq!(BrokerSocket::connect(&system.socket).greet(0, 99).unwrap().version, 2);
    let reason = BrokerSocket::connect(&system.socket).greet(7, 9).unwrap_err();
    assert!(reason.contains("7 to 9") && reason.contains("1 to 2"), "{reason}");
    system.assert_unharmed();
}

#[test]
fn nonsense_before_or_after_the_greeting_ends_that_connection() {
    let system = System::start();
    let file = memory_file(0, true);
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..100 {
        let client = BrokerSocket::connect(&system.socket);
        if round % 2 == 0 {
            client.greet(1, 1).unwrap();
        }
        let len = [1, 3, 12, 1000, 100_000][round % 5];
        // A 0 or a 1 could make it a proper request.
        let nonsense: Vec<u8> = (0..len).map(|_| random.u8(2..251)).collect();
        send_packet(&client.0, &nonsense, &vec![file.as_fd(); random.usize(..20)]).unwrap();
        assert_closed(&client);
    }
    system.assert_unharmed();
}

#[test]
fn a_guessed_process_or_its_own_is_unreachable() {
    let system = System::start();
    let client = BrokerSocket::connect(&system.socket);
    let own = client.greet(1, 1).unwrap().identity.process;
    client.next_link(own).unwrap();
    let file = memory_file(0, true);
    for wanted in [0, 1, own, own ^ 1, u64::MAX] {
        send_packet(&client.0, &[varint(0), varint(wanted)].concat(), &[file.as_fd()]).unwrap();
        assert_eq!(client.next_link(own).err(), Some(wanted));
    }
    drop(client);
    system.assert_unharmed();
}

#[test]
fn clients_that_say_nothing_or_read_nothing_delay_nobody() {
    let system = System::start();
    let silent: Vec<_> = (0..50).map(|_| BrokerSocket::connect(&system.socket)).collect();
    let deaf = BrokerSocket::connect(&system.socket);
    deaf.greet(1, 1).unwrap();
    let mut accepted = 0;
    for _ in 0..50 {
        accepted += (0..2000).take_while(|wanted| deaf.introduce(*wanted).is_ok()).count();
        BrokerSocket::connect(&system.socket).greet(1, 1).unwrap();
    }
    assert!(accepted < 50_000, "the broker took {accepted} requests whose answers nobody read");
    system.assert_serving();
    drop((silent, deaf));
    system.assert_unharmed();
}
