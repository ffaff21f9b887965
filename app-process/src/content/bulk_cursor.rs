//! The provider's end of a cursor that another process reads.
//!
//! A small result goes whole into the reply. Only a larger one stays open here, with one shared
//! window, until the client drops its reference or dies.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bindery_binder::{Exception, SharedBuffer};
use bindery_proto::content::{BulkCursorProxy, CursorDescriptor, IBulkCursor};

use super::read_ahead::ReadAhead;
use super::window::{CURSOR_WINDOW_BYTES, Window};
use super::{Cursor, wire};
use crate::Result;
use crate::os::lock;

/// Up to this size, a copy in the reply costs less than setting up shared memory.
const FIRST_WINDOW_BYTES: usize = 64 << 10;

/// How many large cursors one app may keep open in one provider.
const MAX_OPEN_CURSORS: usize = 128;

/// The cursors that are open in one provider, counted by the client's uid.
#[derive(Clone, Debug, Default)]
pub(super) struct OpenCursors {
    counts: Arc<Mutex<HashMap<i32, usize>>>,
}

impl OpenCursors {
    /// Turns a query's result into the answer for the client with this uid.
    pub(super) fn export(&self, mut cursor: Cursor, uid: i32) -> Result<CursorDescriptor> {
        let mut window = Window::new(cursor.column_names().len());
        window.fill(&mut cursor, 0, FIRST_WINDOW_BYTES)?;
        let mut descriptor = CursorDescriptor {
            column_names: cursor.column_names().to_vec(),
            count: wire::from_count(cursor.count()),
            first_window: window.to_bytes()?,
            ..CursorDescriptor::default()
        };
        if window.rows().end < cursor.count() {
            let _slot = self.reserve(uid)?;
            let shared = SharedBuffer::new_read_only_to_others(CURSOR_WINDOW_BYTES)?;
            descriptor.window = Some(shared.clone());
            let (windows, shared) = (ReadAhead::new(cursor, window), Mutex::new(shared));
            descriptor.rest = Some(BulkCursorProxy::new(BulkCursor { windows, shared, _slot }));
        }
        Ok(descriptor)
    }

    fn reserve(&self, uid: i32) -> Result<Slot> {
        let mut counts = lock(&self.counts);
        let open = counts.entry(uid).or_default();
        if *open >= MAX_OPEN_CURSORS {
            let message = format!(
                "Too many open cursors: uid {uid} has {open}, and the limit is {MAX_OPEN_CURSORS}"
            );
            return Err(Exception::illegal_state(message).into());
        }
        *open += 1;
        Ok(Slot { cursors: self.clone(), uid })
    }
}

/// One cursor's share of its client's limit.
struct Slot {
    cursors: OpenCursors,
    uid: i32,
}

impl Drop for Slot {
    fn drop(&mut self) {
        let mut counts = lock(&self.cursors.counts);
        if let Some(open @ 2..) = counts.remove(&self.uid) {
            counts.insert(self.uid, open - 1);
        }
    }
}

struct BulkCursor {
    windows: ReadAhead,
    shared: Mutex<SharedBuffer>,
    _slot: Slot,
}

impl BulkCursor {
    fn fill(&self, start: usize, required: usize) -> Result<()> {
        // Waiting here would let one client tie up the whole pool behind one slow cursor.
        let Ok(shared) = self.shared.try_lock() else {
            return Err(Exception::illegal_state("the cursor is in use or has failed").into());
        };
        self.windows.with_window(start, required, |window| {
            window.write_to(|offset, part| Ok(shared.write_at(offset, part)?))
        })
    }
}

impl IBulkCursor for BulkCursor {
    fn fill_window(&self, start: i64, required: i64) -> bindery_binder::Result<()> {
        self.fill(wire::to_count(start)?, wire::to_count(required)?).map_err(Into::into)
    }

    fn read_ahead(&self) -> bindery_binder::Result<()> {
        self.windows.prepare();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::remote_cursor::RemoteCursor;
    use crate::content::{Cell, MatrixCursor};

    fn numbered(rows: i64) -> Cursor {
        let mut matrix = MatrixCursor::new(["id", "text"]);
        for id in 0..rows {
            matrix.add_row([Cell::from(id), format!("{id:0>1000}").into()]).unwrap();
        }
        matrix.into()
    }

    #[test]
    fn a_small_result_leaves_nothing_open() {
        let cursors = OpenCursors::default();
        let descriptor = cursors.export(numbered(10), 10_000).unwrap();
        assert!(descriptor.rest.is_none() && descriptor.window.is_none());
        assert!(cursors.counts.lock().unwrap().is_empty());
    }

    #[test]
    fn a_large_result_reads_the_same_in_any_order() {
        let descriptor = OpenCursors::default().export(numbered(5_000), 10_000).unwrap();
        let mut cursor = Cursor::from(RemoteCursor::new(descriptor, None).unwrap());
        let jumps = (0..20).map(|step| step * 1_777 % 5_000);
        for row in (0..5_000).chain((0..5_000).rev()).chain(jumps) {
            assert!(cursor.move_to_position(row).unwrap());
            assert_eq!(cursor.get_string(1).unwrap(), format!("{row:0>1000}"));
        }
    }

    #[test]
    fn each_app_has_its_own_limit_and_a_dropped_cursor_gives_its_share_back() {
        let cursors = OpenCursors::default();
        let descriptor = cursors.export(numbered(100), 10_000).unwrap();
        let _others: Vec<_> = (1..MAX_OPEN_CURSORS).map(|_| cursors.reserve(10_000)).collect();
        let error = cursors.export(numbered(100), 10_000).unwrap_err().to_string();
        assert!(error.contains("uid 10000 has 128, and the limit is 128"), "{error}");
        assert!(cursors.export(numbered(100), 10_001).is_ok());
        drop(descriptor);
        assert!(cursors.export(numbered(100), 10_000).is_ok());
    }
}
