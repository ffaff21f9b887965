//! What every test needs: a system, processes in it, and ways to wait.

mod child;
mod system;

pub(crate) use child::{Child, Gate, Usage};
pub(crate) use system::{Client, Remote, System};

use bindery_binder::{
    CallOptions, Error, ExceptionKind, Interface, Limit, ParcelFileDescriptor, Result,
    TransportError, WhenFull,
};
use probe::{CallbackProxy, ICallback};
use std::fmt::Debug;
use std::sync::mpsc::Receiver;
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

/// How long anything may take on a busy machine.
pub(crate) const PATIENCE: Duration = Duration::from_secs(60);
/// More than goes through the ring, so that it travels in memory of its own.
pub(crate) const LARGE: usize = 40_000;
pub(crate) const MIB: usize = 1 << 20;

/// Waits for a state that no event announces.
#[track_caller]
pub(crate) fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    assert!(retry(&mut is_so), "it never happened that {what}");
}

#[track_caller]
pub(crate) fn eventually_eq<T: Debug + PartialEq>(mut actual: impl FnMut() -> T, expected: T) {
    if !retry(&mut || actual() == expected) {
        assert_eq!(actual(), expected);
    }
}

fn retry(is_so: &mut dyn FnMut() -> bool) -> bool {
    let began = Instant::now();
    while !is_so() {
        if began.elapsed() > PATIENCE {
            return false;
        }
        std::thread::sleep((began.elapsed() / 4).min(Duration::from_millis(50)));
    }
    true
}

#[track_caller]
pub(crate) fn receive<T>(channel: &Receiver<T>) -> T {
    channel.recv_timeout(PATIENCE).expect("nothing came")
}

/// An object of the test's own process.
pub(crate) fn callback(call: impl Fn(i64) -> Result<i64> + Send + Sync + 'static) -> CallbackProxy {
    struct Closure<F>(F);

    impl<F: Fn(i64) -> Result<i64> + Send + Sync + 'static> ICallback for Closure<F> {
        fn call(&self, value: i64) -> Result<i64> {
            self.0(value)
        }
    }

    CallbackProxy::new(Closure(call))
}

/// An object of the test's own process, and the values that it is called with.
pub(crate) fn reporter() -> (CallbackProxy, Receiver<i64>) {
    let (sender, values) = std::sync::mpsc::channel();
    (callback(move |value| Ok(sender.send(value).map_or(0, |()| value))), values)
}

/// Sends an async call that cannot have been answered yet.
#[track_caller]
pub(crate) fn start<F: Future>(call: F) -> std::pin::Pin<Box<F>> {
    let mut call = Box::pin(call);
    assert!(call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    call
}

pub(crate) fn never_waiting<I: Interface>(proxy: &I) -> I {
    proxy.with_options(CallOptions::new().when_full(WhenFull::Fail))
}

/// For calls that cannot end in time, however slow the machine.
pub(crate) fn impatient<I: Interface>(proxy: &I) -> I {
    proxy.with_options(CallOptions::new().timeout(Duration::from_millis(50)))
}

pub(crate) fn open_files(count: usize) -> Vec<ParcelFileDescriptor> {
    vec![ParcelFileDescriptor::new(std::fs::File::open("/dev/null").unwrap()); count]
}

pub(crate) fn this_thread() -> i32 {
    nix::unistd::gettid().as_raw()
}

#[track_caller]
pub(crate) fn transport_error<T>(result: Result<T>) -> TransportError {
    match result.map(drop) {
        Err(Error::Transport(error)) => error,
        other => panic!("expected a transport error, and got {other:?}"),
    }
}

#[track_caller]
pub(crate) fn exception<T>(result: Result<T>) -> (ExceptionKind, String) {
    match result.map(drop) {
        Err(Error::Exception(exception)) => (exception.kind(), exception.message().to_owned()),
        other => panic!("expected an exception, and got {other:?}"),
    }
}

/// The limit that a call was over, its value and the most that is allowed.
#[track_caller]
pub(crate) fn exceeded<T>(result: Result<T>) -> (Limit, usize, usize) {
    match transport_error(result) {
        TransportError::LimitExceeded { limit, value, max, .. } => {
            (limit, value.try_into().unwrap(), max.try_into().unwrap())
        }
        other => panic!("expected a limit to be exceeded, and got {other:?}"),
    }
}

#[track_caller]
pub(crate) fn assert_dead<T>(result: Result<T>) {
    assert_eq!(transport_error(result), TransportError::DeadObject);
}

#[track_caller]
pub(crate) fn assert_timed_out<T>(result: Result<T>) {
    let error = transport_error(result);
    assert!(matches!(error, TransportError::TimedOut { .. }), "{error:?}");
}
