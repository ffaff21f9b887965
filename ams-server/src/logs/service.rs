//! ILogService. A call takes no thread while it waits for the collector.

use std::time::{Duration, Instant};

use bindery_binder::{Exception, Result, Role};
use bindery_proto::log::i_log_service::Batch;
use bindery_proto::log::{ILogServiceAsync, LogBuffer};
use futures_channel::oneshot;

use super::Logs;
use super::collector::{Command, Reader};
use crate::calling::calling_identity;

/// A reader that has died is forgotten after this at the latest.
const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub(super) struct LogService(pub(super) Logs);

impl ILogServiceAsync for LogService {
    async fn read(&self, buffers: Vec<LogBuffer>, cursor: i64, wait_millis: i32) -> Result<Batch> {
        check_caller()?;
        let wait = Duration::from_millis(wait_millis.try_into().unwrap_or(0)).min(LONGEST_WAIT);
        let (answer, answered) = oneshot::channel();
        self.0.ask(Command::Read(Reader { buffers, cursor, until: Instant::now() + wait, answer }));
        Ok(answered.await.map_err(|_| collector_gone())??)
    }

    async fn clear(&self, buffers: Vec<LogBuffer>) -> Result<()> {
        check_caller()?;
        let (done, is_done) = oneshot::channel();
        self.0.ask(Command::Clear(buffers, done));
        Ok(is_done.await.map_err(|_| collector_gone())?)
    }
}

/// The logs hold what every app has printed.
fn check_caller() -> Result<(), Exception> {
    let caller = calling_identity();
    if caller.role() == Role::Owner {
        return Ok(());
    }
    Err(Exception::security(format!(
        "Permission Denial: uid {} may not use the logs, which are for the system's owner",
        caller.uid()
    )))
}

fn collector_gone() -> Exception {
    Exception::illegal_state("the thread that collects the logs has ended")
}
