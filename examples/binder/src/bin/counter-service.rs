//! `counter-service SOCKET`: publishes a counter. It joins the broker at SOCKET, or becomes one.
//! If that broker restarts, the counter is published again.

use anyhow::{Context, Result};
use binder_examples::example::{CounterProxy, ICounter};
use bindery_binder::{Broker, Interface, ReconnectingService};
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

struct Counter(AtomicI64);

impl ICounter for Counter {
    fn add(&self, amount: i32) -> bindery_binder::Result<i64> {
        Ok(self.0.fetch_add(amount.into(), Relaxed).wrapping_add(amount.into()))
    }
}

fn main() -> Result<()> {
    let socket = std::env::args().nth(1).context("usage: counter-service SOCKET")?;
    // It fails if a broker listens there already.
    let _broker = Broker::builder().listen(&socket).start();
    let counter = CounterProxy::new(Counter(AtomicI64::new(0)));
    let service = ReconnectingService::new(&socket, "counter", counter.as_binder())?;
    service.published()?;
    println!("ready");
    Err(service.join().into())
}
