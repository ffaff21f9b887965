//! Statistics, monitors, and a service's own dump.

use crate::harness::{
    LARGE, PATIENCE, Remote, System, eventually, eventually_eq, exception, receive,
};
use bindery_binder::internal::observe::{CallReport, Counting, Monitor, News, Seen, set_counting};
use bindery_binder::{
    Binder, Broker, Error, ExceptionKind, Identity, Interface, ProcessState, TransportError,
};
use probe::ProbeProxy;
use std::time::{Duration, Instant};

/// The calls and the errors of one method, if the process counts.
fn counted(process: &Remote, name: &str) -> Option<(u64, u64)> {
    let methods = process.dump().methods?;
    let Some(method) = methods.iter().find(|it| it.method == name) else { return Some((0, 0)) };
    assert_eq!(method.buckets.iter().sum::<u64>(), method.calls);
    assert!(!method.longest.is_zero() && method.longest <= method.total);
    Some((method.calls, method.errors))
}

struct Watcher {
    process: ProcessState,
    monitor: Monitor,
    calls: Vec<(Identity, CallReport)>,
    missed: u64,
    description: String,
}

impl Watcher {
    fn start(system: &System, wants_contents: bool) -> Self {
        let process = ProcessState::connect(system.socket()).unwrap();
        let monitor = Monitor::start(&process, wants_contents).unwrap();
        Self { process, monitor, calls: Vec::new(), missed: 0, description: String::new() }
    }

    /// Reads until this many calls of probes have been reported or missed.
    fn wait_for(&mut self, count: usize) {
        let began = Instant::now();
        while (self.calls.len() as u64 + self.missed) < count as u64 {
            assert!(began.elapsed() < PATIENCE, "only {} calls came", self.calls.len());
            for seen in self.monitor.next(PATIENCE).unwrap() {
                let Seen::Report(server, report) = seen else { continue };
                self.missed += report.missed;
                match report.news {
                    News::Call(call) if call.interface == "probe.IProbe" => {
                        self.calls.push((server, call))
                    }
                    News::Description { interface, piece } if interface == "probe.IProbe" => {
                        self.description += &piece;
                    }
                    _ => {}
                }
            }
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.process.disconnect();
    }
}

#[test]
fn calls_are_counted_only_while_that_is_on() {
    let system = System::start();
    let early = system.spawn();
    early.echo(1).unwrap();
    assert_eq!(counted(&early, "echo"), None);

    set_counting(&system.process, Counting::On).unwrap();
    eventually_eq(|| counted(&early, "echo"), Some((0, 0)));
    let late = system.spawn();
    for process in [&early, &late] {
        process.echo(1).and(process.echo(2)).unwrap();
        process.raise(-3, "no").unwrap_err();
        process.raise_oneway(-3, "no").unwrap();
        assert_eq!(counted(process, "echo"), Some((2, 0)));
        assert_eq!(counted(process, "raise"), Some((1, 1)));
        eventually_eq(|| counted(process, "raiseOneway"), Some((1, 1)));
    }
    set_counting(&system.process, Counting::Reset).unwrap();
    eventually_eq(|| counted(&early, "echo"), Some((0, 0)));
    set_counting(&system.process, Counting::Off).unwrap();
    eventually_eq(|| counted(&late, "echo"), None);

    system.process.count_calls(true);
    early.ask_who_calls(&system.local_probe()).unwrap();
    assert!(system.process.dump().methods.unwrap().iter().any(|it| it.method == "whoCalls"));
}

#[test]
fn an_async_handler_is_counted_when_its_future_ends() {
    let system = System::with_broker(Broker::builder().count_calls(true));
    let remote = system.spawn();
    let sleeper = remote.create_sleeper(true).unwrap();
    let asynchronous = sleeper.to_async();
    let call = crate::harness::start(asynchronous.sleep(1));
    eventually_eq(|| sleeper.sleeping().unwrap(), 1);
    assert_eq!(counted(&remote, "sleep"), Some((0, 0)));
    drop(call);
    eventually_eq(|| counted(&remote, "sleep"), Some((1, 1)));
}

#[test]
fn monitors_see_old_and_new_processes_with_the_contents_that_each_asked_for() {
    let system = System::start();
    let early = system.spawn();
    let (mut plain, mut nosy) = (Watcher::start(&system, false), Watcher::start(&system, true));
    let late = system.spawn_as(Identity::app(10_001, "org.example.app"));
    early.raise(-3, "no").unwrap_err();
    plain.wait_for(1);
    nosy.wait_for(1);
    late.echo_binders(&[Binder::token()]).unwrap();
    late.echo_bytes(&vec![7; LARGE]).unwrap();
    // What it has reported outlasts it.
    late.child.kill();

    for watcher in [&mut plain, &mut nosy] {
        watcher.wait_for(3);
        let seen = watcher.calls.iter().map(|(server, call)| {
            assert_eq!(call.caller, *system.process.identity());
            (server.pid().cast_signed(), call.method.as_str(), call.status.as_str())
        });
        let expected = [
            (early.pid(), "raise", "IllegalArgumentException"),
            (late.pid(), "echoBinders", "ok"),
            (late.pid(), "echoBytes", "ok"),
        ];
        assert_eq!(seen.collect::<Vec<_>>(), expected);
    }
    let is_bare =
        |it: &CallReport| it.arguments.is_none() && it.reply.is_none() && it.message.is_none();
    assert!(plain.calls.iter().all(|(_, call)| is_bare(call)) && plain.description.is_empty());
    assert_eq!(nosy.description, early.as_binder().description().unwrap().repeat(2));
    assert_eq!(nosy.calls[0].1.message.as_deref(), Some("no"));
    let reply = nosy.calls[1].1.reply.as_ref().unwrap().to_parcel().unwrap();
    assert_eq!(reply.reader().unwrap().read::<Vec<Binder>>().unwrap().len(), 1);
    assert_eq!(nosy.calls[2].1.arguments.as_ref().unwrap().to_parcel().unwrap().len(), 16 << 10);
}

#[test]
fn a_monitor_that_does_not_read_holds_up_no_call_and_learns_what_it_missed() {
    const CALLS: usize = 3000;
    let system = System::start();
    let remote = system.spawn();
    remote.ping_binder().unwrap();
    let usage = remote.child.usage();
    let mut watcher = Watcher::start(&system, false);
    for _ in 0..CALLS {
        remote.echo(1).unwrap();
    }
    watcher.wait_for(CALLS);
    assert!(watcher.missed > 0);
    assert_eq!(watcher.calls.len() as u64 + watcher.missed, CALLS as u64);

    drop(watcher);
    eventually("the tap is closed", || remote.echo(1).is_ok() && remote.child.usage() == usage);
}

#[test]
fn only_owners_watch_and_only_eight_at_once() {
    let system = System::start();
    let app = system.connect_as_app(10_001, &system.local_probe());
    assert!(exception(Monitor::start(&app.process, true)).1.contains("only an owner"));
    assert!(exception(set_counting(&app.process, Counting::On)).1.contains("only an owner"));

    let mut watchers: Vec<_> = (0..8).map(|_| Watcher::start(&system, false)).collect();
    assert!(exception(Monitor::start(&system.process, false)).1.contains("8 monitors"));
    watchers.pop();
    eventually("there is room", || Monitor::start(&system.process, false).is_ok());
}

#[test]
fn a_service_dumps_itself_for_owners() {
    let system = System::start();
    let service = system.local_probe();
    let (owner, found) = system.connect_to(&service);
    let dump = |probe: &ProbeProxy, word: &str| {
        let mut text = Vec::new();
        let has_one = probe.as_binder().dump(&mut text, &[word.to_owned()], PATIENCE)?;
        Ok(has_one.then(|| String::from_utf8(text).unwrap()))
    };
    assert_eq!(dump(&found, "a"), Ok(None));

    let set = service.as_binder().set_dump(|out, words| match words[0].as_str() {
        "fail" => Err(std::io::Error::other("no such part")),
        "panic" => panic!("told to"),
        word => write!(out, "{}", word.repeat(1 << 20)),
    });
    set.unwrap();
    assert_eq!(dump(&found, "a"), Ok(Some("a".repeat(1 << 20))));
    assert_eq!(dump(&service, "b"), Ok(Some("b".repeat(1 << 20))));
    assert_eq!(exception(dump(&found, "fail")).1, "the dump failed: no such part");
    assert_eq!(exception(dump(&found, "panic")).0, ExceptionKind::TransactionFailed);
    let app = system.connect_as_app(10_001, &service);
    assert_eq!(exception(dump(&app, "a")).0, ExceptionKind::Security);
    for binder in [service.as_binder(), found.as_binder()] {
        assert_eq!(exception(binder.set_dump(|_, _| Ok(()))).0, ExceptionKind::IllegalState);
    }
    owner.disconnect();
}

#[test]
fn a_dump_without_end_times_out_and_frees_the_service() {
    let system = System::start();
    let service = system.local_probe();
    let (sender, ended) = std::sync::mpsc::channel();
    let set = service.as_binder().set_dump(move |out, _| {
        while writeln!(out, "more").is_ok() {}
        sender.send(()).map_err(std::io::Error::other)
    });
    set.unwrap();
    let (owner, found) = system.connect_to(&service);
    let mut text = Vec::new();
    // On a busy machine the call can time out before it has begun.
    eventually("the dump begins", || {
        let result = found.as_binder().dump(&mut text, &[], Duration::from_millis(50));
        assert!(matches!(result, Err(Error::Transport(TransportError::TimedOut { .. }))));
        text.starts_with(b"more\n")
    });
    receive(&ended);
    owner.disconnect();
}
