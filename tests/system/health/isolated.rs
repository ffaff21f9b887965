//! Services with `isolatedProcess`.

use bindery_proto::Intent;

use super::*;
use crate::harness::wait_for_exit;
use crate::services::Connection;

fn isolated(system: &System) -> Vec<Value> {
    system.wait_idle();
    let is_isolated = |row: &Value| (99_000..=99_999).contains(&row["uid"].as_i64().unwrap());
    dump(system, &["processes"]).into_iter().filter(is_isolated).collect()
}

#[test]
fn each_run_has_a_new_process_and_uid_that_end_with_the_service() {
    let system = boot(&[], &["org.a"]);
    ring(&system, "org.a");
    let (main, mut uids) = (system.pid_of("org.a"), Vec::new());
    let hermit = Intent::new().component(&component("org.a", "Hermit")).unwrap();
    for _ in 0..2 {
        system.clear_logs();
        let connection = Connection::to_intent(&system, &hermit);
        connection.connected().ping().unwrap();
        let [process] = &isolated(&system)[..] else { panic!("not one isolated process") };
        assert!(!system.callbacks().contains(&"Orders.onCreate".to_owned()));
        uids.push(process["uid"].clone());

        connection.unbind(&system);
        assert_eq!(system.wait_for_callback("Hermit.onDestroy").pid, pid_in(process));
        wait_for_exit(pid_in(process));
        assert_eq!(last_exit(&system)["description"], "isolated not needed");
    }
    assert_ne!(uids[0], uids[1]);
    assert!(isolated(&system).is_empty());
    assert_eq!(system.pid_of("org.a"), main);
}

#[test]
fn it_has_none_of_its_apps_rights() {
    let system = boot(&[], &["org.a"]);
    for class in ["Worker", "Hermit"] {
        system.ok(&["am", "startservice", "-a", "rights", "-n", &component("org.a", class)]);
        system.wait_idle();
    }
    let all = "rights: [permission broadcast service provider exits]";
    assert_eq!(said(&system, "org.a"), [all, "rights: []"]);
}

#[test]
fn it_comes_back_after_a_kill_and_its_crashes_do_not_make_its_app_bad() {
    let system = boot(&["deadline.service-restart=1ms"], &["org.a"]);
    let hermit = component("org.a", "Hermit");
    system.ok(&["am", "startservice", &hermit]);
    let first = isolated(&system).remove(0);
    system.clear_logs();
    kill(&system, "org.a");
    system.wait_for_callback("Hermit.onStartCommand");
    assert_ne!(isolated(&system)[0]["uid"], first["uid"]);

    system.ok(&["am", "startservice", "-a", "panic", "-n", &hermit]);
    system.wait_for_log("its process keeps crashing");
    ring(&system, "org.a");
    assert!(isolated(&system).is_empty() && system.pid_of("org.a").is_some());
}
