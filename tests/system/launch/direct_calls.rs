//! Once the system has introduced two apps, their calls are between them alone.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};

use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::Pid;

use crate::harness::{PATIENCE, Signal, System, manifest, signal, wait_until_readable};

/// The caller takes its orders from a socket of the test's, since the daemon may be stopped.
const REACHING_THE_TEST: &[&str] = &["isolation=off"];

/// An activity that is bound to another app's service, and calls it when it is told to.
struct Pair {
    control: BufReader<UnixStream>,
    caller: i32,
    callee: i32,
}

impl Pair {
    fn connect(system: &System) -> Self {
        let service = r#"<service android:name="test.relay.Callee" android:exported="true"/>"#;
        system.install_test_app(&manifest("org.callee", service));
        let activity = r#"<activity android:name="test.relay.Caller"/>"#;
        system.install_test_app(&manifest("org.caller", activity));

        let socket = system.scratch().join("control");
        let listener = UnixListener::bind(&socket).unwrap();
        let caller = "org.caller/test.relay.Caller";
        system.ok(&["am", "start", "-n", caller, "--es", "socket", socket.to_str().unwrap()]);
        wait_until_readable(&listener);
        let (control, _) = listener.accept().unwrap();
        control.set_read_timeout(Some(PATIENCE)).unwrap();

        system.wait_idle();
        let [caller, callee] =
            ["org.caller", "org.callee"].map(|name| system.pid_of(name).unwrap());
        Self { control: BufReader::new(control), caller, callee }
    }

    /// The pids that a chain of calls went through, or its error.
    fn call(&mut self, hops: i32) -> String {
        writeln!(self.control.get_ref(), "{hops}").unwrap();
        let mut answer = String::new();
        self.control.read_line(&mut answer).expect("an answer in time");
        answer.trim_end().to_owned()
    }
}

#[test]
fn two_apps_go_on_calling_each_other_while_the_daemon_is_stopped() {
    let system = System::boot_with(REACHING_THE_TEST);
    let mut pair = Pair::connect(&system);
    let there_and_back = format!("{:?}", [pair.callee, pair.caller, pair.callee]);
    assert_eq!(pair.call(3), there_and_back);

    let daemon = Pid::from_raw(system.daemon_pid());
    signal(daemon.as_raw(), Signal::SIGSTOP);
    let stopped = waitpid(daemon, Some(WaitPidFlag::WUNTRACED));
    assert_eq!(stopped, Ok(WaitStatus::Stopped(daemon, Signal::SIGSTOP)));
    for _ in 0..200 {
        assert_eq!(pair.call(3), there_and_back);
    }

    signal(daemon.as_raw(), Signal::SIGCONT);
    system.wait_idle();
    assert_eq!(system.pid_of("org.callee"), Some(pair.callee));
}

#[test]
fn a_panic_in_a_binder_handler_is_the_callers_error_and_no_crash() {
    let system = System::boot_with(REACHING_THE_TEST);
    let mut pair = Pair::connect(&system);
    assert!(pair.call(0).starts_with("error: "));
    assert_eq!(pair.call(1), format!("[{}]", pair.callee));
}
