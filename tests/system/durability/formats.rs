//! Stored systems of other releases, and damaged ones.

use std::env;
use std::process::Command;

use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::harness::{self, command_in};

/// Runs `tests/stored/build`, with the release that `BINDERY_EARLIER` names or else with this one.
fn stored_system() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let release = env::var_os("BINDERY_EARLIER").unwrap_or(env!("CARGO_BIN_EXE_bindery").into());
    let mut script = Command::new(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/build"));
    script.arg(release).arg(folder.path().join("built"));
    let output = harness::finish(script);
    assert_eq!(output.status, 0, "{output:#?}");
    // As if it had been kept in an archive, and unpacked somewhere else.
    fs::rename(folder.path().join("built"), folder.path().join("kept")).unwrap();
    folder
}

#[test]
fn the_stored_system_opens_with_all_that_was_in_it() {
    let folder = stored_system();
    let kept = |name: &str| folder.path().join("kept").join(name).to_str().unwrap().to_owned();
    let system = System::boot_in(kept("home"));
    let describe = |package| system.json(&["dumpsys", "package", package, "--json"])[0].take();

    assert!(system.wait_for_log("onStartJob id=7").message.contains("url=a:b"));
    system.wait_for_callback("Locked.onResume");
    let policy = json!({
        "device_owner": "org.stored.used",
        "lock_task_packages": ["org.stored.used"],
        "lock_task_features": ["system-info"],
        "permission_policy": "auto-deny",
        "lock_task_state": "locked",
        "locked_activity": "org.stored.used/org.stored.used.Locked",
    });
    assert_eq!(system.json(&["dumpsys", "device_policy", "--json"]), policy);
    system.ok(&["am", "task", "lock", "stop"]);
    system.ok(&["am", "task", "focus", "5"]);
    assert!(system.wait_for_log("onCreate generation=42").message.contains("act=open dat=a:b"));

    assert!(system.ok(&["pm", "list", "users"]).contains("10:Guest"));
    assert!(system.run(&["pm", "create-user", "Third"]).stderr.contains("limit.users is 2"));
    assert_eq!(system.ok(&["pm", "list", "packages", "--user", "10"]), "package:org.stored.used\n");

    let used = describe("org.stored.used");
    assert_eq!((&used["uid"], &used["stopped"]), (&json!(10_000), &json!(false)));
    assert_eq!(used["granted_permissions"], json!([CAMERA]));
    assert_eq!(used["receivers"][0]["enabled"], false);
    system.ok(&["am", "startservice", "org.stored.used/.Worker"]);
    system.wait_idle();
    let note = system.ok(&["stand-in", "org.stored.used/.Worker", "read-file", "note"]);
    assert_eq!(note, "kept since the first release");

    system.ok(&["bmgr", "restore", "org.stored.used"]);
    let draft = system.home().join("data/0/org.stored.used/files/draft");
    assert_eq!(fs::read_to_string(draft).unwrap(), "as it was backed up");
    let channel = &system.json(&["dumpsys", "notification", "--json"])["channels"][0];
    assert_eq!((&channel["id"], &channel["name"]), (&json!("stored"), &json!("Kept")));
    let grant = &system.json(&["dumpsys", "activity", "permissions", "--json"])[0];
    assert_eq!((&grant["uri"], &grant["uid"]), (&json!("content://stored/1"), &json!(10_000)));

    let configuration =
        "locale=de\norientation=portrait\nuiMode=night\nfontScale=1.5\ndensity=240\n";
    assert_eq!(system.ok(&["am", "config"]), configuration);
    assert_eq!(system.ok(&["wm", "brightness"]), "60\n");
    system.ok(&["am", "config", "--reset"]);
    assert_eq!(system.ok(&["wm", "size"]), "Physical size: 1280x720\n");
    let report = &system.json(&["dumpsys", "dropbox", "--json"])[0];
    if system.home().join("dropbox").exists() || env::var_os("BINDERY_EARLIER").is_none() {
        assert_eq!(
            (&report["tag"], &report["package"]),
            (&json!("crash"), &json!("org.stored.used"))
        );
    }

    let signed = describe("org.stored.signed");
    assert_eq!(signed["signer"], system.ok(&["key", "show", &kept("release.key")]).trim());
    assert_eq!(signed["version_name"], "release 1");
    let asset = Path::new(signed["code_dir"].as_str().unwrap()).join("assets/version");
    assert_eq!(fs::read_to_string(asset).unwrap(), "asset 1\n");
    system.ok(&["pm", "install", "-r", &kept("update.zip")]);
    assert_eq!(describe("org.stored.signed")["version_name"], "release 2");

    let older = write_app(system.scratch(), "org.stored.gone", 2);
    let refusal = system.run(&["pm", "install", older.to_str().unwrap()]).stderr;
    assert!(refusal.contains("has versionCode 3"), "{refusal}");
    system.ok(&["pm", "install", &kept("gone.zip")]);
    let gone = describe("org.stored.gone");
    assert_eq!((&gone["uid"], &gone["signer"]), (&json!(10_002), &json!("owner")));

    let note = super::note(&system, "org.stored.updated");
    if note.exists() {
        let earlier = &system.json(&["dumpsys", "rollback", "--json"])["committed"][0];
        assert_eq!(earlier["packages"][0]["from_version"], 2);
        system.ok(&["pm", "rollback-app", "org.stored.updated"]);
        assert_eq!(describe("org.stored.updated")["version_name"], "release 1");
        assert_eq!(fs::read_to_string(note).unwrap(), "data 1\n");
    }

    install_saver(&system);
    let preferences = system.home().join("data/0/org.saver/shared_prefs");
    fs::create_dir(&preferences).unwrap();
    fs::copy(kept("saved.xml"), preferences.join("saved.xml")).unwrap();
    system.ok(&["am", "startservice", "-n", SAVER, "-a", "more"]);
    system.wait_for_log("Committed more");
    assert!(saved_preferences(&system).contains(r#"<int name="starts" value="41""#));
}

#[test]
fn a_damaged_or_newer_file_is_named_and_left_as_it_is() {
    let folder = stored_system();
    let home = folder.path().join("kept/home");
    let package = home.join("packages/org.stored.signed");
    let mut entries = fs::read_dir(&package).unwrap().map(|entry| entry.unwrap().path());
    let code = entries.find(|path| path.is_dir()).unwrap();
    let (record, users) = (package.join("state.json"), home.join("users.json"));
    let (table, config) = (code.join("resources.table"), home.join("bindery.conf"));

    type Edit = fn(&[u8]) -> Vec<u8>;
    let emptied: Edit = |_| Vec::new();
    let halved: Edit = |bytes| bytes[..bytes.len() / 2].to_vec();
    let zeroed: Edit = |bytes| vec![0; bytes.len()];
    let newer: Edit = |bytes| {
        let text = String::from_utf8_lossy(bytes);
        text.replace("\"format\": 1", "\"format\": 2").replace("format = 1", "format = 2").into()
    };
    let newer_table: Edit = |bytes| [&bytes[..4], &[2], &bytes[5..]].concat();
    let too_new = "has format 2 and this release reads up to 1; use a newer one";

    for (file, edit, name, words) in [
        (&record, emptied, "state.json", "is damaged"),
        (&record, halved, "state.json", "is damaged"),
        (&record, zeroed, "state.json", "is damaged"),
        (&record, newer, "state.json", too_new),
        (&users, emptied, "users.json", "restore the file"),
        (&users, halved, "users.json", "restore the file"),
        (&users, newer, "users.json", too_new),
        (&home.join("notification-channels.json"), newer, "notification-channels.json", too_new),
        (&home.join("uri-grants.json"), newer, "uri-grants.json", too_new),
        (&home.join("configuration.json"), newer, "configuration.json", too_new),
        (&home.join("device_policy.json"), halved, "device_policy.json", "restore the file"),
        (&home.join("device_policy.json"), newer, "device_policy.json", too_new),
        (&home.join("jobs.json"), newer, "jobs.json", too_new),
        (&home.join("tasks.json"), newer, "tasks.json", too_new),
        (&code.join("AndroidManifest.xml"), halved, "AndroidManifest.xml", "is damaged"),
        (&table, zeroed, "org.stored.signed", "is damaged"),
        (&table, newer_table, "org.stored.signed", "has format 2"),
        (&config, zeroed, "bindery.conf", "save it as UTF-8"),
        (&config, newer, "bindery.conf", too_new),
    ] {
        let sound = fs::read(file).unwrap();
        fs::write(file, edit(&sound)).unwrap();
        let output = harness::finish(command_in(&home, &["boot", "--until-stdin-closes"]));
        let is_clear = output.stderr.contains(name) && output.stderr.contains(words);
        assert!(output.status == 1 && is_clear, "{file:?}, not {words:?}: {output:?}");
        assert_eq!(fs::read(file).unwrap(), edit(&sound), "{file:?}");
        fs::write(file, sound).unwrap();
    }

    let system = System::boot_in(home);
    let listed = system.ok(&["pm", "list", "packages"]).replace("package:org.stored.updated\n", "");
    assert_eq!(listed, "package:org.stored.signed\npackage:org.stored.used\n");
}

#[test]
fn damaged_preferences_are_reported_and_kept_and_newer_ones_are_never_written() {
    let system = System::boot();
    install_saver(&system);
    let commit = |text| system.ok(&["am", "startservice", "-n", SAVER, "-a", text]);
    commit("first");
    system.wait_for_log("Committed first");
    let file = system.home().join("data/0/org.saver/shared_prefs/saved.xml");

    fs::write(&file, "<map><string name=").unwrap();
    commit("second");
    system.wait_for_log("Committed second");
    assert!(system.wait_for_log("it counts as empty").message.contains("saved.xml"));
    let kept = fs::read_to_string(file.with_added_extension("damaged")).unwrap();
    assert_eq!(kept, "<map><string name=");

    fs::write(&file, r#"<map format="2"/>"#).unwrap();
    commit("third");
    system.wait_for_log("format 2");
    system.wait_idle();
    assert_eq!(saved_preferences(&system), r#"<map format="2"/>"#);
}
