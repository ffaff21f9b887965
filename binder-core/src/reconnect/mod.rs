//! Clients and services that outlast their broker, and one another.
//!
//! All of them for one socket share a connection, which one thread makes anew when the broker has
//! gone. Each is a task that follows that connection, and takes no thread of its own.

mod client;
mod process;
mod service;

pub use client::ReconnectingClient;
pub use process::ReconnectingProcess;
pub use service::ReconnectingService;

use crate::blocking::Deadline;
use crate::calling::CallContext;
use crate::interface::{FIRST_CALL_TRANSACTION, InterfaceInfo};
use crate::object::{Kind, ObjectId};
use crate::remote::Remote;
use crate::{Binder, Executor, InlineExecutor, Result, TransportError};
use std::time::Duration;

const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// The pauses between attempts, without end.
fn pauses() -> impl Iterator<Item = Duration> {
    std::iter::successors(Some(FIRST_PAUSE), |pause| Some(LONGEST_PAUSE.min(*pause * 2)))
}

/// Any thread may wake the task and so poll it. Its calls are no part of what that thread serves.
fn spawn(task: impl Future<Output = ()> + Send + 'static) {
    let mut task = Box::pin(task);
    InlineExecutor.spawn(Box::pin(std::future::poll_fn(move |cx| {
        CallContext::default().enter(|| task.as_mut().poll(cx))
    })));
}

fn within<T>(timeout: Duration, work: impl Future<Output = Result<T>>) -> Result<T> {
    Deadline::after(timeout).block_on(work).ok_or(TransportError::TimedOut { after: timeout })?
}

/// Whether the service's process has taken its end of the link. It refuses a call to an object
/// that is never there as soon as it reads it, however busy its handlers are.
async fn has_link(service: &Binder) -> bool {
    const NOTHING: ObjectId = ObjectId([0, u64::MAX]);
    static INFO: InterfaceInfo = InterfaceInfo::new("");
    if let Kind::Proxy(proxy) = service.kind() {
        let nothing = Remote::new(proxy.peer().well_known(NOTHING));
        let _ = nothing.call_async(&INFO, FIRST_CALL_TRANSACTION, |_| {}, |_| Ok(())).await;
    }
    service.is_alive()
}
