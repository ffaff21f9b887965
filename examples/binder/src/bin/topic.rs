//! `topic serve|call SOCKET`: events for any number of subscribers, none of which can delay another.

use anyhow::{Context, Result, bail};
use binder_examples::example::{ClockProxy, IClock};
use bindery_binder::{Broker, Interface, Overflow, ProcessState, Publisher, Topic};
use std::time::Duration;

struct Clock(Topic<i64>);

impl IClock for Clock {
    fn ticks(&self) -> bindery_binder::Result<Topic<i64>> {
        Ok(self.0.clone())
    }
}

fn serve(socket: &str) -> Result<()> {
    let broker = Broker::builder().listen(socket).start()?;
    let ticks = Publisher::new();
    let clock = ClockProxy::new(Clock(ticks.topic()));
    broker.process().service_manager().add_service("clock", clock.as_binder())?;
    println!("ready");
    for tick in 0.. {
        ticks.publish(&tick)?;
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

fn call(socket: &str) -> Result<()> {
    let service = ProcessState::connect(socket)?.service_manager().wait_for_service("clock")?;
    let ticks = ClockProxy::from_binder(service).ticks()?.subscribe(1, Overflow::KeepLatest)?;
    for _ in 0..3 {
        let tick = ticks.recv()?.context("the clock has stopped")?;
        println!("tick {tick}, missed {}", ticks.missed());
        // Slow work, during which only the latest tick is kept.
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

fn main() -> Result<()> {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, role, socket] if role == "serve" => serve(socket),
        [_, role, socket] if role == "call" => call(socket),
        _ => bail!("usage: topic serve|call SOCKET"),
    }
}
