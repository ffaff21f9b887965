//! Publishes the `ICounter` of `docs/aidl.md`, for the shell samples that call it.

use std::env;
use std::sync::atomic::{AtomicI32, Ordering};

use anyhow::Context;
use bindery_binder::{Interface, ReconnectingService, Result};

use aidl::org::example::{CounterProxy, ICounter};

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

#[derive(Default)]
struct Counter(AtomicI32);

impl ICounter for Counter {
    fn add(&self, amount: i32, _reason: &str) -> Result<i32> {
        Ok(self.0.fetch_add(amount, Ordering::Relaxed).wrapping_add(amount))
    }
}

fn main() -> anyhow::Result<()> {
    let socket = env::args_os().nth(1).context("no socket is given")?;
    let counter = CounterProxy::new(Counter::default());
    let service = ReconnectingService::new(socket, "counter", counter.as_binder())?;
    service.published()?;
    println!("ready");
    Err(service.join().into())
}
