//! How an app dies of an error or a panic that nothing handled.
//!
//! A panic hook cannot tell whether the panic will be caught. On the main thread, and in Binder's
//! callbacks, the framework itself catches, so there the panic may unwind. On any other thread it
//! is fatal at once, even under `catch_unwind`.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::Mutex;
use std::time::Duration;
use std::{process, thread};

use bindery_binder::{CallOptions, Interface};

use crate::os::lock;
use crate::{ActivityThread, Error, Result, logging};

/// The exit status of a crashed app, as on Android.
const EXIT_STATUS: i32 = 10;

/// A stopped daemon must not keep a crashed process alive.
const REPORT_DEADLINE: Duration = Duration::from_secs(5);

thread_local! {
    /// Where the panic that is unwinding began. Its payload does not say.
    static PANIC_PLACE: Cell<Option<String>> = const { Cell::new(None) };
}

/// Makes panics fatal for the whole process. Call it on the main thread.
pub(crate) fn install_panic_hook() {
    let main = thread::current().id();
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info: &PanicHookInfo<'_>| {
        print(info);
        let place = info.location().map(ToString::to_string);
        if thread::current().id() == main || bindery_binder::is_in_callback() {
            let _ = PANIC_PLACE.try_with(|slot| slot.set(place));
        } else {
            uncaught(&describe_panic(place, info.payload()));
        }
    }));
}

/// Runs the app's code, and turns its panic into an error.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|payload| Err(Error::Panic(describe_panic(PANIC_PLACE.take(), &*payload))))
}

fn describe_panic(place: Option<String>, payload: &(dyn Any + Send)) -> String {
    let literal = payload.downcast_ref::<&str>().copied();
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let message = literal.or(formatted).unwrap_or("a value that is not text");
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
        thread::current().name().unwrap_or("<unnamed>"),
        activity_thread.process_name(),
        process::id(),
    ));
    // If the report fails, the activity manager still sees the process die.
    if let Ok(manager) = activity_thread.activity_manager() {
        let options = CallOptions::default().timeout(REPORT_DEADLINE);
        let _ = manager.with_options(options).handle_application_crash(message);
    }
    process::exit(EXIT_STATUS)
}
