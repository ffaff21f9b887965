//! Where Binder's warnings go in a program that has no Rust logger.

use std::io::Write;
use std::sync::{Arc, Mutex, Once};

use crate::lock;

pub(crate) type Sink = Arc<dyn Fn(&str) + Send + Sync>;

static SINK: Mutex<Option<Sink>> = Mutex::new(None);

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let message = record.args().to_string();
        let sink = lock(&SINK).clone();
        match sink {
            Some(sink) => sink(&message),
            None => drop(writeln!(std::io::stderr(), "bindery: {message}")),
        }
    }

    fn flush(&self) {}
}

pub(crate) fn install() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        if log::set_logger(&Logger).is_ok() {
            log::set_max_level(log::LevelFilter::Warn);
        }
    });
}

/// `None` stands for standard error.
pub(crate) fn set_sink(sink: Option<Sink>) {
    install();
    let old = std::mem::replace(&mut *lock(&SINK), sink);
    drop(old);
}
