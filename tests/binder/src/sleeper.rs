//! Async handlers that sleep until they are woken.

use crate::{CallbackProxy, Caller, ISleeperAsync, SleeperProxy, current_caller, to_i32};
use bindery_binder::{InlineExecutor, Result};
use futures_channel::oneshot;
use futures_executor::ThreadPool;
use futures_util::stream::{FuturesUnordered, TryStreamExt};
use std::collections::BTreeMap;
use std::sync::Mutex;

#[derive(Default)]
struct Sleeper {
    alarms: Mutex<Vec<oneshot::Sender<()>>>,
    record: Mutex<Vec<i64>>,
}

pub(crate) fn create(on_thread_pool: bool) -> SleeperProxy {
    if !on_thread_pool {
        return SleeperProxy::new_async(Sleeper::default(), InlineExecutor);
    }
    let pool = ThreadPool::builder().pool_size(2).create().unwrap();
    SleeperProxy::new_async(Sleeper::default(), move |task| pool.spawn_ok(task))
}

pub(crate) async fn sleep_many(sleeper: &SleeperProxy, calls: i32) -> Result<i64> {
    let sleeper = sleeper.to_async();
    let calls: FuturesUnordered<_> = (0..calls).map(|value| sleeper.sleep(value.into())).collect();
    Ok(calls.try_collect::<Vec<i64>>().await?.iter().sum())
}

impl Sleeper {
    async fn until_woken(&self) {
        let (alarm, rung) = oneshot::channel();
        self.alarms.lock().unwrap().push(alarm);
        rung.await.unwrap();
    }
}

impl ISleeperAsync for Sleeper {
    async fn sleep(&self, value: i64) -> Result<i64> {
        self.until_woken().await;
        Ok(value)
    }

    async fn sleep_with(&self, texts: Vec<String>, names: BTreeMap<String, String>) -> Result<()> {
        self.until_woken().await;
        drop((texts, names));
        Ok(())
    }

    async fn who_calls_after_sleep(&self) -> Result<Caller> {
        self.until_woken().await;
        Ok(current_caller())
    }

    async fn panic_after_sleep(&self) -> Result<()> {
        self.until_woken().await;
        panic!("woken badly")
    }

    async fn record_around_sleep(&self, value: i64) -> Result<()> {
        self.record.lock().unwrap().push(value);
        self.until_woken().await;
        self.record.lock().unwrap().push(-value);
        Ok(())
    }

    async fn recorded(&self) -> Result<Vec<i64>> {
        Ok(self.record.lock().unwrap().clone())
    }

    async fn sleep_elsewhere(&self, other: SleeperProxy, calls: i32) -> Result<i64> {
        sleep_many(&other, calls).await
    }

    async fn invoke(&self, callback: CallbackProxy, value: i64) -> Result<i64> {
        callback.to_async().call(value).await
    }

    async fn sleeping(&self) -> Result<i32> {
        Ok(to_i32(self.alarms.lock().unwrap().iter().filter(|alarm| !alarm.is_canceled()).count()))
    }

    async fn wake(&self) -> Result<i32> {
        let alarms = std::mem::take(&mut *self.alarms.lock().unwrap());
        Ok(to_i32(alarms.into_iter().filter_map(|alarm| alarm.send(()).ok()).count()))
    }
}
