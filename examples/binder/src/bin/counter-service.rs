//! `counter-service SOCKET`: publishes a counter. It joins the broker at SOCKET, or becomes one.

use anyhow::{Context, Result};
use binder_examples::example::{CounterProxy, ICounter};
use bindery_binder::{Broker, Interface, ProcessState};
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
    let process = ProcessState::connect(&socket)?;
    let counter = CounterProxy::new(Counter(AtomicI64::new(0)));
    process.service_manager().add_service("counter", counter.as_binder())?;
    println!("ready");
    process.join();
    Ok(())
}
