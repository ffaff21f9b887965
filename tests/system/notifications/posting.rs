//! One app posts, and another listens.

use bindery_proto::app::NotificationManagerProxy;
use bindery_proto::app::notification_channel::Importance;

use super::*;

fn notify(system: &System, id: i32) {
    let pending = broadcast(system, "clicked", Flags::IMMUTABLE);
    tell(system, about(MAKER, "notify", &pending).extra("id", id)).unwrap();
}

#[test]
fn a_listener_needs_a_grant_and_its_click_reaches_an_app_that_has_died() {
    let system = &boot();
    notify(system, 7);
    kill(system, MAKER);
    // An old target is granted all dangerous permissions, but not this one.
    assert!(tell(system, order(HOLDER, "listen")).unwrap_err().contains(ACCESS_NOTIFICATIONS));
    system.ok(&["pm", "grant", HOLDER, ACCESS_NOTIFICATIONS]);
    tell(system, order(HOLDER, "listen")).unwrap();
    let mut lines = said(system);
    lines.sort();
    assert_eq!(lines, ["got clicked Bundle[{}]", "posted 7 by org.test.maker", "removed 7: CLICK"]);
    assert!(shown(system, "notifications").is_empty());

    tell(system, order(HOLDER, "deafen")).unwrap();
    assert!(shown(system, "listeners").is_empty());
    tell(system, order(HOLDER, "listen")).unwrap();
    assert_eq!(shown(system, "listeners")[0]["process"], HOLDER);
    system.ok(&["pm", "revoke", HOLDER, ACCESS_NOTIFICATIONS]);
    assert!(shown(system, "listeners").is_empty());
}

#[test]
fn a_force_stop_ends_notifications_and_clearing_the_data_ends_channels() {
    let system = &boot();
    notify(system, 1);
    assert!(system.ok(&["dumpsys", "notification"]).contains("Title"));
    system.ok(&["am", "force-stop", MAKER]);
    assert!(shown(system, "notifications").is_empty());

    let manager: NotificationManagerProxy = system.service(NotificationManagerProxy::SERVICE_NAME);
    manager.set_channel_importance(MAKER, 0, "news", Importance::NONE).unwrap();
    notify(system, 2);
    assert!(shown(system, "notifications").is_empty());
    assert_eq!(shown(system, "channels")[0]["importance"], "none");

    system.ok(&["pm", "clear", MAKER]);
    assert!(shown(system, "channels").is_empty());
    notify(system, 3);
    assert_eq!(shown(system, "notifications")[0]["id"], 3);
}

#[test]
fn channels_outlast_a_reboot_and_a_damaged_file_is_reported_and_kept() {
    let system = &mut boot();
    notify(system, 1);
    let manager: NotificationManagerProxy = system.service(NotificationManagerProxy::SERVICE_NAME);
    manager.set_channel_importance(MAKER, 0, "news", Importance::NONE).unwrap();
    let channels = shown(system, "channels");
    system.reboot();
    assert_eq!(shown(system, "channels"), channels);
    notify(system, 2);
    assert!(shown(system, "notifications").is_empty());

    system.shutdown();
    let file = system.home().join("notification-channels.json");
    std::fs::write(&file, "{\"form").unwrap();
    system.reboot();
    system.wait_for_log("notification-channels.json is damaged");
    assert!(shown(system, "channels").is_empty());
    assert_eq!(std::fs::read_to_string(file.with_extension("damaged-1")).unwrap(), "{\"form");
}
