//! Real apps' manifests, which are other people's work and so are not in the repository.
//!
//! `BINDERY_SAMPLE_MANIFESTS` names a folder of `NAME.xml` files, each with a `NAME.json` that
//! holds what `pm inspect` should print for it:
//!
//! ```text
//! BINDERY_SAMPLE_MANIFESTS=DIR cargo test --test system packages::samples -- --ignored
//! ```

use std::fs;

use bindery_proto::ComponentName;
use bindery_proto::content::pm::PackageManagerProxy;
use serde_json::Value;

use crate::harness::{self, System};

const FIELDS: [&str; 6] = ["kind", "name", "process", "exported", "authorities", "actions"];

struct Sample {
    file: String,
    package: String,
    components: Vec<Value>,
}

fn samples() -> Vec<Sample> {
    let folder = std::env::var_os("BINDERY_SAMPLE_MANIFESTS").expect("BINDERY_SAMPLE_MANIFESTS");
    let mut files: Vec<_> =
        fs::read_dir(folder).unwrap().map(|each| each.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    files.sort();
    assert!(!files.is_empty(), "the folder has no manifests");
    let read = |file: std::path::PathBuf| {
        let json = fs::read(file.with_extension("json")).unwrap();
        let expected: Value = serde_json::from_slice(&json).unwrap();
        Sample {
            file: file.to_str().unwrap().to_owned(),
            package: expected["package"].as_str().unwrap().to_owned(),
            components: expected["components"].as_array().unwrap().clone(),
        }
    };
    files.into_iter().map(read).collect()
}

#[test]
#[ignore = "needs real manifests in the folder BINDERY_SAMPLE_MANIFESTS"]
fn inspect_agrees_with_every_sample() {
    let samples = samples();
    for Sample { file, package, components } in &samples {
        let output = harness::bindery(&["pm", "inspect", file, "--package", package, "--json"]);
        assert_eq!(output.status, 0, "{output:?}");
        let printed: Value = serde_json::from_str(&output.stdout).unwrap();
        assert_eq!(printed["package"], **package, "{file}");
        let printed = printed["components"].as_array().unwrap();
        assert_eq!(printed.len(), components.len(), "{file}");
        for (printed, expected) in printed.iter().zip(components) {
            assert_eq!(FIELDS.map(|key| &printed[key]), FIELDS.map(|key| &expected[key]), "{file}");
        }
    }
    println!("pm inspect agrees with {} manifests", samples.len());
}

#[test]
#[ignore = "needs real manifests in the folder BINDERY_SAMPLE_MANIFESTS"]
fn all_install_side_by_side_and_every_component_starts_in_its_process() {
    let (system, samples) = (System::boot(), samples());
    for Sample { file, package, .. } in &samples {
        system.ok(&["pm", "install", "--stand-in", file, "--package", package]);
    }
    assert_eq!(system.ok(&["pm", "list", "packages"]).lines().count(), samples.len());

    let (mut started, mut disabled, mut faults) = (0, 0, Vec::new());
    for sample in &samples {
        for component in &sample.components {
            let [kind, class, process] = ["kind", "name", "process"].map(|key| &component[key]);
            let name = ComponentName::new(&sample.package, class.as_str().unwrap());
            let verb = match kind.as_str().unwrap() {
                "activity" | "activity-alias" => "start",
                "service" => "startservice",
                _ => continue,
            };
            match start(&system, verb, &name) {
                None => disabled += 1,
                Some(found) if found == [process.as_str().unwrap()] => started += 1,
                Some(found) => faults.push(format!("{name}: created in {found:?}, not {process}")),
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(started > 0);
    println!(
        "{started} components started, {disabled} are disabled, in {} packages",
        samples.len()
    );
}

/// The processes in which the component was created, or None if it is disabled.
fn start(system: &System, verb: &str, name: &ComponentName) -> Option<Vec<String>> {
    let packages: PackageManagerProxy = system.service(PackageManagerProxy::SERVICE_NAME);
    let mut created = name.clone();
    if verb != "start" {
        packages.get_service_info(name, 0).unwrap()?;
    } else if let Some(target) = packages.get_activity_info(name, 0).unwrap()?.target_activity {
        created = ComponentName::new(name.package(), target);
    }
    system.clear_logs();
    system.ok(&["am", verb, "-n", &name.to_string()]);
    system.wait_idle();
    let mut lines = system.lifecycle();
    system.ok(&["am", "force-stop", name.package()]);
    lines.retain(|line| line.callback == "onCreate" && line.component == created.to_string());
    Some(lines.into_iter().map(|line| line.process).collect())
}
