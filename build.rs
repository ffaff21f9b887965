//! Gathers the sources of the crates that apps link, which `bindery new` and `vendor` write out.
//!
//! dist/vendor has symbolic links to them. `cargo package` follows those, so a packaged command
//! carries the sources too. It skips any folder with a Cargo.toml, hence the name manifest.toml.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toml::{Table, Value};

const LINKS: &str = "dist/vendor";
const MANIFEST: &str = "manifest.toml";
/// What is left out of a manifest, since its files are.
const FOR_DEVELOPMENT: [&str; 4] = ["dev-dependencies", "test", "bench", "example"];

fn main() {
    link_debug_build_at_fixed_address();

    let root = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").expect("cargo sets it"));
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let links = root.join(LINKS);
    println!("cargo::rerun-if-changed={LINKS}");
    println!("cargo::rerun-if-changed=Cargo.lock");
    let workspace = &read_toml(&links.join("workspace.toml"))["workspace"];

    let mut files = Vec::new();
    for (package, folder) in entries(&links).filter(|(_, path)| path.is_dir()) {
        let manifest = out.join(format!("{package}.toml"));
        write(&manifest, &stand_alone(read_toml(&folder.join(MANIFEST)), workspace).to_string());
        files.push((format!("{package}/Cargo.toml"), manifest));
        for (part, path) in entries(&folder).filter(|(part, _)| part != MANIFEST) {
            gather(format!("{package}/{part}"), path, &mut files);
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
    write(&out.join("sources.rs"), &(code + "]"));
    write(&out.join("project.lock"), &tested_versions(&root).to_string());
}

/// It holds 200,000 addresses, which would be relocated at each of the tests' thousands of runs.
fn link_debug_build_at_fixed_address() {
    let is = |variable, value| env::var(variable).is_ok_and(|found| found == value);
    if is("PROFILE", "debug") && is("CARGO_CFG_TARGET_ENV", "gnu") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}

fn read_toml(path: &Path) -> Table {
    let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    text.parse().unwrap_or_else(|error| panic!("{path:?}: {error}"))
}

fn write(path: &Path, text: &str) {
    fs::write(path, text).expect("OUT_DIR is writable");
}

fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    fs::read_dir(folder).expect("a folder of sources").map(|entry| {
        let entry = entry.expect("a folder of sources");
        (entry.file_name().display().to_string(), entry.path())
    })
}

fn gather(name: String, path: PathBuf, files: &mut Vec<(String, PathBuf)>) {
    if !path.is_dir() {
        return files.push((name, path));
    }
    for (inner, path) in entries(&path) {
        gather(format!("{name}/{inner}"), path, files);
    }
}

/// Our lock file without our crates. A project's first build keeps the versions that it needs.
fn tested_versions(root: &Path) -> Table {
    let mut lock = read_toml(&root.join("Cargo.lock"));
    let packages = lock["package"].as_array_mut().expect("a list of packages");
    packages.retain(|package| {
        let is_ours = package["name"].as_str().is_some_and(|name| name.starts_with("bindery"));
        package.get("source").is_some() && !is_ours
    });
    lock
}

/// A manifest that needs no workspace, with paths to the other crates.
fn stand_alone(mut manifest: Table, workspace: &Value) -> Table {
    manifest.retain(|key, _| !FOR_DEVELOPMENT.contains(&key));
    // In a user's workspace, `cargo test --workspace` would try to build their tests.
    if let Value::Table(library) = manifest.entry("lib").or_insert(Table::new().into()) {
        library.extend(["test", "doctest"].map(|key| (key.to_owned(), false.into())));
    }
    if let Some(lints) = manifest.get_mut("lints").filter(|lints| is_inherited(lints)) {
        *lints = workspace["lints"].clone();
    }
    if let Some(Value::Table(package)) = manifest.get_mut("package") {
        package.remove("readme");
        package.insert("publish".to_owned(), false.into());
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
