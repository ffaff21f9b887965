//! Runs every `sh` sample, and the commands of every `console` sample, in a system of its own.
//!
//! Each command must succeed, and no app may crash. What a command prints is not compared.

use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use bindery_proto::host::Home;

use super::pages::Sample;
use super::{assumptions, check_each, samples_in};
use crate::harness::{System, finish};

/// The beginnings of the commands that are left out, and what checks them instead. The rest of
/// their sample runs.
const NOT_RUN: &[(&str, &str)] = &[
    ("cargo test", "it is this suite, or in a new project a step of dist/check"),
    ("cargo run --release -- demo", ".ci/run runs the demo, and so does the test `demo`"),
    ("cargo run --release --manifest-path benches/", "timed, so by hand; .ci/run compiles them"),
    ("cargo build --release --features view", "the test `screens::viewer` needs such a build"),
    ("cargo install", "dist/check installs from crates and from git"),
    ("bindery run", "it builds, and then follows the log for ever; dist/check runs it"),
    ("bindery monitor", "it runs until it is stopped; the tests `monitor` run it"),
    ("bindery view", "it needs a desktop; the test `screens::viewer` starts one"),
    ("dist/virtual-device", "it builds, and opens a window; the tests `device` boot its machine"),
    ("bindery wrap org.example.terminal", "it needs foot; `screens::wayland` runs that"),
    ("bindery pm install terminal", "the same"),
    ("bindery am start -W -n org.example.terminal", "the same"),
    ("bindery pm install examples/web-kiosk", "it needs Chromium; `screens::wayland` runs it"),
    ("cargo build -p bindery-wayland", "clippy compiles it, and the suite is run by hand"),
    ("/usr/lib/*/wlcs/wlcs", "the same"),
    ("pip install", "bindings/python/check builds the package"),
    ("bindery wrap org.example.counter", "the bindings' checks wrap and run these examples"),
    ("bindings/c/install", "it builds; bindings/c/check runs it"),
    ("cc ", "bindings/c/check builds the examples so"),
    ("sudo ", "it changes the machine; dist/check has the .deb, `operating` a mock of systemd"),
];

/// The only programs beside `bindery`, so that a new sample cannot build or install by surprise.
const TOOLS: [&str; 8] = ["cat", "cp", "grep", "head", "ln", "ls", "mkdir", "tail"];

/// Fails if the system still runs, and its crash log has anything.
const NO_CRASH: &str = "
    if bindery service check activity >/dev/null 2>&1; then
        bindery am wait-idle
        if bindery logcat -d -b crash | grep .; then exit 1; fi
    fi";

fn shell_samples() -> Vec<Sample> {
    samples_in(&["sh", "console"])
}

#[test]
fn every_shell_sample_runs() {
    check_each(&shell_samples(), |sample| {
        let mut commands = commands(sample);
        commands.retain(|command| !NOT_RUN.iter().any(|(start, _)| command.starts_with(start)));
        if commands.is_empty() { Ok(()) } else { run(&commands.join("\n")) }
    });
}

#[test]
fn no_command_is_left_out_that_the_pages_have_dropped() {
    let commands: Vec<_> = shell_samples().iter().flat_map(commands).collect();
    for (start, why) in NOT_RUN {
        assert!(commands.iter().any(|command| command.starts_with(start)), "{start}: {why}");
    }
}

#[test]
fn a_wrong_command_fails_its_sample() {
    let fault =
        run("bindery boot --detach\nbindery pm no-such-verb\nbindery shutdown").unwrap_err();
    assert!(fault.contains("no-such-verb"), "{fault}");
    assert!(run("cargo --version").unwrap_err().contains("not found"));
}

fn commands(sample: &Sample) -> Vec<String> {
    let code = sample.code.replace("\\\n", " ");
    let prompt = if sample.language == "console" { "$ " } else { "" };
    code.lines().filter_map(|line| line.strip_prefix(prompt)).map(str::to_owned).collect()
}

/// A script that boots gets an empty home, and any other a running system.
fn run(script: &str) -> Result<(), String> {
    let boots = script.lines().any(|it| it.contains("bindery boot") && !it.contains("--print"));
    let system = if boots { System::unbooted() } else { System::boot() };
    let folder = system.scratch().join("work");
    fs::create_dir(&folder).unwrap();
    assumptions::make_files(script, &folder);
    let _service = if boots { None } else { assumptions::fill_system(script, &system) };

    // The trap also ends the system of a test that has been killed.
    let trap = if boots { "trap 'bindery shutdown >/dev/null 2>&1 || :' EXIT" } else { "" };
    let mut shell = Command::new("/bin/sh");
    shell.args(["-euc", &format!("{trap}\nset -x\n{script}\n{NO_CRASH}")]);
    shell.current_dir(folder).stdin(Stdio::null()).env_clear();
    shell.env("PATH", programs(&system)).env("HOME", system.scratch());
    shell.env(Home::VARIABLE, system.home());
    let output = finish(shell);
    if output.status == 0 { Ok(()) } else { Err(output.stderr + &output.stdout) }
}

/// A folder to be the whole `PATH`.
fn programs(system: &System) -> PathBuf {
    let folder = system.scratch().join("bin");
    fs::create_dir(&folder).unwrap();
    symlink(env!("CARGO_BIN_EXE_bindery"), folder.join("bindery")).unwrap();
    let path = env::var_os("PATH").unwrap();
    for tool in TOOLS {
        let found = env::split_paths(&path).map(|it| it.join(tool)).find(|it| it.is_file());
        symlink(found.expect(tool), folder.join(tool)).unwrap();
    }
    folder
}
