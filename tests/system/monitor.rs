//! `bindery monitor`, the statistics of `dumpsys binder`, a service's own dump, and `trace` on a
//! lone broker.

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::sync::{Mutex, mpsc};

use bindery_aidl_tests::Echo;
use bindery_aidl_tests::types::EchoProxy;
use bindery_binder::{Binder, Interface};
use bindery_proto::host::Home;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Signal, System, eventually, example, manifest, signal, wait_for_exit};

/// A command that runs until it is signalled or dropped.
struct Running {
    child: Child,
    folder: TempDir,
}

impl Running {
    /// Returns once it has printed `ready`.
    fn start(mut command: Command, ready: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let file = |name| File::create(folder.path().join(name)).unwrap();
        let child = command.stdout(file("out")).stderr(file("err")).spawn().unwrap();
        let running = Self { child, folder };
        running.wait_for(ready);
        running
    }

    fn monitor(system: &System, words: &[&str]) -> Self {
        Self::start(system.command(&[&["monitor"], words].concat()), "Monitoring calls")
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn wait_for(&self, text: &str) {
        eventually(|| {
            let printed = self.read("out") + &self.read("err");
            if printed.contains(text) { Ok(()) } else { Err(format!("no {text:?} in {printed}")) }
        });
    }

    fn calls(&self) -> Vec<Value> {
        let text = self.read("out");
        let whole = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        whole.map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn signal(&self, which: Signal) {
        signal(self.child.id().cast_signed(), which);
    }

    fn wait_for_end(&mut self) -> std::process::ExitStatus {
        wait_for_exit(self.child.id().cast_signed());
        self.child.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A home with nothing but a broker.
fn lone_broker(options: &[&str]) -> (System, Running) {
    let system = System::unbooted();
    fs::create_dir_all(system.home()).unwrap();
    let socket = Home::new(system.home()).socket();
    let words = [&["broker", "--socket", socket.to_str().unwrap()], options].concat();
    let broker = Running::start(system.command(&words), "listening");
    (system, broker)
}

fn publish_echo(system: &System, name: &str) -> Binder {
    let echo = EchoProxy::new(Echo).as_binder().clone();
    system.connect().service_manager().add_service(name, &echo).unwrap();
    echo
}

fn call_once_well_and_once_badly(system: &System) {
    system.ok(&["service", "call", "echo", "firstText", r#"[null, "\u001b[2J\u009b\n", false]"#]);
    assert_eq!(system.run(&["service", "call", "echo", "fail", "[[4], 7]"]).status, 1);
}

#[test]
fn monitors_print_the_calls_to_a_service_that_comes_later() {
    let (system, broker) = lone_broker(&[]);
    let mut scripts = Running::monitor(&system, &["--json", "--arguments", "echo"]);
    let people = Running::monitor(&system, &["-a", "IEcho"]);
    let everything = Running::monitor(&system, &["--json"]);
    publish_echo(&system, "echo");
    publish_echo(&system, "other");
    system.ok(&["service", "call", "other", "join", r#"["a", "b", "cd"]"#]);
    system.ok(&["service", "call", "echo", "fill", "[2, null]"]);
    call_once_well_and_once_badly(&system);
    for monitor in [&scripts, &people, &everything] {
        monitor.wait_for("ServiceSpecificException");
    }

    let mut calls = scripts.calls();
    calls.retain(|call| !call["method"].as_str().unwrap().starts_with('('));
    let [fill, good, bad] = &calls[..] else { panic!("{calls:#?}") };
    assert_eq!((&fill["arguments"], &fill["result"]["squares"]), (&json!({}), &json!([0, 1])));
    let text = "\u{1b}[2J\u{9b}\n";
    assert_eq!(
        [&good["interface"], &good["method"], &good["status"]],
        ["types.IEcho", "firstText", "ok"]
    );
    assert_eq!(good["arguments"], json!({"first": null, "second": text, "orNull": false}));
    assert_eq!((&good["result"], &good["to_pid"]), (&text.into(), &std::process::id().into()));
    assert!(good["from_pid"] != good["to_pid"] && good["from_pid"] != bad["from_pid"]);
    let number = |call: &Value, field: &str| call[field].as_u64().unwrap();
    assert!(number(good, "time_ns") + number(good, "duration_ns") < number(bad, "time_ns"));
    assert_eq!((&bad["arguments"]["numbers"], &bad["message"]), (&json!([4]), &"as asked".into()));

    let lines = people.read("out");
    assert!(
        lines.contains("types.IEcho.join(first: [97], second: [98], third: [99,100])"),
        "{lines}"
    );
    assert!(!lines.contains("IServiceManager"), "{lines}");
    assert!(!(lines + &scripts.read("out")).replace('\n', "").contains(char::is_control));
    let calls = everything.calls();
    let published = calls.iter().find(|call| call["method"] == "addService").unwrap();
    assert_eq!(
        (&published["to_pid"], published.get("arguments")),
        (&broker.child.id().into(), None)
    );

    drop(broker);
    assert_eq!(scripts.wait_for_end().code(), Some(1));
    assert!(scripts.read("err").contains("the system has ended"));
}

#[test]
fn a_stopped_monitor_holds_up_nobody_and_then_says_what_it_missed() {
    const CALLS: usize = 4000;
    let (system, _broker) = lone_broker(&[]);
    let services = system.connect().service_manager();
    let monitor = Running::monitor(&system, &["--json"]);
    monitor.signal(Signal::SIGSTOP);
    for _ in 0..CALLS {
        services.check_service("none").unwrap();
    }
    monitor.signal(Signal::SIGCONT);
    eventually(|| {
        let warnings = monitor.read("err");
        let count = |line: &str| {
            line.strip_prefix("Warning: missed ")?.split_once(' ')?.0.parse::<usize>().ok()
        };
        let (missed, printed) =
            (warnings.lines().filter_map(count).sum::<usize>(), monitor.calls().len());
        (missed > 0 && missed + printed == CALLS)
            .then_some(())
            .ok_or(format!("{printed} and {warnings}"))
    });
}

#[test]
fn an_app_that_starts_later_is_monitored_counted_and_traced_at_once() {
    let system = System::boot_with(&["binder.stats=on"]);
    system.install_stand_in(&manifest("org.a", r#"<activity android:name=".Main"/>"#));
    let monitor = Running::monitor(&system, &["--json", "--arguments", "org.a"]);
    let file = system.scratch().join("trace");
    let start = ["am", "start", "-W", "-n", "org.a/.Main", "--es", "greeting", "hello"];
    system.ok(&[&["trace", "-o", file.to_str().unwrap(), "--"], &start[..]].concat());
    assert!(fs::read_to_string(file).unwrap().contains("Main.onCreate"));

    monitor.wait_for("hello");
    let calls = monitor.calls();
    assert!(calls.iter().all(|call| call["to_package"] == "org.a"));
    let first = (&calls[0]["method"], &calls[0]["oneway"], &calls[0]["from_pid"]);
    assert_eq!(first, (&"bindApplication".into(), &true.into(), &system.daemon_pid().into()));
    assert!(!monitor.read("out").contains("<not read>"), "{calls:#?}");
    let series =
        r#"process="org.a",interface="bindery.app.IApplicationThread",method="bindApplication"} 1"#;
    assert!(system.ok(&["dumpsys", "binder", "--prometheus"]).contains(series));
}

#[test]
fn statistics_are_turned_on_reset_and_off() {
    let (system, _broker) = lone_broker(&[]);
    publish_echo(&system, "echo");
    let methods = || {
        let processes = system.json(&["dumpsys", "binder", "--json"]);
        let own = processes.as_array().unwrap().iter().find(|it| it["pid"] == std::process::id());
        own.unwrap()["methods"].clone()
    };
    assert!(system.ok(&["dumpsys", "binder"]).contains("dumpsys binder --stats on"));
    system.ok(&["dumpsys", "binder", "--stats", "on"]);
    call_once_well_and_once_badly(&system);
    call_once_well_and_once_badly(&system);

    let counted = methods();
    for (name, errors) in [("firstText", 0), ("fail", 2)] {
        let method = counted.as_array().unwrap().iter().find(|it| it["method"] == name).unwrap();
        assert_eq!([&method["calls"], &method["errors"]], [2, errors]);
        let buckets = method["histogram"].as_array().unwrap().iter();
        assert_eq!(buckets.map(|bucket| bucket["calls"].as_u64().unwrap()).sum::<u64>(), 2);
    }
    let text = system.ok(&["dumpsys", "binder"]);
    let is_row = |line: &str| line.split_whitespace().take(3).eq(["IEcho.fail", "2", "2"]);
    assert!(text.lines().any(is_row) && !text.contains("--stats"), "{text}");
    let metrics = system.ok(&["dumpsys", "binder", "--prometheus"]);
    assert!(
        metrics.contains("interface=\"types.IEcho\",method=\"fail\",le=\"+Inf\"} 2\n"),
        "{metrics}"
    );

    system.ok(&["dumpsys", "binder", "--stats", "reset"]);
    assert_eq!(methods(), json!([]));
    system.ok(&["dumpsys", "binder", "--stats", "off"]);
    assert_eq!(methods(), Value::Null);

    let (counting, _broker) = lone_broker(&["--stats"]);
    assert!(counting.ok(&["dumpsys", "binder"]).contains("IServiceManager.listProcesses"));
}

#[test]
fn a_service_prints_its_own_dump_and_a_hung_one_is_given_up() {
    let (system, _broker) = lone_broker(&[]);
    let echo = publish_echo(&system, "echo");
    let without = system.run(&["dumpsys", "echo"]);
    assert_eq!((without.status, without.stderr.as_str()), (1, "Error: echo has no dump\n"));

    let (_release, released) = mpsc::channel::<()>();
    let released = Mutex::new(released);
    let set = echo.set_dump(move |out, words| {
        writeln!(out, "\u{1b}[2J{words:?}")?;
        match words.first().map(String::as_str) {
            Some("hang") => _ = released.lock().unwrap().recv(),
            Some("flood") => while out.write_all(&[b'\n'; 1 << 16]).is_ok() {},
            _ => {}
        }
        Ok(())
    });
    set.unwrap();
    let text = system.ok(&["dumpsys", "--json", "echo", "-t", "a b"]);
    assert_eq!(text, "\\u{1b}[2J[\"-t\", \"a b\", \"--json\"]\n");
    let hung = system.run(&["dumpsys", "-t", "1", "echo", "hang"]);
    assert!(hung.status == 1 && hung.stderr.contains("did not finish its dump in 1s"), "{hung:?}");
    let flood = system.run(&["dumpsys", "-t", "60", "echo", "flood"]);
    assert!(flood.status == 1 && flood.stderr.contains("cut off at 16777216"), "{}", flood.stderr);
}

/// A process has one recording at a time, so the service is not in the one that all tests share.
#[test]
fn a_lone_broker_is_traced_until_the_command_ends_or_is_interrupted() {
    let (system, _broker) = lone_broker(&[]);
    let mut counter = Command::new(example("manual-counter"));
    counter.arg(Home::new(system.home()).socket());
    let _counter = Running::start(counter, "ready");
    let file = system.scratch().join("trace");
    let trace = ["trace", "--format", "mermaid", "-o", file.to_str().unwrap()];
    let add = ["service", "call", "counter", "add", "2", "why not"];
    let check = || {
        let diagram = fs::read_to_string(&file).unwrap();
        for expected in [" as broker\n", " as manual#45;counter ", ": ICounter.add\n"] {
            assert!(diagram.contains(expected), "{diagram}");
        }
    };
    system.ok(&[&trace[..], &["--"], &add].concat());
    check();

    let waiting = system.command(&[&trace[..], &["--wait"]].concat());
    let mut waiting = Running::start(waiting, "Recording");
    system.ok(&add);
    waiting.signal(Signal::SIGINT);
    assert!(waiting.wait_for_end().success());
    check();

    let endless = system.command(&[&trace[..], &["--", "monitor"]].concat());
    let mut endless = Running::start(endless, "Monitoring");
    system.ok(&add);
    endless.signal(Signal::SIGINT);
    // It exits where the signal is ignored, as in a shell's background job.
    let status = endless.wait_for_end();
    assert!(
        status.signal() == Some(Signal::SIGINT as i32) || status.code() == Some(130),
        "{status}"
    );
    check();
    let services = system.connect().service_manager();
    eventually(|| match services.list_processes().unwrap() {
        left if left.len() == 3 => Ok(()),
        left => Err(format!("the traced command is still there: {left:?}")),
    });
}
