//! Random postings, services, deaths and timeouts. Whatever happens, a listener's picture is the
//! truth, the pins are the foreground services', and only the channels are left at the end, also
//! after a reboot.

use std::collections::BTreeMap;
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::manager::testing::check_cases;
use crate::manager::{AppCall, ClientCall};

const LIMIT: usize = 3;

/// Refusals are expected: the channel may be gone, and the limit is low.
fn act(rig: &mut Rig, what: u8, id: i32, flag: bool) {
    let class = if id % 2 == 0 { "A" } else { "B" };
    let importance = if flag { Importance::HIGH } else { Importance(id - 1) };
    match what {
        0 | 1 => {
            let flags = if flag { -1 } else { 0 };
            _ = post(rig, key(id), Notification { flags, ..news("plain") });
        }
        2 => _ = post(rig, key(id), news("brief").timeout_after(Duration::from_secs(5))),
        3 => rig.event(|m, env| m.notifications.cancel(env, &key(id))),
        4 if flag => rig.event(|m, env| m.notifications.cancel_all(env, &Poster::new(APP, 0))),
        4 => _ = delete_channel(rig),
        5 | 6 => create_channel(rig, APP, "news", importance).unwrap(),
        7 => _ = set_importance(rig, &owner(), importance),
        8 if flag => _ = rig.event(|m, env| m.click_notification(env, &owner(), &key(id))),
        8 => _ = rig.event(|m, env| m.dismiss_notification(env, &owner(), &key(id))),
        9..12 => start(rig, APP, class, flag),
        12 => stop(rig, class),
        13..17 => _ = enter(rig, APP, class, if flag { 1 } else { id }),
        17 => leave(rig, class, flag),
        18 => rig.advance(Duration::from_secs(6)),
        19 if flag => _ = rig.force_stop(APP),
        19 => rig.process(APP).into_iter().for_each(|process| rig.exit(process)),
        _ => _ = rig.run(),
    }
}

fn check(rig: &mut Rig, heard: &mut BTreeMap<i32, bindery_proto::app::StatusBarNotification>) {
    for (_, call) in rig.sent.drain(..) {
        match call {
            AppCall::Client(ClientCall::NotificationPosted { notification, .. }) => {
                heard.insert(notification.key.id, (*notification).clone());
            }
            AppCall::Client(ClientCall::NotificationRemoved { key, .. }) => {
                assert!(heard.remove(&key.id).is_some(), "{key:?} was not shown");
            }
            _ => {}
        }
    }
    let (all, poster) = (&rig.manager.notifications, Poster::new(APP, 0));
    let active = all.active(&poster);
    assert!(active.len() <= LIMIT && heard.values().eq(&active));
    for shown in active {
        let marked = shown.notification.has_flag(Notification::FLAG_FOREGROUND_SERVICE);
        assert_eq!(marked, all.pins.contains_key(&key(shown.key.id)));
        assert_eq!(all.channels.importance(&poster, "news"), Ok(shown.importance));
        assert_ne!(shown.importance, Importance::NONE);
    }
    let services = rig.manager.services.dump(&rig.shared.processes, rig.now);
    let in_front = services.as_array().unwrap().iter().filter(|row| row["foreground"] == true);
    assert!(in_front.clone().all(|row| row["state"] == "running"));
    assert_eq!(in_front.count(), all.pins.values().sum::<usize>());
}

#[test]
fn random_events_keep_listeners_and_pins_true() {
    let steps = prop::collection::vec((0..24_u8, 1..5, any::<bool>()), 0..100);
    check_cases(200, steps, |steps| {
        let rig = &mut rig();
        rig.shared.settings.limits.notifications = LIMIT;
        let mut heard = BTreeMap::new();
        for (what, id, flag) in steps {
            act(rig, what, id, flag);
            check(rig, &mut heard);
        }
        rig.force_stop(APP);
        rig.run();
        check(rig, &mut heard);
        let ear = rig.binder("ear");
        rig.event(|m, env| m.on_binder_died(env, &ear));
        rig.assert_nothing_left();

        let channels = rig.manager.notifications.channels.dump();
        rig.reboot();
        assert_eq!(rig.manager.notifications.channels.dump(), channels);
    });
}
