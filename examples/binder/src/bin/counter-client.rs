//! `counter-client SOCKET`: finds the counter, and adds to it.

use anyhow::{Context, Result};
use binder_examples::example::CounterProxy;
use bindery_binder::{Interface, ProcessState};

fn main() -> Result<()> {
    let socket = std::env::args().nth(1).context("usage: counter-client SOCKET")?;
    let process = ProcessState::connect(socket)?;
    let counter = CounterProxy::from_binder(process.service_manager().wait_for_service("counter")?);
    println!("total: {}", counter.add(2)?);
    Ok(())
}
