//! Rust's service.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use bindery_binder::{
    Binder, Exception, ExceptionKind, Interface, ParcelFileDescriptor, ParcelableHolder,
    ProcessState, Publisher, Result, SharedBuffer, StreamReceiver, StreamSender, Topic,
    calling_identity, stream,
};
use bindery_proto::Bundle;

use crate::aidl::i_conformance::Caller;
use crate::aidl::{
    Arrays, Builtins, ConformanceProxy, Defaults, Envelope, IConformance, IListener, Level,
    ListenerProxy, Point, Shape, Shapes, Tokens, WitnessProxy,
};
use crate::samples::{self, leaf, point};
use crate::{SERVICE_NAME, WITNESS_NAME};

/// The kinds of exception that `fail` is asked for, by their codes.
pub(crate) const KINDS: [(i32, ExceptionKind); 9] = [
    (-1, ExceptionKind::Security),
    (-2, ExceptionKind::BadParcelable),
    (-3, ExceptionKind::IllegalArgument),
    (-4, ExceptionKind::NullPointer),
    (-5, ExceptionKind::IllegalState),
    (-6, ExceptionKind::NetworkOnMainThread),
    (-7, ExceptionKind::UnsupportedOperation),
    (-9, ExceptionKind::Parcelable),
    (42, ExceptionKind::ServiceSpecific(42)),
];

pub(crate) fn run(socket: &Path) -> anyhow::Result<()> {
    let process = ProcessState::connect(socket)?;
    let manager = process.service_manager();
    let witness = WitnessProxy::from_binder(manager.wait_for_service(WITNESS_NAME)?);
    manager.add_service(SERVICE_NAME, new(witness).as_binder())?;
    process.join();
    Ok(())
}

/// What the service says of its interface.
pub(crate) fn description() -> Result<String> {
    new(crate::witness::new()).as_binder().description()
}

/// A listener whose `call` is a closure.
pub(crate) fn listener(call: impl Fn(i32) -> Result<i32> + Send + Sync + 'static) -> ListenerProxy {
    struct Listener<F>(F);

    impl<F: Fn(i32) -> Result<i32> + Send + Sync + 'static> IListener for Listener<F> {
        fn call(&self, number: i32) -> Result<i32> {
            self.0(number)
        }

        fn on_numbers(&self, _numbers: &[i32]) -> Result<()> {
            Ok(())
        }
    }

    ListenerProxy::new(Listener(call))
}

/// The reading end of a pipe that holds `bytes` and no more.
pub(crate) fn pipe_of(bytes: &[u8]) -> io::Result<ParcelFileDescriptor> {
    let (reader, mut writer) = io::pipe()?;
    writer.write_all(bytes)?;
    Ok(ParcelFileDescriptor::new(reader))
}

pub(crate) fn read_all(source: ParcelFileDescriptor) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::from(source.into_owned()?).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn exchange<T: PartialEq + Debug>(value: &T, sample: T) -> Result<T> {
    if *value != sample {
        return Err(Exception::illegal_argument(format!("{value:?} is not {sample:?}")).into());
    }
    Ok(sample)
}

struct Service {
    witness: WitnessProxy,
    numbers: Mutex<Vec<i32>>,
    publisher: Mutex<Option<Publisher<Point>>>,
}

fn new(witness: WitnessProxy) -> ConformanceProxy {
    ConformanceProxy::new(Service {
        witness,
        numbers: Mutex::default(),
        publisher: Mutex::default(),
    })
}

impl IConformance for Service {
    fn negate(&self, value: bool) -> Result<bool> {
        Ok(!value)
    }

    fn next_byte(&self, value: i8) -> Result<i8> {
        Ok(value + 1)
    }

    fn next_char(&self, value: u16) -> Result<u16> {
        Ok(value + 1)
    }

    fn next_int(&self, value: i32) -> Result<i32> {
        Ok(value + 1)
    }

    fn next_long(&self, value: i64) -> Result<i64> {
        Ok(value + 1)
    }

    fn halve_float(&self, value: f32) -> Result<f32> {
        Ok(value / 2.0)
    }

    fn halve_double(&self, value: f64) -> Result<f64> {
        Ok(value / 2.0)
    }

    fn greet(&self, greeting: &str, name: &str) -> Result<String> {
        Ok(format!("{greeting}, {name}!"))
    }

    fn next_level(&self, value: Level) -> Result<Level> {
        Ok(Level(value.0 + 1))
    }

    fn invert(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(bytes.iter().map(|byte| !byte).collect())
    }

    fn name_present(
        &self,
        text: Option<&str>,
        numbers: Option<&[i32]>,
        point: Option<&Point>,
        listener: Option<&ListenerProxy>,
    ) -> Result<Option<String>> {
        let names = [
            text.map(|_| "text"),
            numbers.map(|_| "numbers"),
            point.map(|_| "point"),
            listener.map(|_| "listener"),
        ];
        let present: Vec<_> = names.into_iter().flatten().collect();
        Ok((!present.is_empty()).then(|| present.join(",")))
    }

    fn name_nulls(&self, points: Option<&[Option<Point>]>) -> Result<Option<Vec<Option<String>>>> {
        let name = |point: &Option<Point>| point.is_none().then(|| "null".to_owned());
        Ok(points.map(|points| points.iter().map(name).collect()))
    }

    fn exchange_defaults(&self, value: &Defaults) -> Result<Defaults> {
        exchange(value, samples::defaults())
    }

    fn exchange_arrays(&self, value: &Arrays) -> Result<Arrays> {
        exchange(value, samples::arrays())
    }

    fn exchange_shapes(&self, value: &Shapes) -> Result<Shapes> {
        exchange(value, samples::shapes())
    }

    fn exchange_builtins(&self, value: &Builtins) -> Result<Builtins> {
        exchange(value, samples::builtins())
    }

    fn repack(&self, envelope: &Envelope) -> Result<Envelope> {
        let spare = exchange(&envelope.spare, ParcelableHolder::default())?;
        let content = envelope.content.get::<Point>()?;
        let Point { x, y } = content.ok_or_else(|| Exception::illegal_argument("no content"))?;
        Ok(Envelope { content: ParcelableHolder::new(&leaf(x + y))?, spare })
    }

    fn fill(
        &self,
        squares: &mut Vec<i32>,
        ends: &mut [i64; 2],
        place: &mut Point,
        shape: &mut Shape,
    ) -> Result<i32> {
        let mut length = 0;
        for square in squares {
            *square = length * length;
            length += 1;
        }
        *ends = [-1, 1];
        *place = point(3, 4);
        *shape = Shape::Corner(point(5, 6));
        Ok(length)
    }

    fn turn(
        &self,
        words: &mut Vec<String>,
        place: &mut Point,
        places: &mut BTreeMap<String, Point>,
        bundle: &mut Bundle,
    ) -> Result<()> {
        words.reverse();
        *place = point(place.y, place.x);
        places.insert("turned".into(), place.clone());
        bundle.put("count", bundle.get::<i32>("count").map(|count| count + 1));
        Ok(())
    }

    fn exclaim(&self, source: &ParcelFileDescriptor) -> Result<ParcelFileDescriptor> {
        let pipe = read_all(source.clone()).and_then(|bytes| pipe_of(&[&bytes[..], b"!"].concat()));
        pipe.map_err(|error| Exception::illegal_state(error.to_string()).into())
    }

    fn stamp(&self, buffer: &SharedBuffer) -> Result<SharedBuffer> {
        let mut first = [0];
        buffer.read_at(0, &mut first)?;
        buffer.write_at(1, &[first[0] + 1])?;
        SharedBuffer::new_sealed(3, |bytes| bytes.copy_from_slice(b"abc"))
    }

    fn squares(&self, count: i32) -> Result<StreamReceiver<Point>> {
        let (sender, receiver) = stream(count.unsigned_abs() as usize);
        (0..count).try_for_each(|index| sender.send(&point(index, index * index)))?;
        Ok(receiver)
    }

    fn sum(&self, numbers: &StreamReceiver<i32>) -> Result<i64> {
        numbers.iter().map(|number| Ok(i64::from(number?))).sum()
    }

    fn spell(&self, word: &str, letters: &StreamSender<String>) -> Result<()> {
        word.chars().try_for_each(|letter| letters.send(&letter.to_string()))?;
        Ok(letters.clone().fail(Exception::service_specific(3, "spelled"))?)
    }

    fn topic(&self) -> Result<Topic<Point>> {
        Ok(self.publisher.lock().unwrap().get_or_insert_with(Publisher::new).topic())
    }

    fn publish_squares(&self, count: i32) -> Result<()> {
        let publisher = self.publisher.lock().unwrap().take().unwrap_or_default();
        Ok((0..count).try_for_each(|index| publisher.publish(&point(index, index * index)))?)
    }

    fn fail(&self, code: i32, message: &str) -> Result<()> {
        let known = KINDS.into_iter().find(|(known, _)| *known == code);
        let kind = known.map_or(ExceptionKind::ServiceSpecific(code), |(_, kind)| kind);
        Err(Exception::new(kind, message).into())
    }

    fn crash(&self) -> Result<()> {
        panic!("the client has asked for a crash");
    }

    fn permitted(&self) -> Result<()> {
        Ok(())
    }

    fn forbidden(&self) -> Result<()> {
        Ok(())
    }

    fn append(&self, number: i32) -> Result<()> {
        self.numbers.lock().unwrap().push(number);
        Ok(())
    }

    fn report(&self, listener: &ListenerProxy) -> Result<()> {
        let numbers = self.numbers.lock().unwrap().clone();
        listener.on_numbers(&numbers)
    }

    fn apply(&self, listener: &ListenerProxy, number: i32) -> Result<i32> {
        Ok(listener.call(number)? + 1)
    }

    fn multiplier(&self, factor: i32) -> Result<ListenerProxy> {
        Ok(listener(move |number| Ok(number * factor)))
    }

    fn distinct(&self, binders: &[Binder]) -> Result<Vec<Binder>> {
        let mut distinct = Vec::new();
        for binder in binders {
            if !distinct.contains(binder) {
                distinct.push(binder.clone());
            }
        }
        Ok(distinct)
    }

    fn relay(&self, listener: &ListenerProxy, tokens: &Tokens) -> Result<i32> {
        self.witness.visit(listener, tokens)
    }

    fn who_calls(&self) -> Result<Caller> {
        let caller = calling_identity();
        Ok(Caller {
            pid: caller.pid().cast_signed(),
            uid: caller.uid().into(),
            package_name: caller.package().map(String::from),
        })
    }

    fn sleep(&self, milliseconds: i32) -> Result<()> {
        std::thread::sleep(Duration::from_millis(milliseconds.unsigned_abs().into()));
        Ok(())
    }

    fn die(&self) -> Result<()> {
        std::process::exit(0)
    }
}
