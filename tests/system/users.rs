//! Users: their commands, what each has of its own, and who may cross between them.

use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::{Intent, IntentFilter};

use crate::harness::{System, manifest, wait_for_exit};

const SYNC: &str = "org.a/.Sync";
const ACROSS: &str = "android.permission.INTERACT_ACROSS_USERS";
const ACROSS_FULL: &str = "android.permission.INTERACT_ACROSS_USERS_FULL";

fn requesting(manifest: &str) -> String {
    let request = |name| format!(r#"<uses-permission android:name="{name}"/>"#);
    manifest.replace("<application", &(request(ACROSS) + &request(ACROSS_FULL) + "<application"))
}

/// A stand-in, and user 10, who is running in the background.
fn boot() -> System {
    let system = System::boot();
    system.install_stand_in(&requesting(&manifest(
        "org.a",
        r#"<activity android:name=".Main"/>
           <service android:name=".Sync" android:exported="true"/>
           <service android:name=".Single" android:singleUser="true"/>
           <receiver android:name=".Listener" android:exported="true"/>"#,
    )));
    assert_eq!(system.ok(&["pm", "create-user", "Gäst"]), "Success: created user id 10\n");
    system.ok(&["am", "start-user", "10"]);
    system
}

#[track_caller]
fn start_service(system: &System, user: &str, service: &str) {
    system.ok(&["am", "startservice", "--user", user, "-n", service]);
    system.wait_idle();
}

/// The uid and pid of each of org.a's processes, by uid.
fn processes(system: &System) -> Vec<(i64, i32)> {
    let all = system.json(&["dumpsys", "activity", "processes", "--json"]);
    let mut found = Vec::new();
    for process in all.as_array().unwrap().iter().filter(|it| it["package"] == "org.a") {
        let pid = process["pid"].as_i64().unwrap().try_into().unwrap();
        found.push((process["uid"].as_i64().unwrap(), pid));
    }
    found.sort_unstable();
    found
}

fn uids(system: &System) -> Vec<i64> {
    processes(system).into_iter().map(|(uid, _)| uid).collect()
}

#[track_caller]
fn assert_refused(system: &System, args: &[&str], why: &str) {
    let output = system.run(args);
    assert!(output.status == 1 && output.stderr.contains(why), "{output:?}");
}

#[test]
fn users_outlast_a_reboot_and_an_id_is_never_used_again() {
    let mut system = boot();
    let list = "Users:\n\tUserInfo{0:Owner:13} running\n\tUserInfo{10:Gäst:10}";
    assert_eq!(system.ok(&["pm", "list", "users"]), format!("{list} running\n"));
    system.reboot();
    assert_eq!(system.ok(&["pm", "list", "users"]), format!("{list}\n"));

    assert_eq!(system.ok(&["pm", "remove-user", "10"]), "Success: removed user\n");
    assert_refused(&system, &["pm", "remove-user", "10"], "There is no user 10");
    assert_refused(&system, &["am", "switch-user", "10"], "There is no user 10");
    assert_refused(&system, &["pm", "remove-user", "0"], "always runs");
    assert_refused(&system, &["pm", "create-user", ""], "1 to 100 characters");
    assert_eq!(system.ok(&["pm", "create-user", "Next"]), "Success: created user id 11\n");
}

#[test]
fn each_user_has_its_own_uid_processes_services_and_data() {
    let system = boot();
    for user in ["0", "10"] {
        start_service(&system, user, SYNC);
        system.ok(&["stand-in", "--user", user, SYNC, "write-file", "note", user]);
    }
    assert_eq!(uids(&system), [10_000, 1_010_000]);
    for user in ["0", "10"] {
        assert_eq!(system.ok(&["stand-in", "--user", user, SYNC, "read-file", "note"]), user);
    }

    system.ok(&["am", "stopservice", "--user", "0", "-n", SYNC]);
    let (first, second) = (processes(&system)[0], processes(&system)[1]);
    assert_eq!(system.wait_for_callback("Sync.onDestroy").pid, first.1);
    system.ok(&["stand-in", "--user", "10", SYNC, "read-file", "note"]);

    system.ok(&["pm", "remove-user", "10"]);
    wait_for_exit(second.1);
    assert_eq!(processes(&system), [first]);
    assert!(!system.home().join("data/10").exists());
    assert!(system.home().join("data/0/org.a/files/note").exists());
}

#[test]
fn a_switch_stops_the_former_users_activity_and_a_switch_back_resumes_it() {
    let system = boot();
    system.ok(&["am", "start", "-W", "-n", "org.a/.Main"]);
    let first = system.wait_for_callback("Main.onResume");
    system.ok(&["am", "switch-user", "10"]);
    assert_eq!(system.ok(&["am", "get-current-user"]), "10\n");
    assert_eq!(system.wait_for_callback("Main.onStop").pid, first.pid);
    assert_refused(&system, &["pm", "remove-user", "10"], "is in the foreground");

    system.ok(&["am", "start", "-W", "-n", "org.a/.Main"]);
    assert_eq!(uids(&system), [10_000, 1_010_000]);
    system.wait_idle();
    system.clear_logs();
    system.ok(&["am", "switch-user", "0"]);
    let again = system.wait_for_callback("Main.onResume");
    assert_eq!((again.pid, again.instance), (first.pid, first.instance));
    assert_ne!(system.wait_for_callback("Main.onStop").pid, first.pid);
}

#[test]
fn a_stopped_users_services_end_and_cannot_start() {
    let system = boot();
    start_service(&system, "10", SYNC);
    system.ok(&["am", "stop-user", "10"]);
    system.wait_idle();
    assert_refused(&system, &["am", "startservice", "--user", "10", "-n", SYNC], "10 is stopped");
    assert!(uids(&system).is_empty());

    system.ok(&["am", "start-user", "10"]);
    start_service(&system, "10", SYNC);
    assert_eq!(uids(&system), [1_010_000]);
}

#[test]
fn sticky_broadcasts_are_kept_for_each_user() {
    let system = boot();
    let manager = system.activity_manager();
    let sticky = |user| {
        let filter = IntentFilter::new().action("level");
        let found = manager.register_receiver(None, None, &filter, None, true, user).unwrap();
        found.map(|intent| intent.get_extra::<i32>("for").unwrap())
    };
    for user in [10, 0] {
        assert_eq!(sticky(user), None);
        let intent = Intent::new().action("level").extra("for", user);
        let request = BroadcastRequest { intent, sticky: true, ..BroadcastRequest::default() };
        manager.broadcast_intent(&request, user).unwrap();
    }
    assert_eq!((sticky(0), sticky(10)), (Some(0), Some(10)));
}

#[test]
fn a_single_user_service_runs_in_user_0_for_all() {
    let system = boot();
    let start = ["am", "startservice", "--user", "10", "-n", "org.a/.Single"];
    assert_refused(&system, &start, "requests FLAG_SINGLE_USER");
    system.ok(&["pm", "grant", "org.a", ACROSS]);
    start_service(&system, "10", "org.a/.Single");
    start_service(&system, "0", "org.a/.Single");
    assert_eq!(uids(&system), [10_000]);
    system.wait_for_log("org.a/org.a.Single onStartCommand id=2");
}

#[test]
fn an_app_needs_a_permission_to_cross_users() {
    let system = boot();
    let crosser = manifest("test.users", r#"<service android:name=".Crosser"/>"#);
    system.install_test_app(&requesting(&crosser));
    let cross = |way| {
        system.clear_logs();
        system.ok(&["am", "startservice", "-a", way, "-n", "test.users/.Crosser"]);
        system.wait_idle();
        system.wait_for_log("Crossing: ").message
    };
    assert!(cross("broadcast").contains(ACROSS));
    assert!(cross("manage").contains("requires android.permission.MANAGE_USERS"));

    system.ok(&["pm", "grant", "test.users", ACROSS]);
    assert!(cross("service").contains(ACROSS_FULL));
    assert!(uids(&system).is_empty());
    assert_eq!(cross("broadcast"), "Crossing: done");
    assert_eq!(
        processes(&system),
        [(1_010_000, system.wait_for_callback("Listener.onReceive").pid)]
    );

    system.ok(&["pm", "grant", "test.users", ACROSS_FULL]);
    assert_eq!(cross("service"), "Crossing: done");
    assert_eq!(processes(&system), [(1_010_000, system.wait_for_callback("Sync.onCreate").pid)]);
}
