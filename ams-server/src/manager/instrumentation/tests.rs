//! Random starts, ends and deaths of instrumentations.

use bindery_binder::{Binder, Interface};
use bindery_proto::app::InstrumentationWatcherProxy;
use proptest::prelude::*;

use super::*;
use crate::manager::AppCall;
use crate::manager::testing::{Rig, check_cases, manifest};

const PACKAGE: &str = "org.one";

#[derive(Clone, Debug)]
enum Event {
    Start { watched: bool },
    Finish,
    Step,
    Exit,
    Crash,
    ForceStop,
    Timer,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        3 => any::<bool>().prop_map(|watched| Event::Start { watched }),
        3 => Just(Event::Finish),
        6 => Just(Event::Step),
        1 => Just(Event::Exit),
        1 => Just(Event::Crash),
        1 => Just(Event::ForceStop),
        1 => Just(Event::Timer),
    ]
}

fn start(rig: &mut Rig, watched: bool) -> Ticket {
    let watcher = watched.then(|| InstrumentationWatcherProxy::from_binder(Binder::token()));
    let name = ComponentName::new(PACKAGE, ".Tests");
    let (launch, ticket) = (Launch { name, watcher, ..Launch::default() }, rig.ticket());
    rig.event(|it, env| it.start_instrumentation(env, &Caller::owner(1), launch, 0, ticket))
        .unwrap();
    ticket
}

/// Gives the ticket of a caller who has started a run.
fn apply(rig: &mut Rig, event: &Event) -> Option<Ticket> {
    match *event {
        Event::Start { watched } => return Some(start(rig, watched)),
        Event::Finish => {
            let caller = rig.caller(rig.process(PACKAGE)?)?;
            rig.event(|it, env| it.finish_instrumentation(env, &caller, -1, Bundle::new()))
                .unwrap();
            assert_eq!(rig.process(PACKAGE), None);
        }
        Event::Step => _ = rig.step(*rig.unexited().first()?),
        Event::Exit => rig.exit(*rig.unexited().first()?),
        Event::Crash => rig.crash(rig.process(PACKAGE).map(|_| PACKAGE)?),
        Event::ForceStop => _ = rig.force_stop(PACKAGE),
        Event::Timer => rig.advance(rig.next_timer()?),
    }
    None
}

#[test]
fn every_run_has_a_process_of_its_own_and_ends_with_it() {
    check_cases(300, prop::collection::vec(event(), 0..50), |events| {
        let declared = "<instrumentation android:name='.Tests' android:targetPackage='org.one'/>";
        let (mut rig, mut tickets) = (Rig::new(&[manifest(PACKAGE, declared, "")]), Vec::new());
        for event in &events {
            tickets.extend(apply(&mut rig, event));
            let instrumented: Vec<_> = rig.manager.instrumentations.runs.keys().copied().collect();
            assert_eq!(instrumented, Vec::from_iter(rig.process(PACKAGE)));
        }
        rig.force_stop(PACKAGE);
        rig.run();
        for (_, call) in &rig.sent {
            assert!(!matches!(call, AppCall::BindApplication(it) if it.instrumentation.is_none()));
        }
        assert!(tickets.iter().all(|ticket| rig.answers[ticket].is_ok()));
        rig.assert_nothing_left();
    });
}
