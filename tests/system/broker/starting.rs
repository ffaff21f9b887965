//! Services that the broker starts on demand.

use std::fs;
use std::path::Path;

use bindery_binder::{Binder, ExceptionKind, Result};
use bindery_skip::skip;
use nix::unistd::geteuid;

use super::{LoneBroker, connect, machine, set_mode, socket_of, write_policy};
use crate::harness::{Signal, System, eventually, example, wait_for_exit};

#[track_caller]
fn failure(result: Result<Binder>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.exception().map(|it| it.kind()), Some(ExceptionKind::IllegalState), "{error}");
    error.to_string()
}

fn read_when_there(path: &Path) -> String {
    eventually(|| match fs::read_to_string(path) {
        Ok(text) if text.ends_with('\n') => Ok(text),
        other => Err(format!("{path:?} is {other:?}")),
    })
}

/// The service `counter`, which notes the pid of each of its starts.
fn counter_policy(machine: &System) -> String {
    let (starts, counter) = (machine.scratch().join("starts"), example("manual-counter"));
    let script =
        format!("echo $$ >>{}; exec {} $BINDERY_SOCKET", starts.display(), counter.display());
    format!("[counter]\nstart = /bin/sh -c '{script}'\nstart-timeout = 2min\n")
}

fn starts(machine: &System) -> Vec<i32> {
    let text = fs::read_to_string(machine.scratch().join("starts")).unwrap_or_default();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn many_waiters_cause_one_start_a_check_none_and_a_death_the_next() {
    let machine = machine();
    let broker = LoneBroker::with_policy(&machine, &counter_policy(&machine));
    let services = connect(&machine).service_manager();
    assert_eq!(services.check_service("counter"), Ok(None));
    assert_eq!(machine.run(&["service", "check", "counter"]).status, 1);
    assert!(starts(&machine).is_empty());

    std::thread::scope(|scope| {
        let waiters = [(); 8].map(|()| scope.spawn(|| services.wait_for_service("counter")));
        waiters.into_iter().for_each(|waiter| waiter.join().unwrap().unwrap().ping().unwrap());
    });
    let [first] = starts(&machine)[..] else { panic!("{:?}", starts(&machine)) };
    crate::harness::signal(first, Signal::SIGKILL);
    broker.wait_for_log("The service \"counter\" has ended");
    eventually(
        || if services.list_services() == Ok(vec![]) { Ok(()) } else { Err("listed".into()) },
    );
    assert_eq!(machine.ok(&["service", "call", "counter", "add", "2", "\"why\""]).trim(), "2");

    let [_, second] = starts(&machine)[..] else { panic!("{:?}", starts(&machine)) };
    broker.end_by(Signal::SIGTERM);
    wait_for_exit(second);
}

#[test]
fn a_system_starts_them_too_and_they_end_with_it() {
    let mut system = machine();
    let policy = write_policy(&system, &counter_policy(&system));
    system.reboot_with(|boot| boot.arg("--policy").arg(policy));
    assert_eq!(system.ok(&["service", "call", "counter", "add", "2", "\"why\""]).trim(), "2");
    system.shutdown();
    wait_for_exit(starts(&system)[0]);
}

#[test]
fn a_start_that_fails_says_why_and_is_not_repeated_at_once() {
    let machine = machine();
    let pid = machine.scratch().join("pid");
    let policy = format!(
        "[missing]\nstart = /no/such/program\n\
         [failing]\nstart = /bin/sh -c 'exit 3'\n\
         [idle]\nstart = /bin/true\nstart-timeout = 200ms\n\
         [slow]\nstart = /bin/sh -c 'sleep 600 & echo $! >{}; wait'\nstart-timeout = 5s\n",
        pid.display()
    );
    let broker = LoneBroker::with_policy(&machine, &policy);
    let services = connect(&machine).service_manager();
    for (name, cause) in [
        ("missing", "cannot start \"missing\": cannot run /no/such/program: No such file"),
        ("failing", "/bin/sh ended with exit status: 3"),
        ("idle", "/bin/true has not published it within 200ms"),
        ("slow", "has not published it within 5s"),
    ] {
        let message = failure(services.wait_for_service(name));
        assert!(message.contains(cause), "{message}");
    }
    // A machine too busy to start it in that time has nothing to end.
    fs::read_to_string(pid).iter().flat_map(|it| it.trim().parse()).for_each(wait_for_exit);
    // Each start that comes too late for the pause doubles it.
    eventually(|| match failure(services.wait_for_service("failing")) {
        message if message.contains("exit status: 3; it can be tried again in") => Ok(()),
        message => Err(message),
    });
    broker.wait_for_log("Cannot start \"failing\"");
}

#[test]
fn a_program_has_its_users_ids_a_clean_environment_and_no_descriptor_of_the_brokers() {
    if !geteuid().is_root() {
        return skip("only root can start a program as another user");
    }
    let machine = machine();
    let out = machine.scratch().join("out");
    fs::create_dir(&out).unwrap();
    set_mode(&out, 0o777);
    // The last counts the masks that have none of the signals 1 to 31.
    let script = "tr \"\\0\" \"\\n\" </proc/$$/environ; id -u; id -G; ls /proc/self/fd; pwd; \
                  grep -cE \"^Sig(Blk|Ign):.*[08]0{7}$\" /proc/self/status";
    let policy = format!(
        "[late]\nstart = /bin/sh -c '({script}) >{0}/part; mv {0}/part {0}/all'\n\
         start-as = 70001:70010\nstart-timeout = 2min",
        out.display()
    );
    // The broker inherits a descriptor and an ignored signal.
    let mut command = std::process::Command::new("/bin/sh");
    command.args([
        "-c",
        "trap '' HUP; exec \"$@\" 7</dev/null",
        "-",
        env!("CARGO_BIN_EXE_bindery"),
    ]);
    command.args(["broker", "--socket"]).arg(socket_of(&machine)).env_remove("NOTIFY_SOCKET");
    command.arg("--policy").arg(write_policy(&machine, &policy));
    let _broker = LoneBroker::start(&machine, command);

    let services = connect(&machine).service_manager();
    std::thread::scope(|scope| {
        let waiter = scope.spawn(|| services.wait_for_service("late"));
        let said = read_when_there(&out.join("all"));
        // The command has ended well, as `systemctl start` does, and another publishes.
        services.add_service("late", &Binder::token()).unwrap();
        waiter.join().unwrap().unwrap();
        let expected = format!(
            "BINDERY_SOCKET={}\nPATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin\n\
             70001\n70010\n0\n1\n2\n3\n/\n2\n",
            socket_of(&machine).display()
        );
        assert_eq!(said, expected);
    });
}
