//! Watching the calls that a process serves: statistics for each method, and reports to monitors.
//!
//! While neither is wanted, a call reads one flag. The broker tells each process what is wanted
//! before it gives that process a link, so no call of a new process goes unseen.

pub(crate) mod monitor;
pub(crate) mod protocol;
mod statistics;
mod tap;

pub use statistics::MethodStatistics;

use self::protocol::{CallReport, Contents, Notice};
use self::statistics::Statistics;
use self::tap::Tap;
use crate::interface::InterfaceInfo;
use crate::object::{Outcome, Query};
use crate::process::Core;
use crate::sys::now_nanos;
use crate::trace::event::Call;
use crate::transport::Peer;
use crate::{ParcelReader, ProcessState, TransportError, lock};
use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};
use std::task::Wake;
use std::time::{Duration, Instant};

/// How often a process tries to tell a monitor what it has missed, if no further call does that.
const RETRY: Duration = Duration::from_millis(250);
const MAX_MESSAGE_BYTES: usize = 1024;

/// Takes the broker's answers to this connection's own requests.
type Inbox = Box<dyn Fn(Notice, Option<OwnedFd>) + Send>;

/// Who watches one connection's calls.
#[derive(Default)]
pub(crate) struct Observers {
    is_on: AtomicBool,
    wants_contents: AtomicBool,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    statistics: Statistics,
    taps: Vec<Tap>,
    is_retry_set: bool,
    inbox: Option<Inbox>,
}

impl Observers {
    /// Whether a call must be [`Observed`].
    #[inline]
    pub(crate) fn is_on(&self) -> bool {
        self.is_on.load(Relaxed)
    }

    /// Nothing while calls are not counted.
    pub(crate) fn statistics(&self) -> Option<Vec<MethodStatistics>> {
        lock(&self.state).statistics.list()
    }

    #[cold]
    pub(crate) fn on_notice(&self, notice: Notice, socket: Option<OwnedFd>) {
        self.change(|state| match notice {
            Notice::Count { is_on, resets } => state.statistics.follow_system(is_on, resets),
            Notice::Report { wants_contents } => {
                state.taps.retain(Tap::is_open);
                state.taps.extend(socket.map(|socket| Tap::new(socket, wants_contents)));
            }
            answer => state.inbox.as_ref().map_or((), |inbox| inbox(answer, socket)),
        });
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = lock(&self.state);
        change(&mut state);
        self.set_flags(&state);
    }

    fn set_flags(&self, state: &State) {
        self.wants_contents.store(state.taps.iter().any(|tap| tap.wants_contents), Relaxed);
        self.is_on.store(state.statistics.is_on() || !state.taps.is_empty(), Relaxed);
    }
}

impl ProcessState {
    /// Has this process count the calls that it serves, whether or not its system does.
    /// [`ProcessDump::methods`](crate::ProcessDump::methods) has the figures.
    pub fn count_calls(&self, counts: bool) {
        self.core().observers.change(|state| state.statistics.follow_program(counts));
    }
}

/// A call whose handler has begun. If it is dropped, the call is neither counted nor reported.
pub(crate) struct Observed {
    info: &'static InterfaceInfo,
    object: u64,
    call: Call,
    arguments: Option<Contents>,
    began: u64,
}

impl Observed {
    /// `object` is the tag of the id that was called.
    #[cold]
    #[inline(never)]
    pub(crate) fn begin(
        caller: &Peer,
        info: &'static InterfaceInfo,
        object: u64,
        call: Call,
        arguments: ParcelReader<'_>,
    ) -> Box<Self> {
        let wants_contents = caller.core().observers.wants_contents.load(Relaxed);
        let arguments = wants_contents.then(|| Contents::of(arguments));
        Box::new(Self { info, object, call, arguments, began: now_nanos() })
    }

    /// The handler has ended, and the reply has yet to be sent.
    #[cold]
    #[inline(never)]
    #[expect(clippy::boxed_local, reason = "unboxing it would be code on the path of every call")]
    pub(crate) fn end(self: Box<Self>, caller: &Peer, outcome: &Outcome) {
        let (core, info, duration_ns) = (caller.core(), self.info, now_nanos() - self.began);
        let mut state = lock(&core.observers.state);
        state.statistics.count(info, self.call.code, outcome, duration_ns);
        if state.taps.is_empty() {
            return;
        }
        let mut report = self.into_report(caller, outcome, duration_ns);
        // Those that want the contents come first, since the others are sent what is left.
        for wants_contents in [true, false] {
            state
                .taps
                .retain_mut(|it| it.wants_contents != wants_contents || it.report(info, &report));
            (report.arguments, report.reply, report.message) = (None, None, None);
        }
        settle(core, &mut state);
    }

    fn into_report(self, caller: &Peer, outcome: &Outcome, duration_ns: u64) -> CallReport {
        let (mut reply, mut message) = (None, None);
        match outcome {
            _ if self.arguments.is_none() => {}
            Outcome::Reply(parcel) => reply = parcel.reader().ok().map(Contents::of),
            Outcome::Raised(exception) => {
                let text = exception.message();
                message = Some(text[..text.floor_char_boundary(MAX_MESSAGE_BYTES)].to_owned());
            }
            Outcome::UnknownCode | Outcome::Failed(_) => {}
        }
        CallReport {
            time_ns: self.began,
            duration_ns,
            caller: caller.identity().clone(),
            object: self.object,
            interface: self.info.descriptor.to_owned(),
            method: method_name(self.info, self.call.code),
            code: self.call.code,
            oneway: self.call.oneway,
            status: status(outcome),
            arguments: self.arguments,
            reply,
            message,
        }
    }
}

/// After taps have been written to, and some perhaps removed.
fn settle(core: &Arc<Core>, state: &mut State) {
    core.observers.set_flags(state);
    if !state.is_retry_set && state.taps.iter().any(Tap::has_missed) {
        state.is_retry_set = true;
        core.timers.set(Instant::now() + RETRY, Arc::new(Retry(Arc::downgrade(core))).into());
    }
}

struct Retry(Weak<Core>);

impl Wake for Retry {
    fn wake(self: Arc<Self>) {
        let Some(core) = self.0.upgrade() else { return };
        let mut state = lock(&core.observers.state);
        state.is_retry_set = false;
        state.taps.retain_mut(Tap::report_missed);
        settle(&core, &mut state);
    }
}

/// Binder's own queries are in brackets, and a method without a name goes by its code.
fn method_name(info: &InterfaceInfo, code: u32) -> String {
    match (info.method_name(code), Query::of(code)) {
        (Some(name), _) => name.to_owned(),
        (None, Some(query)) => format!("({query:?})").to_ascii_lowercase(),
        (None, None) => code.to_string(),
    }
}

fn status(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Reply(_) => "ok".to_owned(),
        Outcome::Raised(exception) => exception.kind().to_string(),
        Outcome::UnknownCode => "UnknownTransaction".to_owned(),
        Outcome::Failed(TransportError::Cancelled) => "Cancelled".to_owned(),
        Outcome::Failed(TransportError::LimitExceeded { .. }) => "LimitExceeded".to_owned(),
        Outcome::Failed(_) => "Failed".to_owned(),
    }
}
