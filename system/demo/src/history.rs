//! Counter's provider. It runs in the app's main process, so it outlives the service's.

use std::sync::Mutex;

use bindery_app::prelude::*;

use crate::aidl::org::example::counter::CounterProxy;

/// Each count with the pid that made it, as a client of the provider gets them.
pub(crate) fn read(cx: &dyn Context) -> Result<Vec<(i32, i64)>> {
    let history = Uri::parse(CounterProxy::HISTORY_URI);
    let Some(mut cursor) = cx.content_resolver()?.query(&history, &Query::default())? else {
        return Err(Error::other("Counter is not installed"));
    };
    let mut rows = Vec::new();
    while cursor.move_to_next()? {
        rows.push((cursor.get_long(0)?.try_into().map_err(Error::other)?, cursor.get_long(1)?));
    }
    Ok(rows)
}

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
