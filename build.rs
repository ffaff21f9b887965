//! Gathers the sources of the crates that apps link, which `bindery vendor` writes out.
//!
//! Each gets a manifest that stands alone, with paths to the others.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::{Table, Value};

/// Each package, and its folder in a checkout.
const CRATES: [(&str, &str); 8] = [
    ("bindery-aidl", "aidl"),
    ("bindery-app", "app-process"),
    ("bindery-binder", "binder-core"),
    ("bindery-proto", "proto"),
    ("bindery-resources", "resources"),
    ("bindery-sqlite", "sqlite"),
    ("bindery-testing", "testing"),
    ("bindery-ui", "ui"),
];
/// The command does not link it, so cargo has not fetched it along with a packaged command.
const OPTIONAL: &str = "bindery-sqlite";
/// What is left out of a manifest, since its files are.
const FOR_DEVELOPMENT: [&str; 4] = ["dev-dependencies", "test", "bench", "example"];

fn main() {
    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let workspace = read_manifest(&root).remove("workspace").unwrap_or(Table::new().into());

    let mut files = Vec::new();
    for (package, folder) in CRATES {
        let Some(folder) = find_crate(&root, package, folder) else {
            assert!(package == OPTIONAL, "the sources of {package} are not beside {root:?}");
            continue;
        };
        let manifest = out.join(format!("{package}.toml"));
        let text = stand_alone(read_manifest(&folder), &workspace).to_string();
        fs::write(&manifest, text).expect("OUT_DIR is writable");
        files.push((format!("{package}/Cargo.toml"), manifest));
        for part in ["build.rs", "aidl", "src"].into_iter().filter(|it| folder.join(it).exists()) {
            watch(&folder.join(part));
            gather(format!("{package}/{part}"), folder.join(part), &mut files);
        }
    }
    for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
        files.push((licence.to_owned(), root.join(licence)));
    }
    files.sort();

    let mut code = String::from("&[\n");
    for (name, path) in files {
        writeln!(code, "({name:?}, include_bytes!({path:?})),").expect("a String takes it");
    }
    fs::write(out.join("sources.rs"), code + "]").expect("OUT_DIR is writable");
}

/// In a checkout, or beside a packaged command, where a registry or `cargo vendor` puts it.
fn find_crate(root: &Path, package: &str, folder: &str) -> Option<PathBuf> {
    let versioned = format!("../{package}-{}", env!("CARGO_PKG_VERSION"));
    let places = [root.join(folder), root.join(versioned), root.join("..").join(package)];
    places.into_iter().find(|place| place.join("Cargo.toml").is_file())
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

fn read_manifest(folder: &Path) -> Table {
    let path = folder.join("Cargo.toml");
    watch(&path);
    fs::read_to_string(path).expect("a manifest").parse().expect("cargo has read it")
}

fn gather(name: String, path: PathBuf, files: &mut Vec<(String, PathBuf)>) {
    if !path.is_dir() {
        return files.push((name, path));
    }
    for entry in fs::read_dir(&path).expect("a folder of sources") {
        let entry = entry.expect("a folder of sources");
        gather(format!("{name}/{}", entry.file_name().display()), entry.path(), files);
    }
}

fn stand_alone(mut manifest: Table, workspace: &Value) -> Table {
    manifest.retain(|key, _| !FOR_DEVELOPMENT.contains(&key));
    if let Some(lints) = manifest.get_mut("lints").filter(|lints| is_inherited(lints)) {
        *lints = workspace["lints"].clone();
    }
    if let Some(Value::Table(package)) = manifest.get_mut("package") {
        package.remove("readme");
        for (key, value) in package.iter_mut().filter(|(_, value)| is_inherited(value)) {
            *value = workspace["package"][key].clone();
        }
    }
    for section in ["dependencies", "build-dependencies"] {
        let Some(Value::Table(dependencies)) = manifest.get_mut(section) else { continue };
        for (name, dependency) in dependencies {
            if is_inherited(dependency) {
                *dependency = inherit(dependency, &workspace["dependencies"][name]).into();
            }
            if name.starts_with("bindery-")
                && let Value::Table(ours) = dependency
            {
                ours.insert("path".to_owned(), format!("../{name}").into());
            }
        }
    }
    manifest
}

fn is_inherited(value: &Value) -> bool {
    value.get("workspace").is_some()
}

/// A crate's own features add to the workspace's.
fn inherit(own: &Value, shared: &Value) -> Table {
    let mut merged = match shared {
        Value::Table(table) => table.clone(),
        version => Table::from_iter([("version".to_owned(), version.clone())]),
    };
    for (key, value) in own.as_table().into_iter().flatten().filter(|(key, _)| *key != "workspace")
    {
        match (merged.get_mut(key), value) {
            (Some(Value::Array(features)), Value::Array(more)) => features.extend(more.clone()),
            _ => _ = merged.insert(key.clone(), value.clone()),
        }
    }
    merged
}
