//! What is stored is whole, whenever the daemon dies and however full the disk is.

mod formats;
mod full_disk;
mod kills;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::{System, manifest};

const CAMERA: &str = "android.permission.CAMERA";
const SAVER: &str = "org.saver/test.durability.Saver";

/// All that an owner can see of an installed package.
#[derive(Clone, Copy, Debug, PartialEq)]
struct State {
    version: u32,
    is_granted: bool,
    /// Whether its data folder holds the file `note`.
    has_note: bool,
}

/// Makes the folder of an app, each of whose files tells its version.
fn write_app(parent: &Path, package: &str, version: u32) -> PathBuf {
    let folder = parent.join(format!("{package}-{version}"));
    let text = manifest(package, "")
        .replace("package=", &format!(r#"android:versionCode="{version}" package="#))
        .replace(
            "<application>",
            &format!(r#"<uses-permission android:name="{CAMERA}"/><application>"#),
        );
    let strings = format!(r#"<resources><string name="v">{}</string></resources>"#, mark(version));
    for (path, content) in [
        ("AndroidManifest.xml", text),
        ("app", program(version)),
        ("assets/deep/version", mark(version)),
        ("res/values/strings.xml", strings),
    ] {
        let path = folder.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    fs::set_permissions(folder.join("app"), fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

fn mark(version: u32) -> String {
    format!("version-{version}")
}

/// Several pages long, and the same for all packages, so that they share it in the store.
fn program(version: u32) -> String {
    mark(version).repeat(2_000)
}

fn note(system: &System, package: &str) -> PathBuf {
    system.home().join("data/0").join(package).join("note")
}

/// The state of each package that [`write_app`] made, after checking that all its files agree.
#[track_caller]
fn observe<const N: usize>(system: &System, packages: [&str; N]) -> [Option<State>; N] {
    let all = system.json(&["dumpsys", "package", "--json"]);
    packages.map(|package| {
        let note = note(system, package);
        let found = all.as_array().unwrap().iter().find(|it| it["package"] == package);
        assert_eq!(note.parent().unwrap().is_dir(), found.is_some(), "the data of {package}");
        let found = found?;
        let version = found["version_code"].as_u64().unwrap().try_into().unwrap();
        assert_files_are_of(found, version);
        let is_granted = found["granted_permissions"][0] == CAMERA;
        Some(State { version, is_granted, has_note: note.exists() })
    })
}

#[track_caller]
fn assert_files_are_of(package: &Value, version: u32) {
    let path = |field: &str| Path::new(package[field].as_str().unwrap());
    let read = |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    assert!(read(path("executable")) == program(version), "the executable of {package}");
    for file in ["assets/deep/version", "res/values/strings.xml", "resources.table"] {
        let content = read(&path("code_dir").join(file));
        assert!(content.contains(&mark(version)), "{file} of {package}: {content:?}");
    }
}

/// The store holds one version of each installed package, its executable, and nothing else.
#[track_caller]
fn assert_no_leftovers(system: &System) {
    let names = |folder: &str| -> Vec<String> {
        let entries = fs::read_dir(system.home().join(folder)).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    };
    for folder in ["packages/.tmp", "packages/.removed", "data/.tmp", "data/.cleared"] {
        assert_eq!(names(folder), [""; 0], "in {folder}");
    }
    let mut executables = Vec::new();
    for package in names("packages").into_iter().filter(|name| !name.starts_with('.')) {
        let mut files = names(&format!("packages/{package}"));
        // The stopped state may be on its way to the disk.
        files.retain(|name| name != "state.new");
        assert_eq!(files.len(), 2, "{package} has {files:?}");
        let record = fs::read(system.home().join("packages").join(package).join("state.json"));
        let record: Value = serde_json::from_slice(&record.unwrap()).unwrap();
        executables.extend(record["code"]["executable"].as_str().map(str::to_owned));
    }
    executables.sort();
    executables.dedup();
    assert_eq!(names("packages/.executables").len(), executables.len());
}

fn install_saver(system: &System) {
    system.install_test_app(&manifest(
        "org.saver",
        r#"<service android:name="test.durability.Saver"/>"#,
    ));
}

fn saved_preferences(system: &System) -> String {
    fs::read_to_string(system.home().join("data/0/org.saver/shared_prefs/saved.xml")).unwrap()
}
