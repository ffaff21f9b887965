//! Objects that are counted, so that a test sees when they are freed.

use crate::{IThing, ThingProxy};
use bindery_binder::Result;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

static LIVE: AtomicI32 = AtomicI32::new(0);

struct Thing(i64);

pub(crate) fn create(id: i64) -> ThingProxy {
    LIVE.fetch_add(1, SeqCst);
    ThingProxy::new(Thing(id))
}

pub(crate) fn live() -> i32 {
    LIVE.load(SeqCst)
}

impl IThing for Thing {
    fn id(&self) -> Result<i64> {
        Ok(self.0)
    }
}

impl Drop for Thing {
    fn drop(&mut self) {
        LIVE.fetch_sub(1, SeqCst);
    }
}
