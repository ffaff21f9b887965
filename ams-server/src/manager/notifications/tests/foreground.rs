//! Services that enter and leave the foreground.

use bindery_proto::BindFlags;

use super::*;
use crate::manager::BindRequest;

fn running(classes: &[&str]) -> Rig {
    let mut rig = rig();
    for class in classes {
        start(&mut rig, APP, class, false);
    }
    rig.run();
    rig
}

fn oom_adj(rig: &mut Rig) -> i32 {
    rig.oom_adj(APP)
}

#[test]
fn it_is_perceptible_and_its_notification_stays_until_it_leaves() {
    let rig = &mut running(&["A"]);
    enter(rig, APP, "A", 1).unwrap();
    assert_eq!(oom_adj(rig), 200);
    post(rig, key(1), news("update")).unwrap();
    rig.event(|m, env| m.notifications.cancel(env, &key(1)));
    rig.event(|m, env| m.notifications.cancel_all(env, &Poster::new(APP, 0)));
    assert_eq!(rig.event(|m, env| m.dismiss_notification(env, &owner(), &key(1))), Ok(false));
    assert!(delete_channel(rig).is_err());
    assert_eq!(rig.run(), ["ear: +1 A", "ear: +1 update"]);

    enter(rig, APP, "A", 2).unwrap();
    leave(rig, "A", false);
    assert_eq!(rig.run(), ["ear: +2 A", "ear: -1 APP_CANCEL", "ear: +2 A"]);
    assert_eq!(oom_adj(rig), 500);
    assert_eq!(rig.event(|m, env| m.dismiss_notification(env, &owner(), &key(2))), Ok(true));
}

#[test]
fn entering_does_not_start_the_service() {
    let rig = &mut rig();
    let (target, connection) = (service(APP, "A"), rig.binder("client"));
    let flags = BindFlags::AUTO_CREATE;
    let request = BindRequest { target, connection: connection.clone(), flags, activity: None };
    rig.event(|m, env| m.services.bind_service(env, &owner(), request, true)).unwrap();
    rig.run();
    enter(rig, APP, "A", 1).unwrap();
    rig.event(|m, env| m.services.unbind_service(env, &owner(), &connection)).unwrap();
    assert_eq!(rig.run(), ["ear: +1 A", "ear: -1 APP_CANCEL", "A.onUnbind", "A.onDestroy"]);
}

#[test]
fn a_shared_notification_goes_with_the_last_service() {
    let rig = &mut running(&["A", "B"]);
    enter(rig, APP, "A", 1).unwrap();
    enter(rig, APP, "B", 1).unwrap();
    leave(rig, "A", true);
    assert_eq!(rig.run(), ["ear: +1 A", "ear: +1 B"]);
    rig.kill(APP);
    assert_eq!(rig.run(), ["ear: -1 APP_CANCEL"]);
}

#[test]
fn entering_needs_an_id_and_the_permission_but_not_to_be_seen() {
    let rig = &mut running(&["A"]);
    start(rig, MODERN, "A", false);
    rig.run();
    assert!(enter(rig, APP, "A", 0).unwrap_err().message().contains("the id 0"));
    assert!(enter(rig, MODERN, "A", 1).unwrap_err().message().contains("FOREGROUND_SERVICE"));
    assert_eq!(oom_adj(rig), 500);
    set_importance(rig, &owner(), Importance::NONE).unwrap();
    enter(rig, APP, "A", 1).unwrap();
    assert_eq!(rig.run(), NOTHING);
    assert_eq!(oom_adj(rig), 200);
}

#[test]
fn a_service_that_is_started_for_the_foreground_must_enter_it() {
    let rig = &mut rig();
    start(rig, APP, "A", true);
    rig.run();
    enter(rig, APP, "A", 1).unwrap();
    start(rig, APP, "A", true);
    rig.run();
    assert_eq!(rig.next_timer(), None);

    start(rig, APP, "B", true);
    rig.run();
    // The process is spared for the sake of the other service.
    assert_eq!(rig.run_next_timer(), ["B.onDestroy"]);
    assert!(rig.logged("did not then call Service.startForeground(): org.app/.B"));
}
