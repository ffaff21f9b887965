use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Duration;

use bindery_binder::*;

mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}
use aidl::example::*;

// A sample of items goes here.

struct AsyncCounter;

impl ICounterAsync for AsyncCounter {
    async fn add(&self, amount: i32) -> Result<i64> {
        Ok(amount.into())
    }
}

fn excerpt(counter: CounterProxy, token: CancelToken) -> anyhow::Result<()> {
    // A sample of statements goes here.
    Ok(())
}
