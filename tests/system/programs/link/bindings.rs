//! Programs in the other languages: the tour, and the manual's examples.
//!
//! `BINDERY_PROGRAMS` names a folder with `tour`, `counter`, `visitor` and `planets`, as executables or
//! as Python scripts, and with all that they need.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::super::wrap;
use super::*;
use crate::harness::manifest;

#[test]
fn the_manual_shows_the_examples_as_they_are() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let manual = fs::read_to_string(root.join("docs/in-an-app.md")).unwrap();
    let mut examples = Vec::new();
    for folder in ["bindings/c/examples/in-an-app", "bindings/python/examples/in-an-app"] {
        let files = fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path());
        examples.extend(files.filter_map(|file| fs::read_to_string(file).ok()));
    }
    let blocks = manual.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    let samples = blocks.filter(|(language, _)| ["c", "cpp", "python"].contains(language));
    let mut samples: Vec<_> = samples.map(|(_, code)| code).collect();
    samples.sort_unstable();
    examples.sort_unstable();
    assert_eq!(samples, examples);
}

#[test]
#[ignore = "bindings/c/check and bindings/python/check run it, each with its own programs"]
fn another_language_makes_the_tour_and_runs_its_examples() {
    let system = boot(&[]);
    let sky =
        r#"<provider android:name=".Sky" android:authorities="sky" android:exported="true"/>"#;
    system.install_stand_in(&manifest("org.example.sky", sky));
    for (name, moons) in [("Mars", 2), ("Venus", 0), ("Earth", 1)] {
        let (name, moons) = (format!("name:s:{name}"), format!("moons:i:{moons}"));
        let uri = "content://sky/planets";
        system.ok(&["content", "insert", "--uri", uri, "--bind", &name, "--bind", &moons]);
    }
    install_program(&system, "org.example.planets", "planets", &[]);
    system.ok(&["am", "startservice", "-n", "org.example.planets/.Main"]);
    assert_eq!(wait_for_lines(&system, 2), ["Earth", "Mars"]);

    install_program(&system, "org.example.counter", "counter", &["--binder"]);
    install_program(&system, "org.example.visitor", "visitor", &[]);
    system.ok(&["am", "startservice", "-n", "org.example.visitor/.Main", "--ei", "amount", "5"]);
    assert_eq!(wait_for_lines(&system, 3)[2], "total: 5");
    assert_eq!(system.ok(&["logcat", "-d", "-b", "crash"]), "");

    system.clear_logs();
    install_program(&system, PACKAGE, "tour", &["--binder", "--env", "PYTHONUNBUFFERED=1"]);
    tour::check(&system);
}

fn install_program(system: &System, package: &str, name: &str, options: &[&str]) {
    let folder = PathBuf::from(env::var_os("BINDERY_PROGRAMS").expect("BINDERY_PROGRAMS"));
    let entries = fs::read_dir(&folder).unwrap();
    let carried: Vec<_> =
        entries.map(|entry| format!("--with={}", entry.unwrap().path().display())).collect();
    let mut options = [&["--service"], options].concat();
    options.extend(carried.iter().map(String::as_str));
    let script = format!("{name}.py");
    let program = if folder.join(&script).exists() { &["python3", &script][..] } else { &[name] };
    system.ok(&["pm", "install", wrap(system, package, &options, program).to_str().unwrap()]);
}
