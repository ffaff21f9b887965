//! The logger for `log` and the subscriber for `tracing`.
//!
//! The subscriber needs only `tracing-core`, so an app that does not trace builds next to nothing
//! for it. It writes events with their fields. Spans are off: logcat has no place for them.

use std::fmt::{self, Write};

use bindery_proto::host::Level;
use tracing_core::field::{Field, Visit};
use tracing_core::{Dispatch, Event, Interest, Metadata, Subscriber, dispatcher, span};

struct Logcat;

/// Leaves in place what the app has installed itself.
pub(super) fn install() {
    if log::set_logger(&Logcat).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
    let _ = dispatcher::set_global_default(Dispatch::new(Logcat));
}

impl log::Log for Logcat {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &log::Record<'_>) {
        super::message(record.level().into(), record.target(), &record.args().to_string());
    }

    fn flush(&self) {}
}

impl Subscriber for Logcat {
    fn register_callsite(&self, metadata: &'static Metadata<'static>) -> Interest {
        // The level can change, so `enabled` is asked each time.
        if metadata.is_span() { Interest::never() } else { Interest::sometimes() }
    }

    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        !metadata.is_span() && level_of(metadata) <= log::max_level()
    }

    fn event(&self, event: &Event<'_>) {
        let mut line = Line::default();
        event.record(&mut line);
        let level = Level::from(level_of(event.metadata()));
        super::message(level, event.metadata().target(), &line.0);
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
}

fn level_of(metadata: &Metadata<'_>) -> log::Level {
    match *metadata.level() {
        tracing_core::Level::ERROR => log::Level::Error,
        tracing_core::Level::WARN => log::Level::Warn,
        tracing_core::Level::INFO => log::Level::Info,
        tracing_core::Level::DEBUG => log::Level::Debug,
        tracing_core::Level::TRACE => log::Level::Trace,
    }
}

/// An event as `message key=value key=value`.
#[derive(Default)]
struct Line(String);

impl Visit for Line {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        if !self.0.is_empty() {
            self.0.push(' ');
        }
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, "{name}={value:?}"),
        };
    }
}
