//! `pack` and `key`, and installs and updates from zips.

use std::os::unix::fs::symlink;
use std::time::SystemTime;

use super::*;
use crate::harness::test_apps;

/// Makes the folder of an app, in which `assets/version` tells its version.
fn app(system: &System, version: u32) -> String {
    let folder = system.scratch().join(format!("app {version}"));
    let text = manifest("org.a", r#"<service android:name="test.durability.Saver"/>"#);
    let versioned = format!(r#"android:versionCode="{version}" package="#);
    write(&folder, "AndroidManifest.xml", &text.replace("package=", &versioned));
    write(&folder, "assets/version", &version.to_string());
    write_program(&folder, "app", "program");
    folder.to_str().unwrap().to_owned()
}

pub(super) fn new_key(system: &System, name: &str) -> String {
    let key = system.scratch().join(name).to_str().unwrap().to_owned();
    system.ok(&["key", "new", &key]);
    key
}

fn pack(system: &System, folder: &str, key: &str) -> String {
    let zip = format!("{folder}.zip");
    system.ok(&["pack", folder, "-o", &zip, "--key", key]);
    zip
}

#[test]
fn a_zip_installs_under_the_signer_of_its_key() {
    let system = System::boot();
    let (folder, key) = (app(&system, 1), new_key(&system, "key"));
    write(folder.as_ref(), "assets/deep/é ü.txt", "text");
    write(folder.as_ref(), "README", "no part of the app");
    let zip = pack(&system, &folder, &key);
    fs::remove_dir_all(folder).unwrap();

    let signer = system.ok(&["key", "show", &key]);
    assert_eq!(system.ok(&["key", "show", &zip]), signer);
    assert_eq!(system.json(&["pm", "inspect", &zip, "--json"])["package"], "org.a");
    assert_eq!(system.ok(&["pm", "install", &zip]), "Success\n");
    let package = describe(&system, "org.a");
    assert_eq!(package["signer"], signer.trim());
    let code_dir = path_in(&package, "code_dir");
    assert_eq!(fs::read_to_string(code_dir.join("assets/deep/é ü.txt")).unwrap(), "text");
    assert!(!code_dir.join("README").exists());
}

#[test]
fn the_same_files_and_key_give_the_same_zip() {
    let system = System::boot();
    let (folder, key) = (app(&system, 1), new_key(&system, "key"));
    let first = fs::read(pack(&system, &folder, &key)).unwrap();
    let asset = fs::File::open(Path::new(&folder).join("assets/version")).unwrap();
    asset.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    asset.set_permissions(fs::Permissions::from_mode(0o700)).unwrap();
    assert_eq!(fs::read(pack(&system, &folder, &key)).unwrap(), first);
}

#[test]
fn a_failed_pack_keeps_the_old_zip_and_a_key_is_never_replaced() {
    let system = System::boot();
    let (folder, key) = (app(&system, 1), new_key(&system, "key"));
    let zip = pack(&system, &folder, &key);
    let before = [&zip, &key].map(|file| fs::read(file).unwrap());
    assert_eq!(fs::metadata(&key).unwrap().permissions().mode() & 0o077, 0);

    assert!(failure(&system, &["key", "new", &key]).contains("never replaced"));
    assert_eq!(system.run(&["pack", &folder, "-o", &key, "--key", &key]).status, 2);
    let with_key = |key: &str| failure(&system, &["pack", &folder, "-o", &zip, "--key", key]);
    assert!(with_key(&format!("{key}.absent")).contains("there is no key"));
    assert!(with_key(&format!("{folder}/app")).contains("is not an Ed25519 private key"));
    symlink(".", Path::new(&folder).join("assets/circle")).unwrap();
    assert!(with_key(&key).contains("assets/circle"));
    write(folder.as_ref(), "AndroidManifest.xml", "<manifest");
    assert!(with_key(&key).contains("AndroidManifest.xml:1:"));
    assert_eq!([&zip, &key].map(|file| fs::read(file).unwrap()), before);
}

#[test]
fn only_its_signer_updates_a_package_or_gets_its_kept_data() {
    let system = System::boot();
    let (key, other) = (new_key(&system, "key"), new_key(&system, "other"));
    system.ok(&["pm", "install", &pack(&system, &app(&system, 1), &key)]);
    let folder = app(&system, 2);
    let forged = pack(&system, &folder, &other);
    let assert_refused = || {
        for source in [&folder, &forged] {
            let message = failure(&system, &["pm", "install", "-r", source]);
            assert!(message.contains("INSTALL_FAILED_UPDATE_INCOMPATIBLE"), "{message}");
        }
    };
    assert_refused();
    assert_eq!(describe(&system, "org.a")["version_code"], 1);
    system.ok(&["pm", "uninstall", "-k", "org.a"]);
    assert_refused();
    system.ok(&["pm", "uninstall", "org.a"]);
    system.ok(&["pm", "install", &forged]);
}

#[test]
fn a_folder_and_a_zip_of_the_owner_update_each_other() {
    let system = System::boot();
    system.ok(&["pm", "install", &app(&system, 1)]);
    let zip = system.scratch().join("zip").to_str().unwrap().to_owned();
    system.ok(&["pack", &app(&system, 2), "-o", &zip]);
    system.ok(&["pm", "install", "-r", &zip]);
    assert_eq!(describe(&system, "org.a")["signer"], "owner");
    system.ok(&["pm", "install", "-r", &app(&system, 3)]);

    let elsewhere = System::boot();
    elsewhere.ok(&["pm", "install", &zip]);
    assert_eq!(describe(&elsewhere, "org.a")["signer"], system.ok(&["key", "show", &zip]).trim());
}

#[test]
fn a_running_app_is_updated_with_its_data_and_goes_back_only_if_asked() {
    let system = System::boot();
    let key = new_key(&system, "key");
    let [first, second] = [1, 2].map(|version| {
        let folder = app(&system, version);
        let executable = Path::new(&folder).join("app");
        fs::remove_file(&executable).unwrap();
        symlink(test_apps(), executable).unwrap();
        pack(&system, &folder, &key)
    });
    let start = |expected: &str| {
        system.ok(&["am", "startservice", "-n", "org.a/test.durability.Saver", "-a", "count"]);
        system.wait_for_log(expected).pid
    };
    system.ok(&["pm", "install", &first]);
    let old = start("Start 1, of version 1");

    system.ok(&["pm", "install", "-r", &second]);
    let new = start("Start 2, of version 2");
    assert!(new != old && !Path::new(&format!("/proc/{old}")).exists());

    let message = failure(&system, &["pm", "install", "-r", &first]);
    assert!(message.contains("VERSION_DOWNGRADE") && message.contains("add -d"), "{message}");
    assert_eq!(start("Start 3, of version 2"), new, "a refusal leaves the app running");
    system.ok(&["pm", "install", "-r", "-d", &first]);
    start("Start 4, of version 1");
}
