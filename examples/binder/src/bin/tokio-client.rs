//! `tokio-client SOCKET`: a thousand calls at once from one thread, and one that is given up.

use anyhow::{Context, Result};
use binder_examples::example::AlarmProxy;
use bindery_binder::ReconnectingClient;
use std::time::Duration;
use tokio::task::JoinSet;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let socket = std::env::args().nth(1).context("usage: tokio-client SOCKET")?;
    let client = ReconnectingClient::<AlarmProxy>::new(socket, "alarm")?;
    let alarm = client.get_async().await?.to_async();

    let mut calls = JoinSet::new();
    for _ in 0..1000 {
        let alarm = alarm.clone();
        calls.spawn(async move { alarm.ring_after(100, "wake up").await });
    }
    let rung: Vec<String> = calls.join_all().await.into_iter().collect::<Result<_, _>>()?;
    println!("{} alarms rang", rung.len());

    // Dropping the future cancels the call, and the service drops its handler.
    let tomorrow = alarm.ring_after(86_400_000, "good morning");
    match tokio::time::timeout(Duration::from_millis(10), tomorrow).await {
        Ok(message) => println!("{}", message?),
        Err(_) => println!("gave up on the last"),
    }
    Ok(())
}
