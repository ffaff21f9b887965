//! `event-loop SOCKET`: serves the counter from its own mio loop, until its stdin ends.

use anyhow::{Context, Result};
use binder_examples::example::{CounterProxy, ICounter};
use bindery_binder::{Broker, Interface, ProcessOptions};
use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use std::cell::Cell;
use std::io::{ErrorKind, stdin};
use std::os::fd::AsRawFd;

const BINDER: Token = Token(0);
const STDIN: Token = Token(1);

thread_local! {
    /// Handlers run on the loop's thread, so they can reach its state without a lock.
    static TOTAL: Cell<i64> = const { Cell::new(0) };
}

struct Counter;

impl ICounter for Counter {
    fn add(&self, amount: i32) -> bindery_binder::Result<i64> {
        TOTAL.set(TOTAL.get().wrapping_add(amount.into()));
        Ok(TOTAL.get())
    }
}

fn main() -> Result<()> {
    let socket = std::env::args().nth(1).context("usage: event-loop SOCKET")?;
    let _broker = Broker::builder().listen(&socket).start()?;
    let process = ProcessOptions::new().max_threads(0).connect(&socket)?;
    process.service_manager().add_service("counter", CounterProxy::new(Counter).as_binder())?;

    let mut poll = Poll::new()?;
    let calls = process.poll_fd().context("a process without a pool has a descriptor")?;
    for (fd, token) in [(calls.as_raw_fd(), BINDER), (stdin().as_raw_fd(), STDIN)] {
        poll.registry().register(&mut SourceFd(&fd), token, Interest::READABLE)?;
    }
    println!("ready");

    let mut events = Events::with_capacity(8);
    loop {
        match poll.poll(&mut events, None) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            polled => polled?,
        }
        for event in &events {
            if event.token() == BINDER {
                process.handle_polled_calls();
            } else if stdin().read_line(&mut String::new())? == 0 {
                println!("the total was {}", TOTAL.get());
                return Ok(());
            }
        }
    }
}
