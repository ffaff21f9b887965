//! Posting, channels, listeners and what the user does.

use std::time::Duration;

use bindery_proto::app::PendingIntentRequest;

use super::*;

#[test]
fn a_key_is_posted_replaced_and_cancelled_and_outlives_its_process() {
    let rig = &mut rig();
    let tagged = Poster::new(APP, 0).key(Some("tag".into()), 1);
    for (key, title) in [(key(1), "one"), (key(1), "two"), (tagged, "three")] {
        assert_eq!(post(rig, key, news(title)), Ok(true));
    }
    rig.kill(APP);
    rig.event(|m, env| m.notifications.cancel(env, &key(1)));
    rig.force_stop(APP);
    let changes = ["+1 one", "+1 two", "+1 three", "-1 APP_CANCEL", "-1 PACKAGE_CHANGED"];
    assert_eq!(rig.run(), changes.map(|change| format!("ear: {change}")));
}

#[test]
fn posting_needs_a_channel_room_and_for_a_late_target_the_permission() {
    let rig = &mut rig();
    rig.shared.settings.limits.notifications = 1;
    let refusal = post(rig, key(1), Notification::new("gossip", "")).unwrap_err();
    assert_eq!(refusal.message(), r#"org.app has no notification channel "gossip""#);
    assert_eq!(post(rig, Poster::new(MODERN, 0).key(None, 1), news("unseen")), Ok(false));
    assert!(rig.log.last().unwrap().ends_with("lacks android.permission.POST_NOTIFICATIONS"));

    assert_eq!(post(rig, key(1), news("one")), Ok(true));
    assert!(post(rig, key(2), news("")).unwrap_err().message().contains("the limit is 1"));
    rig.shared.settings.limits.held_bytes = 10_000;
    assert!(post(rig, key(1), news(&"x".repeat(10_000))).is_err());
    assert_eq!(rig.manager.notifications.active(&Poster::new(APP, 0)).len(), 1);
    assert_eq!(post(rig, key(1), news("two")), Ok(true));
    assert_eq!(rig.run(), ["ear: +1 one", "ear: +1 two"]);
}

#[test]
fn an_app_only_lowers_a_channel_and_cannot_undo_the_owners_choice() {
    let rig = &mut rig();
    for wanted in [Importance::LOW, Importance::HIGH] {
        create_channel(rig, APP, "news", wanted).unwrap();
        let channels = rig.manager.notifications.channels(&Poster::new(APP, 0));
        assert_eq!(channels[0].importance, Importance::LOW);
    }
    post(rig, key(1), news("one")).unwrap();
    let app = rig.app(APP);
    assert!(set_importance(rig, &app, Importance::HIGH).is_err());
    set_importance(rig, &owner(), Importance::NONE).unwrap();
    delete_channel(rig).unwrap();
    assert_eq!(rig.run(), ["ear: +1 one", "ear: -1 CHANNEL_BANNED"]);
    rig.reboot();
    assert_eq!(rig.manager.notifications.channels(&Poster::new(APP, 0)), []);
    create_channel(rig, APP, "news", Importance::HIGH).unwrap();
    assert_eq!(post(rig, key(1), news("two")), Ok(false));

    rig.event(|m, env| m.notifications.forget_package(env, &Poster::new(APP, 0)));
    create_channel(rig, APP, "news", Importance::HIGH).unwrap();
    assert_eq!(post(rig, key(1), news("three")), Ok(true));
}

#[test]
fn channels_are_checked_and_bounded() {
    let rig = &mut rig();
    rig.shared.settings.limits.notification_channels = 1;
    for (id, importance, expected) in [
        ("", Importance::LOW, "needs an id"),
        ("news", Importance(5), "cannot be 5"),
        ("more", Importance::LOW, "Too many notification channels"),
    ] {
        assert!(create_channel(rig, APP, id, importance).unwrap_err().message().contains(expected));
    }
}

#[test]
fn a_timeout_counts_from_the_last_posting() {
    let rig = &mut rig();
    for _ in 0..2 {
        post(rig, key(1), news("brief").timeout_after(Duration::from_secs(5))).unwrap();
        rig.advance(Duration::from_secs(4));
    }
    assert_eq!(rig.run(), ["ear: +1 brief", "ear: +1 brief"]);
    assert_eq!(rig.run_next_timer(), ["ear: -1 TIMEOUT"]);
    assert_eq!(rig.next_timer(), None);
}

#[test]
fn a_listener_needs_the_permission_and_first_hears_what_is_shown() {
    let rig = &mut rig();
    rig.shared.settings.limits.notification_listeners = 1;
    post(rig, key(1), news("early")).unwrap();
    let (app, watcher, ear) = (rig.app(APP), rig.app(WATCHER), rig.binder("ear"));
    assert!(listen(rig, &app, "spy").unwrap_err().message().contains("ACCESS_NOTIFICATIONS"));
    assert!(rig.event(|m, env| m.click_notification(env, &app, &key(1))).is_err());
    listen(rig, &watcher, "eye").unwrap();
    assert!(listen(rig, &watcher, "another").unwrap_err().message().contains("the limit is 1"));
    assert_eq!(rig.run(), ["ear: +1 early", "eye: +1 early"]);

    rig.event(|m, env| m.notifications.unregister_listener(env, &watcher, &ear));
    rig.kill(WATCHER);
    post(rig, key(2), news("late")).unwrap();
    assert_eq!(rig.run(), ["ear: +2 late"]);
}

#[test]
fn a_click_and_a_dismissal_send_their_intents() {
    let rig = &mut rig();
    let app = rig.app(APP);
    let [clicked, deleted] = ["clicked", "deleted"].map(|action| {
        let intent = Intent::new().component("org.app/.R").unwrap().action(action);
        let request = PendingIntentRequest { intent, ..PendingIntentRequest::default() };
        let made = rig.event(|m, env| m.pending_intents.get_intent_sender(env, &app, request, 0));
        made.unwrap().unwrap()
    });
    let plain = news("n").content_intent(clicked).delete_intent(deleted);
    for (id, shown) in (1..).zip([plain.clone().auto_cancel(), plain.clone(), plain.ongoing()]) {
        post(rig, key(id), shown).unwrap();
    }
    rig.run();
    for id in [1, 2] {
        assert_eq!(rig.event(|m, env| m.click_notification(env, &owner(), &key(id))), Ok(true));
    }
    assert_eq!(rig.run(), ["ear: -1 CLICK", "R gets clicked code 0", "R gets clicked code 0"]);
    let dismiss = |id| rig.event(|m, env| m.dismiss_notification(env, &owner(), &key(id))).unwrap();
    assert_eq!([1, 2, 3].map(dismiss), [false, true, false]);
    assert_eq!(rig.run(), ["ear: -2 LISTENER_CANCEL", "R gets deleted code 0"]);
}
