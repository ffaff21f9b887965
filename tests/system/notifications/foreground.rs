//! Foreground services.

use super::*;

fn oom_adj(system: &System) -> Value {
    system.wait_idle();
    system.json(&["dumpsys", "activity", "processes", "--json"])[0]["oom_adj"].clone()
}

#[test]
fn it_is_perceptible_and_shows_its_notification_until_it_leaves_or_dies() {
    let system = &boot();
    let enter = |id: i32| tell(system, order(MAKER, "enter").extra("id", id));
    assert!(enter(0).unwrap_err().contains("the id 0"));
    enter(1).unwrap();
    assert_eq!(oom_adj(system), 200);
    system.ok(&["am", "kill", MAKER]);
    assert_eq!(shown(system, "notifications")[0]["foreground_service"], true);

    tell(system, order(MAKER, "leave")).unwrap();
    assert_eq!(oom_adj(system), 500);
    assert!(shown(system, "notifications").is_empty());
    enter(2).unwrap();
    kill(system, MAKER);
    assert!(shown(system, "notifications").is_empty());
}

#[test]
fn one_that_does_not_enter_as_promised_is_not_responding() {
    let system = &boot_with(&["deadline.start-foreground=1ms"]);
    let start = order(MAKER, "start-foreground").extra("intent", order(MAKER, "idle"));
    system.activity_manager().start_service(None, &start, None, 0).unwrap();
    system.wait_for_log("did not then call Service.startForeground()");
    system.wait_idle();
    assert_eq!(system.pid_of(MAKER), None);
}

#[test]
fn the_command_makes_the_same_promise() {
    let system = boot_with(&["deadline.start-foreground=1ms"]);
    let service = r#"<service android:name=".Idle"/>"#;
    system.install_stand_in(&crate::harness::manifest("org.a", service));
    system.ok(&["am", "start-foreground-service", "-n", "org.a/.Idle"]);
    system.wait_for_log("did not then call Service.startForeground()");
}
