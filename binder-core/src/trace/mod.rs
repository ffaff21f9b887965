//! Adds a program's own work to a trace of its system, such as `bindery trace` records.
//!
//! Binder calls are in it already. While nobody records, each function here reads one flag.
//!
//! ```
//! let _span = bindery_binder::trace::span("decode");
//! bindery_binder::trace::mark(format_args!("frame {}", 7));
//! ```

pub(crate) mod event;
pub(crate) mod handoff;
pub(crate) mod recording;
pub(crate) mod sink;

use self::event::{Call, Link, What};
use crate::interface::InterfaceInfo;
use std::fmt::Display;
use std::marker::PhantomData;

/// A stretch of one thread's time. It ends when it is dropped.
#[derive(Debug)]
#[must_use = "a span ends when it is dropped"]
pub struct Span {
    is_recorded: bool,
    same_thread: PhantomData<*const ()>,
}

/// Begins a span. `name` is formatted only while somebody records.
#[inline]
pub fn span(name: impl Display) -> Span {
    Span::begin(|| (name.to_string(), Link::None))
}

/// Notes a moment. `name` is formatted only while somebody records.
#[inline]
pub fn mark(name: impl Display) {
    if sink::is_on() {
        sink::emit(What::Mark(name.to_string()));
    }
}

impl Span {
    /// The span of one side of a call.
    #[inline]
    pub(crate) fn of_call(side: fn(Call) -> Link, call: Call, info: &InterfaceInfo) -> Self {
        Self::begin(|| (call.name(info), side(call)))
    }

    #[inline]
    fn begin(describe: impl FnOnce() -> (String, Link)) -> Self {
        let is_recorded = sink::is_on();
        if is_recorded {
            emit_begin(describe);
        }
        Self { is_recorded, same_thread: PhantomData }
    }
}

#[cold]
#[inline(never)]
fn emit_begin(describe: impl FnOnce() -> (String, Link)) {
    let (name, link) = describe();
    sink::emit(What::Begin(name, link));
}

impl Drop for Span {
    #[inline]
    fn drop(&mut self) {
        if self.is_recorded {
            sink::emit(What::End);
        }
    }
}
