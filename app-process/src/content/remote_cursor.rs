//! The client's end of a cursor in another process. It holds one window of rows at a time.

use std::sync::Arc;

use bindery_binder::SharedBuffer;
use bindery_proto::content::{BulkCursorProxy, CursorDescriptor};

use super::leases::Lease;
use super::window::{Window, malformed};
use super::{Cell, CursorSource, wire};
use crate::Result;

pub(super) struct RemoteCursor {
    column_names: Vec<String>,
    count: usize,
    window: Window,
    rest: Option<(BulkCursorProxy, SharedBuffer)>,
    /// Tells the activity manager that the provider is in use while rows are still to come.
    _lease: Option<Arc<Lease>>,
}

impl RemoteCursor {
    pub(super) fn new(descriptor: CursorDescriptor, lease: Option<Arc<Lease>>) -> Result<Self> {
        let mut window = Window::new(descriptor.column_names.len());
        window.read_bytes(&descriptor.first_window)?;
        let rest = descriptor.rest.zip(descriptor.window);
        Ok(RemoteCursor {
            column_names: descriptor.column_names,
            count: wire::to_count(descriptor.count)?,
            window,
            _lease: lease.filter(|_| rest.is_some()),
            rest,
        })
    }

    #[cold]
    fn fetch(&mut self, row: usize) -> Result<()> {
        if let Some((provider, shared)) = &self.rest {
            // Going backwards, most of the new window should lie before the row.
            let held = self.window.rows();
            let behind = if row < held.start { held.len() / 4 * 3 } else { 0 };
            let start = row.saturating_sub(behind);
            provider.fill_window(wire::from_count(start), wire::from_count(row))?;
            // Only a client that reads on from one window to the next is likely to go further.
            if row == held.end {
                provider.read_ahead()?;
            }
            self.window.read_from(|offset, part| Ok(shared.read_at(offset, part)?))?;
        }
        if !self.window.rows().contains(&row) {
            return Err(malformed(format!("row {row} of {} is missing", self.count)));
        }
        Ok(())
    }
}

impl CursorSource for RemoteCursor {
    fn column_names(&self) -> &[String] {
        &self.column_names
    }

    fn count(&self) -> usize {
        self.count
    }

    fn load(&mut self, row: usize) -> Result<()> {
        if self.window.rows().contains(&row) { Ok(()) } else { self.fetch(row) }
    }

    fn cell(&self, row: usize, column: usize) -> Result<Cell<'_>> {
        self.window.cell(row, column)
    }
}
