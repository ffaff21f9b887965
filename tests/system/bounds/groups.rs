//! Control groups. They are made only in a virtual machine, where the test plays systemd.
//!
//! A machine is slow to boot and to install in, so each test takes one system through many steps.

use std::path::PathBuf;

use super::*;
use crate::harness::vm::Machine;
use crate::harness::{Signal, descendants, finish, signal, wait_for_exit};

const FRONT: &str = "org.front";
const GREEDY: &str = "org.greedy";
const TASKS: usize = 40;
const SETTINGS: [&str; 4] = [
    "cgroups.memory=48MiB",
    "isolation.tasks=40",
    "cgroups.freeze-after=300ms",
    "deadline.service-restart=60min",
];

/// A group for one service, as systemd makes it.
fn make_unit(name: &str, owner: u32) -> PathBuf {
    fs::write(Path::new(TREE).join("cgroup.subtree_control"), "+cpu +memory +pids").unwrap();
    let unit = Path::new(TREE).join(name);
    fs::create_dir(&unit).unwrap();
    for file in ["", "cgroup.procs", "cgroup.subtree_control"] {
        chown(unit.join(file), Some(owner), Some(owner)).unwrap();
    }
    unit
}

fn group_of(pid: i32) -> PathBuf {
    let line = fs::read_to_string(format!("/proc/{pid}/cgroup")).unwrap();
    Path::new(TREE).join(line.trim().strip_prefix("0::/").unwrap())
}

fn read(group: &Path, file: &str) -> String {
    fs::read_to_string(group.join(file)).unwrap().trim().to_owned()
}

fn subgroups(group: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(group).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_dir()).collect()
}

fn cpu_micros(group: &Path) -> u64 {
    read(group, "cpu.stat").split_whitespace().nth(1).unwrap().parse().unwrap()
}

#[track_caller]
fn wait_until_frozen(group: &Path) {
    eventually("the app is frozen", || read(group, "cgroup.events").contains("frozen 1"));
}

/// Starts the app if need be.
fn process_of(system: &System, package: &str) -> (i32, PathBuf) {
    order(system, package, "nothing", "");
    let pid = system.pid_of(package).unwrap();
    (pid, group_of(pid))
}

fn show(system: &System, package: &str) {
    system.start_activity(&format!("{package}/test.health.Main"));
}

#[test]
fn root_bounds_each_app_in_a_delegated_group() {
    Machine::default().run(|| {
        only_a_delegated_group_is_taken();
        take_through_all_steps(ROOT);
        crate::time::check_in_a_virtual_machine();
    });
}

#[test]
fn an_ordinary_user_bounds_each_app_in_a_delegated_group() {
    Machine::default().run(|| take_through_all_steps(NOBODY));
}

#[test]
fn doctor_says_why_there_are_none() {
    let system = System::boot_with(&["cgroups=off"]);
    assert_eq!(bound(&system, "cgroups"), (false, "cgroups is set to off".to_owned()));
    assert!(system.ok(&["doctor"]).contains("NO   freezer          it needs cgroups"));
}

fn only_a_delegated_group_is_taken() {
    let (mut system, session) = (System::unbooted(), make_unit("session.scope", ROOT));
    boot_as(&mut system, ROOT, &session, &[]);
    assert!(bound(&system, "cgroups").1.contains("not marked as delegated"));
    // Here root is sure to have the right to lower them.
    crate::health::ranks::check_the_scores_of_zygotes(&system);
    system.ok(&["pm", "uninstall", "org.kept"]);
    system.shutdown();

    sys::mark_as_delegated(&session);
    fs::write(session.join("cgroup.procs"), "0").unwrap();
    boot_as(&mut system, ROOT, &session, &[]);
    assert!(bound(&system, "cgroups").1.contains("has other processes"));
    assert_eq!(subgroups(&session), [""; 0].map(PathBuf::from));

    // On the owner's word the others make room, and are put back afterwards.
    let this_test = std::process::id().cast_signed();
    boot_as(&mut system, ROOT, &session, &["cgroups=on"]);
    assert_eq!(group_of(this_test), session.join("bindery.system"));
    system.shutdown();
    assert_eq!(group_of(this_test), session);
    fs::write(Path::new(TREE).join("cgroup.procs"), "0").unwrap();

    let refusal = finish(boot_command(&system, ROOT, Path::new(TREE), &["cgroups=on"]));
    assert!(refusal.status == 1 && refusal.stderr.contains("machine's root group"), "{refusal:?}");
}

fn take_through_all_steps(owner: u32) {
    let (mut system, unit) = (System::unbooted(), make_unit("bindery.service", owner));
    sys::mark_as_delegated(&unit);
    boot_as(&mut system, owner, &unit, &SETTINGS);
    for name in ["cgroups", "memory-limit", "cpu-weights", "task-limit", "freezer"] {
        assert!(bound(&system, name).0, "{name}");
    }
    install(&system, FRONT);
    install(&system, GREEDY);
    show(&system, FRONT);

    all_of_an_app_is_in_its_group_and_stays_there(&system, &unit);
    tasks_are_bounded(&system);
    a_cached_app_is_frozen_until_it_is_needed(&system);
    a_wrapped_program_is_frozen_with_its_app(&system);
    a_leak_kills_only_its_app(&system);
    the_foreground_gets_the_cpu(&system);
    nothing_is_left_behind(system, owner, &unit);
}

fn all_of_an_app_is_in_its_group_and_stays_there(system: &System, unit: &Path) {
    let ((_, front), (_, greedy)) = (process_of(system, FRONT), process_of(system, GREEDY));
    assert!(front != greedy && front.parent() == Some(&unit.join("bindery.apps")));
    system.ok(&["am", "startservice", "-n", "org.greedy/test.health.Hermit"]);
    system.wait_idle();
    let processes = descendants(system.daemon_pid());
    assert_eq!(processes.len(), 7, "the forker, and three zygotes with a process each");
    for process in processes {
        let expected = match process.title.as_str() {
            "forker" => &unit.join("bindery.system"),
            title if title.contains(FRONT) => &front,
            _ => &greedy,
        };
        assert_eq!(&group_of(process.pid), expected, "{process:?}");
    }
    system.ok(&["am", "stopservice", "-n", "org.greedy/test.health.Hermit"]);

    for file in [unit.join("bindery.system/cgroup.procs"), greedy.join("memory.swap.max")] {
        assert!(file.exists());
        assert_ne!(order(system, GREEDY, "overwrite", file.to_str().unwrap()), "ok");
    }
}

fn tasks_are_bounded(system: &System) {
    let (_, group) = process_of(system, GREEDY);
    assert_eq!(read(&group, "pids.max"), TASKS.to_string());
    // Lowered, since the sandbox has a bound of its own at the same number.
    fs::write(group.join("pids.max"), (TASKS / 2).to_string()).unwrap();
    let threads: usize = order(system, GREEDY, "threads", "").parse().unwrap();
    assert!((1..TASKS / 2).contains(&threads), "{threads}");
    let threads: usize = order(system, FRONT, "threads", "").parse().unwrap();
    assert!((TASKS / 2..TASKS).contains(&threads), "{threads}");
}

fn a_cached_app_is_frozen_until_it_is_needed(system: &System) {
    let (pid, group) = process_of(system, GREEDY);
    assert_eq!(order(system, FRONT, "bind", GREEDY), "ok");
    // None of these returns unless the app runs.
    let needs: [&dyn Fn(); 4] = [
        &|| assert_eq!(order(system, FRONT, "ping", ""), "ok"),
        &|| assert!(system.ok(&["dumpsys", "contexts", "--json"]).contains(GREEDY)),
        &|| assert!(!system.ok(&["dumpsys", "binder", "--json"]).contains("silent")),
        &|| {
            system.ok(&["am", "startservice", "-n", "org.greedy/test.health.Worker"]);
            system.wait_for_callback("Worker.onStartCommand");
            system.ok(&["am", "stopservice", "-n", "org.greedy/test.health.Worker"]);
        },
    ];
    for need in needs {
        wait_until_frozen(&group);
        need();
    }
    wait_until_frozen(&group);
    assert!(read(&process_of(system, FRONT).1, "cgroup.events").contains("frozen 0"));

    // Only its zygote can say how it has ended.
    signal(pid, Signal::SIGKILL);
    let record = wait_for_exit_record(system, pid);
    assert_eq!((&record["reason"], &record["status"]), (&"SIGNALED".into(), &9.into()));

    wait_until_frozen(&process_of(system, GREEDY).1);
    system.ok(&["am", "force-stop", GREEDY]);
    eventually("the group is removed", || !group.exists());
    assert!(!system.ok(&["logcat", "-d"]).contains("ANR in"));
}

fn a_wrapped_program_is_frozen_with_its_app(system: &System) {
    let script = r#"sleep 600 & echo "child $!"; wait"#;
    crate::programs::install(system, "org.wrapped", &[], script);
    system.start_activity("org.wrapped/.Main");
    let child = crate::programs::said_pid(system, "child");
    // The app that was seen last is not cached.
    show(system, GREEDY);
    system.ok(&["am", "start", "-W", "-n", "org.front/test.health.Main"]);
    wait_until_frozen(&group_of(child));
    system.ok(&["pm", "uninstall", "org.wrapped"]);
    system.ok(&["am", "force-stop", GREEDY]);
    crate::harness::wait_for_exit(child);
}

fn a_leak_kills_only_its_app(system: &System) {
    let (innocent, _) = process_of(system, FRONT);
    // In front, so that by the OOM scores alone it would be the last to go.
    show(system, GREEDY);
    let (culprit, _) = process_of(system, GREEDY);
    try_order(system, GREEDY, "leak", "");
    let record = wait_for_exit_record(system, culprit);
    assert_eq!(record["reason"], "LOW_MEMORY", "{record}");
    assert!(record["description"].as_str().unwrap().contains("limit of 49152 KiB"), "{record}");
    assert_eq!(process_of(system, FRONT).0, innocent);
}

fn the_foreground_gets_the_cpu(system: &System) {
    let groups = [FRONT, GREEDY].map(|package| {
        system.ok(&["am", "startservice", "-n", &format!("{package}/test.health.Worker")]);
        process_of(system, package).1
    });
    let expect_weights = |weights: [&str; 2]| {
        let present = || groups.each_ref().map(|group| read(group, "cpu.weight"));
        eventually("the weights follow the foreground", || present() == weights);
    };
    show(system, GREEDY);
    expect_weights(["10", "1000"]);
    show(system, FRONT);
    expect_weights(["1000", "10"]);

    order(system, GREEDY, "spin", "");
    expect_weights(["1000", "10"]);
    order(system, FRONT, "spin", "");
    let before = groups.each_ref().map(|group| cpu_micros(group));
    let used = |index: usize| cpu_micros(&groups[index]) - before[index];
    eventually("the apps have had a second of the CPU", || used(0) + used(1) > 1_000_000);
    assert!(used(0) > 10 * used(1), "{} against {}", used(0), used(1));
    system.ok(&["am", "force-stop", FRONT]);
    system.ok(&["am", "force-stop", GREEDY]);
}

fn nothing_is_left_behind(mut system: System, owner: u32, unit: &Path) {
    let is_as_found = || subgroups(unit).is_empty() && read(unit, "cgroup.procs").is_empty();
    wait_until_frozen(&process_of(&system, GREEDY).1);
    signal(system.daemon_pid(), Signal::SIGKILL);
    eventually("the forker has tidied up", is_as_found);

    // With both gone at once, that is left to the next boot.
    boot_as(&mut system, owner, unit, &SETTINGS);
    let (app, stale) = process_of(&system, GREEDY);
    let (daemon, own) = (system.daemon_pid(), unit.join("bindery.system"));
    fs::write(own.join("cgroup.kill"), "1").unwrap();
    [daemon, app].into_iter().for_each(wait_for_exit);
    assert!(stale.exists());
    let settings = [&SETTINGS[..], &["cgroups=on"]].concat();
    boot_as(&mut system, owner, &own, &settings);
    assert!(!stale.exists());

    wait_until_frozen(&process_of(&system, GREEDY).1);
    system.shutdown();
    assert!(is_as_found() && read(unit, "cgroup.subtree_control").is_empty());
}
