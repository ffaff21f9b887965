//! `bindery pm` against a running system.

mod bad_zips;
mod samples;
mod zips;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{self, System, manifest};

const MAIN: &str = r#"<activity android:name=".Main"><intent-filter>
    <action android:name="android.intent.action.MAIN"/>
    <category android:name="android.intent.category.LAUNCHER"/>
</intent-filter></activity>"#;

fn write(folder: &Path, name: &str, content: &str) -> String {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, content).unwrap();
    path.to_str().unwrap().to_owned()
}

fn write_program(folder: &Path, name: &str, content: &str) {
    let path = write(folder, name, content);
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

fn describe(system: &System, package: &str) -> Value {
    system.json(&["dumpsys", "package", package, "--json"])[0].take()
}

fn path_in<'a>(description: &'a Value, field: &str) -> &'a Path {
    Path::new(description[field].as_str().unwrap())
}

#[track_caller]
fn failure(system: &System, args: &[&str]) -> String {
    let output = system.run(args);
    assert_eq!((output.status, &*output.stdout), (1, ""), "{output:?}");
    output.stderr
}

/// Starts the package's activity, and returns its process.
fn launch(system: &System, package: &str) -> i32 {
    system.ok(&["am", "start", "-W", "-n", &format!("{package}/.Main")]);
    system.pid_of(package).unwrap()
}

#[test]
fn inspect_needs_no_system_and_keeps_warnings_out_of_its_json() {
    let folder = tempfile::tempdir().unwrap();
    let text = manifest("", &format!("{MAIN}<nav-graph/>"));
    let file = write(folder.path(), "m.xml", &text);

    let output = harness::bindery(&["pm", "inspect", &file, "--package", "org.a", "--json"]);
    let expected = json!({"package": "org.a", "components": [{
        "kind": "activity", "name": "org.a.Main", "process": "org.a", "exported": true,
        "authorities": [], "actions": ["android.intent.action.MAIN"],
        "enabled": true, "permission": null,
    }]});
    assert_eq!(serde_json::from_str::<Value>(&output.stdout).unwrap(), expected);
    assert_eq!(output.stderr, format!("Warning: {file}:5:28: <nav-graph> is ignored\n"));

    let output = harness::bindery(&["pm", "inspect", &file]);
    assert!(output.status == 1 && output.stderr.contains("--package"), "{output:?}");
}

#[test]
fn a_broken_manifest_is_located_and_installs_nothing() {
    let system = System::boot();
    let file = write(system.scratch(), "m.xml", &manifest("org.a", "<activity>"));
    let message = failure(&system, &["pm", "install", "--stand-in", &file]);
    let expected = format!("Failure [INSTALL_PARSE_FAILED_MANIFEST_MALFORMED: {file}:2:26: ");
    assert!(message.starts_with(&expected), "{message}");
    assert_eq!(system.ok(&["pm", "list", "packages"]), "");
}

#[test]
fn a_folder_is_copied_and_outlasts_the_daemon_and_its_source() {
    let mut system = System::boot();
    let folder = system.scratch().join("my app");
    let install = ["pm", "install", folder.to_str().unwrap()];
    write(&folder, "AndroidManifest.xml", &manifest("org.a", MAIN));
    write(&folder, "assets/deep/note.txt", "hello");
    assert!(failure(&system, &install).contains("has no executable file"));
    write_program(&folder, "one", "program");
    write_program(&folder, "two", "program");
    assert!(failure(&system, &install).contains("are both executable"));
    fs::remove_file(folder.join("two")).unwrap();
    assert_eq!(system.ok(&install), "Success\n");
    assert!(failure(&system, &install).starts_with("Failure [INSTALL_FAILED_ALREADY_EXISTS"));

    let before = describe(&system, "org.a");
    fs::remove_dir_all(&folder).unwrap();
    system.reboot();
    assert_eq!(describe(&system, "org.a"), before);
    let code_dir = path_in(&before, "code_dir");
    assert_eq!(fs::read_to_string(code_dir.join("assets/deep/note.txt")).unwrap(), "hello");
    assert_eq!(system.ok(&["pm", "path", "org.a"]), format!("package:{}\n", code_dir.display()));
    assert_eq!(system.ok(&["pm", "list", "packages", "-U"]), "package:org.a uid:10000\n");
    assert_eq!(system.ok(&["pm", "list", "packages", "other"]), "");
}

#[test]
fn each_change_ends_the_packages_processes_before_it_returns() {
    let system = System::boot();
    let camera = "android.permission.CAMERA";
    let uses = format!(r#"<uses-permission android:name="{camera}"/><application>"#);
    let text = manifest("org.a", MAIN).replace("<application>", &uses);
    let file = write(system.scratch(), "m.xml", &text);
    system.ok(&["pm", "install", "--stand-in", &file]);
    assert_eq!(system.ok(&["pm", "grant", "org.a", camera]), "");
    assert_eq!(describe(&system, "org.a")["granted_permissions"], json!([camera]));
    let data = path_in(&describe(&system, "org.a"), "data_dir").to_owned();
    write(&data, "note", "");

    let changes: [(&[&str], &str, bool); 5] = [
        (&["pm", "install", "-r", "--stand-in", &file], "Success\n", true),
        (&["pm", "revoke", "org.a", camera], "", true),
        (&["pm", "disable", "org.a"], "Package org.a new state: disabled\n", true),
        (&["pm", "clear", "org.a"], "Success\n", false),
        (&["pm", "uninstall", "org.a"], "Success\n", false),
    ];
    for (change, answer, keeps_data) in changes {
        system.ok(&["pm", "enable", "org.a"]);
        let pid = launch(&system, "org.a");
        assert_eq!(system.ok(change), answer);
        assert!(!Path::new(&format!("/proc/{pid}")).exists(), "{change:?}");
        assert_eq!(data.join("note").exists(), keeps_data, "{change:?}");
    }
    assert!(!data.exists());
    assert!(failure(&system, &["pm", "uninstall", "org.a"]).starts_with("Failure [DELETE_FAILED"));
    assert!(failure(&system, &["pm", "clear", "org.a"]).starts_with("Failed\n"));
    assert!(failure(&system, &["pm", "path", "org.a"]).contains("not installed"));
}

#[test]
fn an_install_can_grant_and_an_uninstall_can_keep_the_data() {
    let system = System::boot();
    let uses = r#"<uses-permission android:name="android.permission.CAMERA"/>"#;
    let file = write(system.scratch(), "m.xml", &harness::manifest_with("", uses, MAIN));
    let install = ["pm", "install", "-g", "--stand-in", &file, "--package", "org.a"];
    system.ok(&install);
    let package = describe(&system, "org.a");
    assert_eq!(package["granted_permissions"], json!(["android.permission.CAMERA"]));
    let listed = format!("package:{}=org.a\n", path_in(&package, "code_dir").display());
    assert_eq!(system.ok(&["pm", "list", "packages", "-f"]), listed);

    launch(&system, "org.a");
    system.ok(&["stand-in", "org.a/.Main", "write-file", "note", "kept"]);
    assert_eq!(system.ok(&["pm", "uninstall", "-k", "org.a"]), "Success\n");
    assert_eq!(system.ok(&["pm", "list", "packages"]), "");
    system.ok(&install);
    launch(&system, "org.a");
    assert_eq!(system.ok(&["stand-in", "org.a/.Main", "read-file", "note"]), "kept");
}

#[test]
fn queries_follow_what_is_enabled() {
    let system = System::boot();
    let filter = r#"<intent-filter><action android:name="go"/></intent-filter>"#;
    let others = format!(
        r#"<service android:name=".S">{filter}</service><receiver android:name=".R">{filter}</receiver>"#
    );
    system.install_stand_in(&manifest("org.a", &format!("{MAIN}{others}")));
    let resolve = ["pm", "resolve-activity", "--brief", "org.a"];
    let ranking = "priority=0 preferredOrder=0 match=0x108000 specificIndex=-1 isDefault=false";
    assert_eq!(system.ok(&resolve), format!("{ranking}\norg.a/.Main\n"));
    assert_eq!(system.ok(&["pm", "query-services", "--components", "-a", "go"]), "org.a/.S\n");
    let receivers = system.ok(&["pm", "query-receivers", "--brief", "-a", "go"]);
    assert_eq!(
        receivers,
        format!("1 receivers found:\n  Receiver #0:\n    {ranking}\n    org.a/.R\n")
    );
    assert_eq!(system.ok(&["pm", "query-activities", "-a", "go"]), "No activities found\n");

    let answer = system.ok(&["pm", "disable", "org.a/.Main"]);
    assert_eq!(answer, "Component {org.a/org.a.Main} new state: disabled\n");
    assert_eq!(system.run(&resolve).stdout, "No activity found\n");
    assert_ne!(system.run(&["am", "start", "-n", "org.a/.Main"]).status, 0);
    system.ok(&["pm", "default-state", "org.a/.Main"]);
    launch(&system, "org.a");
    assert!(failure(&system, &["pm", "enable", "org.a/.Typo"]).contains("does not exist"));
}

#[test]
fn other_apps_hear_of_installs_and_stay_launched_across_a_restart() {
    let mut system = System::boot();
    let receiver = r#"<receiver android:name=".Watcher"><intent-filter>
        <action android:name="android.intent.action.PACKAGE_ADDED"/>
        <data android:scheme="package" android:ssp="org.b"/>
    </intent-filter></receiver>"#;
    system.install_stand_in(&manifest("org.a", &format!("{MAIN}{receiver}")));
    assert_eq!(describe(&system, "org.a")["stopped"], true);
    launch(&system, "org.a");
    system.shutdown();
    system.reboot();

    system.install_stand_in(&manifest("org.b", ""));
    system.wait_for_callback("Watcher.onReceive");
}
