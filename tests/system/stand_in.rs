//! The `stand-in` command.

use crate::harness::{System, manifest, wait_for_exit};

const MAIN: &str = "org.a/.Main";
const SYNC: &str = "org.a/.Sync";

fn boot() -> System {
    let system = System::boot();
    system.install_stand_in(&manifest(
        "org.a",
        r#"<activity android:name=".Main"/> <activity android:name=".Picker"/>
           <service android:name=".Sync" android:process=":sync"/>
           <receiver android:name=".Listener"/>
           <provider android:name=".Store" android:authorities="store" android:process=":sync"/>"#,
    ));
    system.ok(&["am", "start", "-W", "-n", MAIN]);
    system
}

#[track_caller]
fn act(system: &System, component: &str, verb: &[&str]) -> String {
    let output = system.ok(&[&["stand-in", component], verb].concat());
    system.wait_idle();
    output
}

#[track_caller]
fn refusal(system: &System, component: &str, verb: &[&str]) -> String {
    let output = system.run(&[&["stand-in", component], verb].concat());
    assert_eq!((output.status, output.stdout.as_str()), (1, ""), "{output:?}");
    output.stderr
}

#[test]
fn an_activity_starts_another_and_gets_its_result() {
    let system = boot();
    act(&system, MAIN, &["start-activity", "--request", "4", "-n", "org.a/.Picker"]);
    act(&system, "org.a/.Picker", &["finish", "--result", "-1"]);
    system.wait_for_log("org.a/org.a.Main onActivityResult request=4 result=-1");
}

#[test]
fn the_newest_instance_acts_and_keeps_its_state() {
    let system = boot();
    act(&system, MAIN, &["start-activity", "-n", MAIN]);
    let lifecycle = system.lifecycle();
    let newest = lifecycle.iter().rfind(|it| it.short() == "Main.onCreate").unwrap().instance;

    act(&system, MAIN, &["recreate"]);
    assert_eq!(system.wait_for_callback("Main.onDestroy").instance, newest);
    system.wait_for_log("onCreate generation=1");
}

#[test]
fn a_binding_without_create_waits_for_a_start() {
    let system = boot();
    act(&system, MAIN, &["bind-service", "--no-create", "-n", SYNC]);
    assert_eq!(system.pid_of("org.a:sync"), None);
    act(&system, MAIN, &["start-service", "-n", SYNC]);
    system.wait_for_callback("Main.onServiceConnected");

    act(&system, MAIN, &["unbind-service"]);
    system.wait_for_callback("Sync.onUnbind");
    assert!(refusal(&system, MAIN, &["unbind-service"]).contains("Service not registered"));

    act(&system, MAIN, &["stop-service", "-n", SYNC]);
    system.wait_for_callback("Sync.onDestroy");
    assert!(refusal(&system, MAIN, &["stop-service", "-n", SYNC]).contains("was not running"));
}

#[test]
fn a_service_acts_too_but_is_no_activity() {
    let system = boot();
    act(&system, MAIN, &["start-service", "-n", SYNC]);
    act(&system, SYNC, &["broadcast", "-n", "org.a/.Listener"]);
    system.wait_for_callback("Listener.onReceive");

    let outside = refusal(&system, SYNC, &["start-activity", "-n", "org.a/.Picker"]);
    assert!(outside.contains("from outside of an Activity"), "{outside}");
    assert!(refusal(&system, SYNC, &["recreate"]).contains("only an activity"));
    act(&system, SYNC, &["start-activity", "--activity-new-task", "-n", "org.a/.Picker"]);
    system.wait_for_callback("Picker.onResume");

    act(&system, SYNC, &["finish"]);
    system.wait_for_callback("Sync.onDestroy");
}

#[test]
fn queries_and_files_print_what_they_got() {
    let system = boot();
    assert_eq!(act(&system, MAIN, &["query", "content://store/notes"]), "No result found.\n");
    system.ok(&["content", "insert", "--uri", "content://store/notes", "--bind", "text:s:hi"]);
    let rows = act(&system, MAIN, &["query", "content://store/notes"]);
    assert!(rows.starts_with("Row: 0 ") && rows.contains("text=hi"), "{rows}");

    let longer_than_a_pipe = "é\n".repeat(30_000);
    act(&system, MAIN, &["write-file", "note", &longer_than_a_pipe]);
    assert_eq!(act(&system, MAIN, &["read-file", "note"]), longer_than_a_pipe);
    assert!(refusal(&system, MAIN, &["read-file", "absent"]).contains("files/absent"));
}

#[test]
fn block_and_panic_return_at_once() {
    let system = boot();
    act(&system, MAIN, &["start-service", "-n", SYNC]);
    system.ok(&["stand-in", SYNC, "block", "3600000"]);
    assert!(!system.activity_manager().wait_for_idle(50).unwrap().is_empty());
    let contexts = system.json(&["dumpsys", "contexts", "--json"]);
    assert_eq!(contexts.as_array().unwrap().len(), 2);

    system.ok(&["stand-in", MAIN, "panic"]);
    let report = system.wait_for_log("FATAL EXCEPTION: main");
    assert!(report.message.ends_with("the stand-in was told to panic"));
    wait_for_exit(report.pid);
}

#[test]
fn only_a_live_stand_in_can_act() {
    let system = boot();
    system.install_test_app(&manifest("org.real", r#"<activity android:name=".Main"/>"#));
    assert!(refusal(&system, "org.a/.Picker", &["finish"]).contains("no live instance"));
    assert!(refusal(&system, "org.absent/.Main", &["finish"]).contains("is not installed"));
    assert!(refusal(&system, "org.real/.Main", &["finish"]).contains("has code of its own"));
    assert_eq!(system.run(&["stand-in", MAIN, "broadcast"]).status, 2);
}
