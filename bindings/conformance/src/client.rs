//! Rust's client. Its list of checks is the one that every client is held to.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::mpsc;
use std::thread::{self, ThreadId};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use bindery_binder::{
    CallOptions, Error, Exception, ExceptionKind, Interface, Overflow, ParcelableHolder,
    ProcessState, SharedBuffer, StreamError, TransportError, calling_identity, stream,
};
use bindery_proto::Bundle;

use crate::aidl::i_conformance::Caller;
use crate::aidl::{
    ConformanceProxy, Defaults, Envelope, IListener, Level, ListenerProxy, NewerProxy, Point,
    Shape, WitnessProxy,
};
use crate::samples::{self, leaf, point, strings};
use crate::service::{KINDS, listener, pipe_of, read_all};
use crate::{PACKAGE, SERVICE_NAME, WITNESS_NAME};

pub(crate) struct Peers {
    service: ConformanceProxy,
    witness: WitnessProxy,
}

type Check = fn(&Peers) -> Result<()>;

pub(crate) const CHECKS: &[(&str, Check)] = &[
    ("constants", constants),
    ("scalars", scalars),
    ("strings", |it| same(it.service.greet("Grüß", "😀")?.as_str(), "Grüß, 😀!")),
    ("enums", enums),
    ("large", large),
    ("nulls", nulls),
    ("null-elements", null_elements),
    ("defaults", |it| exchanges(Defaults::default(), |value| it.service.exchange_defaults(value))),
    ("arrays", |it| exchanges(samples::arrays(), |value| it.service.exchange_arrays(value))),
    ("shapes", |it| exchanges(samples::shapes(), |value| it.service.exchange_shapes(value))),
    ("builtins", |it| exchanges(samples::builtins(), |value| it.service.exchange_builtins(value))),
    ("holders", holders),
    ("out", out),
    ("inout", inout),
    ("descriptors", |it| same(&read_all(it.service.exclaim(&pipe_of(b"hey")?)?)?[..], b"hey!")),
    ("buffers", buffers),
    ("stream-result", stream_result),
    ("stream-argument", stream_argument),
    ("stream-failure", stream_failure),
    ("topic", topic),
    ("exceptions", exceptions),
    ("crash", crash),
    ("permissions", permissions),
    ("unknown-method", unknown_method),
    ("oneway-order", oneway_order),
    ("callback", callback),
    ("nested-callback", nested_callback),
    ("returned-object", |it| same(it.service.multiplier(6)?.call(7)?, 42)),
    ("equal-references", equal_references),
    ("third-process", third_process),
    ("identity", identity),
    ("deadline", deadline),
    ("death", death),
];

pub(crate) fn run(socket: &Path) -> Result<()> {
    let process = ProcessState::connect(socket)?;
    let manager = process.service_manager();
    let peers = Peers {
        service: ConformanceProxy::from_binder(manager.wait_for_service(SERVICE_NAME)?),
        witness: WitnessProxy::from_binder(manager.wait_for_service(WITNESS_NAME)?),
    };
    let mut failures = 0;
    for (name, check) in CHECKS {
        if let Err(error) = check(&peers) {
            println!("FAILED {name}: {error:#}");
            failures += 1;
        } else {
            println!("ok {name}");
        }
    }
    ensure!(failures == 0, "{failures} checks have failed");
    Ok(())
}

fn same<T: PartialEq + Debug>(found: T, expected: T) -> Result<()> {
    ensure!(found == expected, "{found:?} is not {expected:?}");
    Ok(())
}

fn exchanges<T: PartialEq + Debug>(
    sample: T,
    exchange: impl Fn(&T) -> bindery_binder::Result<T>,
) -> Result<()> {
    same(exchange(&sample)?, sample)
}

fn raised<T: Debug>(outcome: bindery_binder::Result<T>) -> Result<Exception> {
    match outcome {
        Err(Error::Exception(exception)) => Ok(exception),
        other => bail!("{other:?} is no exception"),
    }
}

fn transport_error<T: Debug>(outcome: bindery_binder::Result<T>) -> Result<TransportError> {
    match outcome {
        Err(Error::Transport(error)) => Ok(error),
        other => bail!("{other:?} is no transport error"),
    }
}

fn constants(_: &Peers) -> Result<()> {
    type Of = ConformanceProxy;
    same((Of::YES, Of::ALL_BITS, Of::LETTER, Of::ANSWER), (true, -1, b'q'.into(), 42))?;
    same((Of::LOWEST, Of::QUARTER, Of::TENTH), (i64::MIN, 0.25, 0.1))?;
    same(Of::QUOTE, "say \"grüß\"\n")
}

fn scalars(Peers { service, .. }: &Peers) -> Result<()> {
    same(service.negate(true)?, false)?;
    same(service.next_byte(-128)?, -127)?;
    same(service.next_char(0xFFFE)?, 0xFFFF)?;
    same(service.next_int(i32::MIN)?, i32::MIN + 1)?;
    same(service.next_long(i64::MAX - 1)?, i64::MAX)?;
    same(service.halve_float(-3.0)?, -1.5)?;
    same(service.halve_double(0.2)?, 0.1)
}

fn enums(Peers { service, .. }: &Peers) -> Result<()> {
    same(service.next_level(Level::LOW)?, Level::MIDDLE)?;
    same(service.next_level(Level(5))?, Level(6))
}

fn large(Peers { service, .. }: &Peers) -> Result<()> {
    let bytes: Vec<u8> = (0..251).cycle().take(1 << 20).collect();
    let inverted = service.invert(&bytes)?;
    ensure!(inverted.into_iter().eq(bytes.iter().map(|byte| 255 - byte)), "the bytes differ");
    Ok(())
}

fn nulls(Peers { service, .. }: &Peers) -> Result<()> {
    same(service.name_present(None, None, None, None)?, None)?;
    let all = service.name_present(Some(""), Some(&[]), Some(&point(0, 0)), Some(&listener(Ok)))?;
    same(all.as_deref(), Some("text,numbers,point,listener"))
}

fn null_elements(Peers { service, .. }: &Peers) -> Result<()> {
    let names = service.name_nulls(Some(&[None, Some(point(1, 2))]))?;
    same(names, Some(vec![Some("null".to_owned()), None]))
}

fn holders(Peers { service, .. }: &Peers) -> Result<()> {
    let content = ParcelableHolder::new(&point(3, 4))?;
    let repacked = service.repack(&Envelope { content, ..Envelope::default() })?;
    same(repacked.content.get()?, Some(leaf(7)))?;
    same(repacked.spare.descriptor(), None)
}

fn out(Peers { service, .. }: &Peers) -> Result<()> {
    let (mut squares, mut ends) = (vec![0; 4], [0; 2]);
    let (mut place, mut shape) = (Point::default(), Shape::default());
    same(service.fill(&mut squares, &mut ends, &mut place, &mut shape)?, 4)?;
    same((squares, ends), (vec![0, 1, 4, 9], [-1, 1]))?;
    same((place, shape), (point(3, 4), Shape::Corner(point(5, 6))))
}

fn inout(Peers { service, .. }: &Peers) -> Result<()> {
    let (mut words, mut place) = (strings(&["a", "b", "c"]), point(1, 2));
    let mut places = BTreeMap::from([("home".to_owned(), point(0, 0))]);
    let mut bundle = Bundle::new().with("count", 1);
    service.turn(&mut words, &mut place, &mut places, &mut bundle)?;
    same((words, place), (strings(&["c", "b", "a"]), point(2, 1)))?;
    same(places, [("home".into(), point(0, 0)), ("turned".into(), point(2, 1))].into())?;
    same(bundle, Bundle::new().with("count", 2))
}

fn buffers(Peers { service, .. }: &Peers) -> Result<()> {
    let contents = |buffer: &SharedBuffer| {
        let mut bytes = vec![0; buffer.len()];
        buffer.read_at(0, &mut bytes).map(|()| bytes)
    };
    let buffer = SharedBuffer::new(2)?;
    buffer.write_at(0, &[41, 0])?;
    same(contents(&service.stamp(&buffer)?)?, b"abc".to_vec())?;
    same(contents(&buffer)?, vec![41, 42])
}

fn stream_result(Peers { service, .. }: &Peers) -> Result<()> {
    let squares: Result<Vec<_>, _> = service.squares(3)?.into_iter().collect();
    same(squares?, vec![point(0, 0), point(1, 1), point(2, 4)])
}

fn stream_argument(Peers { service, .. }: &Peers) -> Result<()> {
    let (sender, receiver) = stream(10);
    (1..=10).try_for_each(|number| sender.send(&number))?;
    sender.finish()?;
    same(service.sum(&receiver)?, 55)
}

fn stream_failure(Peers { service, .. }: &Peers) -> Result<()> {
    let (sender, receiver) = stream(2);
    service.spell("hello", &sender)?;
    for letter in "hello".chars() {
        same(receiver.recv()?, Some(letter.to_string()))?;
    }
    same(receiver.recv(), Err(StreamError::Failed(Exception::service_specific(3, "spelled"))))
}

fn topic(Peers { service, .. }: &Peers) -> Result<()> {
    let events = service.topic()?.subscribe(2, Overflow::DropOldest)?;
    service.publish_squares(5)?;
    let points: Result<Vec<_>, _> = events.iter().collect();
    same((points?, events.missed()), (vec![point(3, 9), point(4, 16)], 3))
}

fn exceptions(Peers { service, .. }: &Peers) -> Result<()> {
    for (code, kind) in KINDS {
        same(raised(service.fail(code, "né"))?, Exception::new(kind, "né"))?;
    }
    Ok(())
}

fn crash(Peers { service, .. }: &Peers) -> Result<()> {
    same(raised(service.crash())?.kind(), ExceptionKind::TransactionFailed)?;
    same(service.next_int(1)?, 2)
}

fn permissions(Peers { service, .. }: &Peers) -> Result<()> {
    service.permitted()?;
    same(raised(service.forbidden())?.kind(), ExceptionKind::Security)
}

fn unknown_method(Peers { service, .. }: &Peers) -> Result<()> {
    let error = transport_error(NewerProxy::from_binder(service.as_binder().clone()).added())?;
    ensure!(matches!(error, TransportError::UnknownTransaction { .. }), error);
    Ok(())
}

fn oneway_order(Peers { service, .. }: &Peers) -> Result<()> {
    struct Collector(mpsc::Sender<Vec<i32>>);

    impl IListener for Collector {
        fn call(&self, number: i32) -> bindery_binder::Result<i32> {
            Ok(number)
        }

        fn on_numbers(&self, numbers: &[i32]) -> bindery_binder::Result<()> {
            let _ = self.0.send(numbers.to_vec());
            Ok(())
        }
    }

    let (sender, reports) = mpsc::channel();
    (0..1000).try_for_each(|number| service.append(number))?;
    service.report(&ListenerProxy::new(Collector(sender)))?;
    same(reports.recv()?, (0..1000).collect())
}

fn callback(Peers { service, .. }: &Peers) -> Result<()> {
    same(service.apply(&listener(|number| Ok(number * 2)), 20)?, 41)?;
    let failing = listener(|_| Err(Exception::service_specific(7, "no").into()));
    same(raised(service.apply(&failing, 0))?.kind(), ExceptionKind::ServiceSpecific(7))
}

fn nested_callback(Peers { service, .. }: &Peers) -> Result<()> {
    fn descending(service: ConformanceProxy, home: ThreadId) -> ListenerProxy {
        listener(move |number| match number {
            _ if thread::current().id() != home => {
                Err(Exception::illegal_state("called on another thread").into())
            }
            0 => Ok(0),
            _ => service.apply(&descending(service.clone(), home), number - 1),
        })
    }

    same(service.apply(&descending(service.clone(), thread::current().id()), 5)?, 6)
}

fn equal_references(Peers { service, .. }: &Peers) -> Result<()> {
    let both = [listener(Ok).as_binder().clone(), service.as_binder().clone()];
    same(&service.distinct(&[both.clone(), both.clone()].concat())?[..], &both)
}

fn third_process(Peers { service, witness }: &Peers) -> Result<()> {
    let adding_pid = listener(|number| Ok(calling_identity().pid().cast_signed() + number));
    same(service.relay(&adding_pid, &witness.tokens()?)?, witness.pid()? + 7)
}

fn identity(Peers { service, .. }: &Peers) -> Result<()> {
    let uid = std::fs::metadata("/proc/self")?.uid().into();
    let pid = std::process::id().cast_signed();
    same(service.who_calls()?, Caller { pid, uid, package_name: Some(PACKAGE.into()) })
}

fn deadline(Peers { service, .. }: &Peers) -> Result<()> {
    let hasty = service.with_options(CallOptions::new().timeout(Duration::from_millis(50)));
    let error = transport_error(hasty.sleep(60_000))?;
    ensure!(matches!(error, TransportError::TimedOut { .. }), error);
    same(service.next_int(1)?, 2)
}

fn death(Peers { service, .. }: &Peers) -> Result<()> {
    let (sender, notices) = mpsc::channel();
    service.as_binder().link_to_death(move || sender.send(()).unwrap_or(()))?;
    same(transport_error(service.die())?, TransportError::DeadObject)?;
    notices.recv()?;
    same(transport_error(service.next_int(1))?, TransportError::DeadObject)
}
