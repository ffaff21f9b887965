//! `tokio-service SOCKET`: async handlers on tokio. A call that waits takes no thread.

use anyhow::{Context, Result};
use binder_examples::example::{AlarmProxy, IAlarmAsync};
use bindery_binder::{Broker, Interface};
use std::time::Duration;

struct Alarm;

impl IAlarmAsync for Alarm {
    async fn ring_after(&self, millis: i32, message: String) -> bindery_binder::Result<String> {
        tokio::time::sleep(Duration::from_millis(millis.unsigned_abs().into())).await;
        Ok(message)
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let socket = std::env::args().nth(1).context("usage: tokio-service SOCKET")?;
    let broker = Broker::builder().listen(socket).start()?;
    let runtime = tokio::runtime::Handle::current();
    let alarm = AlarmProxy::new_async(Alarm, move |task| drop(runtime.spawn(task)));
    broker.process().service_manager().add_service("alarm", alarm.as_binder())?;
    println!("ready");
    std::future::pending().await
}
