//! Counter's provider. It runs in the app's main process, so it outlives the service's.

use std::sync::Mutex;

use bindery_app::prelude::*;

/// Calls arrive on Binder threads, hence the lock.
#[derive(Default)]
pub(crate) struct History {
    /// The pid of the process that made each count.
    pids: Mutex<Vec<i64>>,
}

impl ContentProvider for History {
    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        let Some(pid) = values.get("pid") else {
            return Err(Error::IllegalArgument("a row needs a pid".into()));
        };
        let mut pids = self.pids.lock().unwrap();
        pids.push(pid);
        Ok(Some(uri.with_appended_path(&pids.len().to_string())))
    }

    fn query(&self, _: &Uri, _: &Query) -> Result<Cursor> {
        let mut rows = MatrixCursor::new(["count", "pid"]);
        for (count, &pid) in (1_i64..).zip(self.pids.lock().unwrap().iter()) {
            rows.add_row([count.into(), pid.into()])?;
        }
        Ok(rows.into())
    }
}
