//! How an app dies of an error or a panic that nothing handled, and what it leaves to go by.
//!
//! A panic hook cannot tell whether the panic will be caught. On the main thread, and in Binder's
//! callbacks, the framework itself catches, so there the panic may unwind. On any other thread it
//! is fatal at once, even under `catch_unwind`.

pub(crate) mod backtrace;
pub(crate) mod main_callback;
mod signals;
mod sys;

use std::any::Any;
use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::Mutex;
use std::time::Duration;
use std::{process, thread};

use bindery_binder::{CallOptions, Interface};
use bindery_proto::app::ActivityManagerProxy;

pub(crate) use self::signals::install_signal_handlers;
use crate::os::lock;
use crate::{ActivityThread, Error, Result, logging};

/// The exit status of a crashed app, as on Android.
const EXIT_STATUS: i32 = 10;

/// A stopped daemon must not keep a crashed process alive.
const REPORT_DEADLINE: Duration = Duration::from_secs(5);

/// What the payload of a panic does not say once it has unwound.
struct Panic {
    description: String,
    backtrace: Backtrace,
}

thread_local! {
    /// This thread's latest. It may have been caught and dealt with long ago.
    static PANIC: RefCell<Option<Panic>> = const { RefCell::new(None) };
}

/// Makes panics fatal for the whole process. Call it on the main thread.
pub(crate) fn install_panic_hook() {
    main_callback::install();
    let main = thread::current().id();
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info: &PanicHookInfo<'_>| {
        print(info);
        let description = describe_panic(info.location().map(ToString::to_string), info.payload());
        let panic =
            Panic { description: description.clone(), backtrace: Backtrace::force_capture() };
        let _ = PANIC.try_with(|slot| slot.replace(Some(panic)));
        if thread::current().id() != main && !bindery_binder::internal::is_in_callback() {
            uncaught(&description);
        }
    }));
}

/// Runs the app's code, and turns its panic into an error.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        // A payload that was passed to `resume_unwind` has not been through the hook.
        let latest = latest_panic().filter(|latest| latest.ends_with(panic_message(&*payload)));
        Err(Error::Panic(latest.unwrap_or_else(|| describe_panic(None, &*payload))))
    })
}

fn latest_panic() -> Option<String> {
    let describe =
        |slot: &RefCell<Option<Panic>>| Some(slot.try_borrow().ok()?.as_ref()?.description.clone());
    PANIC.try_with(describe).ok()?
}

pub(crate) fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let literal = payload.downcast_ref::<&str>().copied();
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    literal.or(formatted).unwrap_or("a value that is not text")
}

fn describe_panic(place: Option<String>, payload: &(dyn Any + Send)) -> String {
    let message = panic_message(payload);
    match place {
        Some(place) => format!("panicked at {place}: {message}"),
        None => format!("panicked: {message}"),
    }
}

/// Ends an app process. In any other, such as the daemon, this only logs.
pub(crate) fn uncaught(message: &str) {
    match ActivityThread::current() {
        Some(activity_thread) => die(activity_thread, message),
        None => log::error!(target: "AndroidRuntime", "{message}"),
    }
}

fn die(activity_thread: &ActivityThread, message: &str) -> ! {
    // A second thread that crashes waits here for the end of the process.
    static CRASHING: Mutex<()> = Mutex::new(());
    let _first = lock(&CRASHING);

    logging::crash(&format!(
        "FATAL EXCEPTION: {}\nProcess: {}, PID: {}\n{message}",
        thread_name(),
        activity_thread.process_name(),
        process::id(),
    ));
    // An error has no backtrace: by now the stack is the framework's alone.
    let panic = PANIC.try_with(RefCell::take).ok().flatten();
    if let Some(panic) = panic.filter(|panic| message.contains(&panic.description)) {
        let backtrace = backtrace::describe(&panic.backtrace);
        logging::crash(&backtrace);
        hand_in(activity_thread, |manager| manager.report_crash_details(message, &backtrace));
    }
    hand_in(activity_thread, |manager| manager.handle_application_crash(message));
    // `exit` would drop this thread's components, whose code may hang or panic once more.
    bindery_proto::host::family::exit_now(EXIT_STATUS)
}

/// If this fails, the activity manager still sees the process die.
fn hand_in(
    activity_thread: &ActivityThread,
    report: impl FnOnce(&ActivityManagerProxy) -> bindery_binder::Result<()>,
) {
    // A child that the app has forked shares its Binder memory, and must not write to it.
    if activity_thread.process_state().identity().pid() != process::id() {
        return;
    }
    if let Ok(manager) = activity_thread.activity_manager() {
        let _ = report(&manager.with_options(CallOptions::default().timeout(REPORT_DEADLINE)));
    }
}

fn thread_name() -> String {
    thread::current().name().unwrap_or("<unnamed>").to_owned()
}
