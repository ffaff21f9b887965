//! Hands Binder's log to Python's logger `bindery`.
//!
//! Binder may log under a lock that the holder of the GIL waits for, so a thread goes between.

use std::sync::Mutex;
use std::sync::mpsc::{SyncSender, sync_channel};

use log::{Level, LevelFilter, Log, Metadata, Record};
use pyo3::prelude::*;

use crate::fork::Owned;
use crate::{interpreter, lock, support};

/// More lines than this, while Python is busy, are lost.
const BACKLOG: usize = 256;

type Line = (Level, String);

struct Forwarder(Mutex<Option<Owned<SyncSender<Line>>>>);

pub(crate) fn forward_to_python() {
    static FORWARDER: Forwarder = Forwarder(Mutex::new(None));
    if log::set_logger(&FORWARDER).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

impl Log for Forwarder {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &Record<'_>) {
        let line = (record.level(), record.args().to_string());
        let mut lines = lock(&self.0);
        lines.take_if(|lines| lines.is_inherited());
        if let Ok(lines) = lines.get_or_insert_with(start).get() {
            let _ = lines.try_send(line);
        }
    }

    fn flush(&self) {}
}

fn start() -> Owned<SyncSender<Line>> {
    let (sender, lines) = sync_channel::<Line>(BACKLOG);
    let _ = std::thread::Builder::new().name("binder-log".to_owned()).spawn(move || {
        for (level, text) in lines {
            let level = match level {
                Level::Error => 40,
                Level::Warn => 30,
                _ => 20,
            };
            interpreter::attach(|py| {
                let logged =
                    support(py, "LOG").and_then(|it| it.call_method1("log", (level, text)));
                logged.map(drop).unwrap_or_else(|error| error.write_unraisable(py, None));
            });
        }
    });
    Owned::new(sender)
}
