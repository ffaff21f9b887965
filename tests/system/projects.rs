//! `bindery new`, `build`, `run` and `vendor`, and what an install says of an executable.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::harness::{Output, System, finish, manifest, test_apps};

fn new_project(system: &System, name: &str) -> PathBuf {
    let project = system.scratch().join(name);
    system.ok(&["new", project.to_str().unwrap()]);
    project
}

fn cargo_metadata(manifest: &Path) -> Value {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--format-version=1", "--offline", "--no-deps", "--manifest-path"]);
    cargo.arg(manifest);
    let output = finish(cargo);
    assert_eq!(output.status, 0, "{output:?}");
    serde_json::from_str::<Value>(&output.stdout).unwrap()["packages"][0].clone()
}

#[test]
fn a_new_project_holds_every_crate_of_ours_that_it_needs() {
    let system = System::unbooted();
    let project = new_project(&system, "My-App");
    let manifest = project.join("AndroidManifest.xml");
    let inspected = system.json(&["pm", "inspect", manifest.to_str().unwrap(), "--json"]);
    assert_eq!(inspected["package"], "org.example.my_app");
    system.ok(&[
        "aidl",
        "--check",
        project.join("aidl/org/example/my_app/ICounter.aidl").to_str().unwrap(),
    ]);

    let (mut waiting, mut seen) = (vec![project.clone()], Vec::new());
    while let Some(folder) = waiting.pop() {
        for dependency in
            cargo_metadata(&folder.join("Cargo.toml"))["dependencies"].as_array().unwrap()
        {
            let name = dependency["name"].as_str().unwrap().to_owned();
            if name.starts_with("bindery") && !seen.contains(&name) {
                let path = PathBuf::from(dependency["path"].as_str().expect("no registry's"));
                assert!(
                    path.starts_with(&project) && path.join("src/lib.rs").is_file(),
                    "{path:?}"
                );
                waiting.push(path);
                seen.push(name);
            }
        }
    }
    assert_eq!(seen.len(), 10, "{seen:?}");
}

#[test]
fn a_new_project_starts_from_the_versions_that_were_tested() {
    let system = System::unbooted();
    let lock = fs::read_to_string(new_project(&system, "app").join("Cargo.lock")).unwrap();
    let ours = include_str!("../../Cargo.lock");
    for name in ["egui", "nix", "rusqlite"] {
        let entry = &ours[ours.find(&format!("name = \"{name}\"")).unwrap()..];
        let name_and_version = entry.lines().take(2).collect::<Vec<_>>().join("\n");
        assert!(lock.contains(&name_and_version), "{name_and_version}");
    }
    assert!(!lock.contains("bindery"));
}

#[test]
fn a_name_that_would_not_build_is_refused_and_nothing_is_written() {
    let system = System::unbooted();
    for name in ["9lives", "a b", "x\"y", "fn", "self", "test", "binder", "bindery-app", "é"] {
        let project = system.scratch().join(name);
        let output = system.run(&["new", project.to_str().unwrap()]);
        assert_eq!(output.status, 2, "{name}: {output:?}");
        assert!(output.stderr.contains("cannot name a project") && !project.exists(), "{output:?}");
    }
    let project = system.scratch().join("fine");
    for package in ["single", "org..a", "org.type.a", "org.a\"/>"] {
        let output = system.run(&["new", "--package", package, project.to_str().unwrap()]);
        assert!(output.stderr.contains("cannot be the package") && !project.exists(), "{output:?}");
    }
    let taken = system.run(&["new", new_project(&system, "fine").to_str().unwrap()]);
    assert!(taken.stderr.contains("exists already") && project.join("Cargo.toml").is_file());
}

#[test]
fn vendor_replaces_only_what_it_has_written() {
    let system = System::unbooted();
    let project = new_project(&system, "app");
    let (crates, vendor) = (project.join("vendor/bindery"), ["vendor", project.to_str().unwrap()]);
    fs::write(crates.join("outdated.rs"), "").unwrap();
    system.ok(&vendor);
    assert!(!crates.join("outdated.rs").exists() && crates.join("bindery-app/src/lib.rs").exists());

    fs::remove_file(crates.join(".bindery-version")).unwrap();
    assert!(system.run(&vendor).stderr.contains("was not written by this command"));
    assert!(crates.join("bindery-app/src/lib.rs").exists());
}

fn run_command(system: &System, cargo_status: i32) -> Command {
    symlink(test_apps(), system.scratch().join("built")).unwrap();
    project_command(system, "run", cargo_status)
}

/// `bindery VERB` on a project whose cargo, a script, notes its arguments and says that it has built
/// the scratch folder's file `built`. A real project takes minutes, and is left to dist/check.
pub(crate) fn project_command(system: &System, verb: &str, cargo_status: i32) -> Command {
    let (project, executable) = (system.scratch().join("project"), system.scratch().join("built"));
    fs::create_dir_all(&project).unwrap();
    let activity = r#"<activity android:name="test.launch.Main" android:exported="true"><intent-filter>
          <action android:name="android.intent.action.MAIN"/>
          <category android:name="android.intent.category.LAUNCHER"/>
        </intent-filter></activity>"#;
    fs::write(project.join("AndroidManifest.xml"), manifest("org.a", activity)).unwrap();
    fs::write(project.join("Cargo.toml"), "").unwrap();
    // `sh build` runs it, which spares the test a script that another thread's fork keeps busy.
    let message = json!({ "executable": executable });
    let script = format!("echo \"$@\" >arguments; echo '{message}'; exit {cargo_status}");
    fs::write(project.join("build"), script).unwrap();

    let mut command = system.command(&[verb, project.to_str().unwrap()]);
    command.env("CARGO", "sh");
    command
}

/// The beginning of an executable for a processor that is not this machine's.
pub(crate) fn write_foreign_executable(system: &System) {
    let machine = if cfg!(target_arch = "riscv64") { 183 } else { 243 };
    let file = system.scratch().join("built");
    fs::write(&file, [&b"\x7fELF\x02\x01"[..], &[0; 12], &[machine, 0]].concat()).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn build_leaves_a_folder_for_any_target_and_run_refuses_another_processor() {
    let system = System::unbooted();
    write_foreign_executable(&system);
    let mut build = project_command(&system, "build", 0);
    build.args(["--release", "--target", "some-triple"]);
    let folder = system.scratch().join("built.app");
    assert_eq!(finish(build).stdout, format!("{}\n", folder.display()));
    assert!(folder.join("app").is_file() && folder.join("AndroidManifest.xml").is_file());
    let arguments = fs::read_to_string(system.scratch().join("project/arguments")).unwrap();
    assert!(arguments.ends_with(" --release --target=some-triple\n"), "{arguments}");

    let refusal = finish(project_command(&system, "run", 0)).stderr;
    assert!(refusal.contains(&format!("this machine is {}", std::env::consts::ARCH)), "{refusal}");
    assert!(!system.home().exists());
}

#[test]
fn run_boots_installs_launches_and_follows_the_log() {
    let system = System::unbooted();
    let mut run = run_command(&system, 0).stdout(Stdio::piped()).spawn().unwrap();
    let lines = BufReader::new(run.stdout.take().unwrap()).lines().map(Result::unwrap);
    let said: Vec<_> = lines.take(4).collect();
    let resumed = system.wait_for_callback("Main.onResume");
    system.ok(&["shutdown"]);
    run.wait().unwrap();

    assert_eq!(resumed.process, "org.a");
    for (line, part) in
        said.iter().zip(["Bindery is running", "Installed org.a", "Starting org.a/", "org.a"])
    {
        assert!(line.contains(part), "{said:#?}");
    }
}

#[test]
fn a_detached_run_fails_with_the_crash_of_its_launch() {
    let system = System::boot();
    let mut run = run_command(&system, 0);
    run.arg("--detach");
    let file = system.scratch().join("project/AndroidManifest.xml");
    let sound = fs::read_to_string(&file).unwrap();
    assert!(run.output().unwrap().status.success());

    fs::write(file, sound.replace("test.launch.Main", "test.Absent")).unwrap();
    let output = finish(run);
    assert!(output.status == 1 && output.stderr.contains("FATAL EXCEPTION"), "{output:?}");
}

#[test]
fn a_project_is_told_from_an_apps_folder() {
    let system = System::unbooted();
    let project = system.scratch().join("hello");
    let project = project.to_str().unwrap();
    system.ok(&["new", project]);
    let output = system.run(&["pack", project, "-o", &format!("{project}.zip")]);
    assert!(output.stderr.contains("It is a cargo project"), "{output:?}");
}

#[test]
fn a_broadcast_to_an_undeclared_receiver_is_logged() {
    let system = System::boot();
    system.install_stand_in(&manifest("org.a", ""));
    system.ok(&["am", "broadcast", "-n", "org.a/.Ring"]);
    system.wait_for_log("No manifest has an enabled receiver org.a/.Ring");
}

#[test]
fn run_boots_nothing_for_a_build_that_fails() {
    let system = System::unbooted();
    let output = finish(run_command(&system, 101));
    assert!(output.status == 1 && output.stderr.contains("has failed"), "{output:?}");
    assert!(!system.home().exists());
}

fn install(system: &System, components: &str, executable: &Path) -> Output {
    let folder = tempfile::tempdir_in(system.scratch()).unwrap();
    fs::write(folder.path().join("AndroidManifest.xml"), manifest("org.a", components)).unwrap();
    symlink(executable, folder.path().join("app")).unwrap();
    system.run(&["pm", "install", "-r", folder.path().to_str().unwrap()])
}

#[test]
fn an_install_names_each_missing_class_with_the_line_to_add() {
    let system = System::boot();
    let present = r#"<activity android:name="test.relay.Caller"/>
        <activity-alias android:name=".Alias" android:targetActivity="test.relay.Caller"/>"#;
    assert_eq!(install(&system, present, test_apps()).stderr, "");

    let missing = r#"<service android:name=".Sync"/> <receiver android:name="test.relay.Caller"/>"#;
    let output = install(&system, &[present, missing].concat(), test_apps());
    assert_eq!((output.status, output.stdout.as_str()), (0, "Success\n"));
    let warnings: Vec<_> = output.stderr.lines().collect();
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[0].ends_with(r#"add .service::<YourType>("org.a.Sync") to the App"#));
    assert!(warnings[1].ends_with(r#"add .receiver::<YourType>("test.relay.Caller") to the App"#));
    assert!(system.lifecycle().is_empty() && system.pid_of("org.a").is_none());
}

#[test]
fn an_install_says_that_a_program_is_no_app() {
    let system = System::boot();
    let script = system.scratch().join("script");
    fs::write(&script, "#!/bin/sh\nexit 3\n").unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    let output = install(&system, "", &script);
    assert!(output.stderr.contains("(exit status 3) without becoming a zygote"), "{output:?}");
}
