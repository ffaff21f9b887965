//! The report of a fault signal: SIGSEGV, SIGABRT and their like.
//!
//! The handlers are set once, in the zygote, and a fork inherits them. A report needs the heap and
//! locks, which the fault may have broken or left held. So it is only tried: whether it faults,
//! hangs or succeeds, the process then dies of the first signal, and the daemon sees that.

use std::backtrace::Backtrace;
use std::fmt::Write;
use std::{panic, process, thread};

use nix::sys::signal::Signal;

use super::sys::{self, Fault};
use super::{backtrace, hand_in, latest_panic};
use crate::{ActivityThread, logging};

/// A fault this near to the stack pointer has hit the guard below the stack.
const STACK_GUARD_BYTES: usize = 64 << 10;

/// A handler that the app sets afterwards, as in its preload, takes the place of this one.
pub(crate) fn install_signal_handlers() {
    sys::catch_faults(|fault| _ = panic::catch_unwind(|| report(fault)));
}

fn report(fault: &Fault) {
    let activity_thread = ActivityThread::current();
    let name = activity_thread.map_or("zygote", |thread| thread.process_name());
    let mut summary = summarize(fault);
    if let Some(panic) = latest_panic().filter(|_| thread::panicking()) {
        summary += &format!("\nAbort message: {panic}");
    }
    // First, in case the backtrace is too much for what is left of the process.
    logging::crash(&format!("{summary}\nProcess: {name}, PID: {}", process::id()));
    let backtrace = backtrace::describe(&Backtrace::force_capture());
    logging::crash(&backtrace);
    if let Some(activity_thread) = activity_thread {
        hand_in(activity_thread, |manager| manager.report_crash_details(&summary, &backtrace));
    }
}

fn summarize(fault: &Fault) -> String {
    let Fault { signal, address, stack_pointer } = *fault;
    let name = Signal::try_from(signal).map_or("?", Signal::as_str);
    let thread = super::thread_name();
    let mut summary = format!("Fatal signal {signal} ({name}) in thread {thread}");
    if let Some(address) = address {
        let _ = write!(summary, ", fault addr {address:#x}");
        let is_near = stack_pointer.is_some_and(|top| top.abs_diff(address) < STACK_GUARD_BYTES);
        if is_near && signal == libc::SIGSEGV {
            summary += ": stack overflow";
        }
    }
    summary
}
