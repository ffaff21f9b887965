//! Apps' data that is out of sight, and has yet to be deleted.
//!
//! An app decides how long its files take to delete. So a change only moves them into `data/.tmp`,
//! and whoever made the change deletes them once the next one can begin.

use std::path::{Path, PathBuf};
use std::sync::{PoisonError, mpsc};
use std::time::Duration;
use std::{mem, thread};

use super::{Result, SCRATCH, Store, files};

/// How long a boot waits for the space that an earlier daemon did not get to free.
const PATIENCE_AT_BOOT: Duration = Duration::from_secs(1);

/// Folders that are deleted when this is dropped.
#[derive(Debug, Default)]
pub(in crate::packages) struct Rubbish(Vec<PathBuf>);

impl Drop for Rubbish {
    fn drop(&mut self) {
        self.0.iter().for_each(|folder| files::delete(folder));
    }
}

impl Store {
    pub(super) fn discard_data(&self, folder: &Path) -> Result<()> {
        files::move_away(folder, &self.data_root.join(SCRATCH), |bin| {
            self.discarded.lock().unwrap_or_else(PoisonError::into_inner).push(bin);
        })
    }

    /// What has been discarded since the last call.
    pub(in crate::packages) fn take_rubbish(&self) -> Rubbish {
        Rubbish(mem::take(&mut self.discarded.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// For the boot. What takes longer goes on in the background.
    pub(in crate::packages) fn delete_all_rubbish(&self) -> Result<()> {
        let mut rubbish = self.take_rubbish();
        rubbish.0 = files::list(&self.data_root.join(SCRATCH))?;
        if rubbish.0.is_empty() {
            return Ok(());
        }
        let (at_work, finished) = mpsc::channel::<()>();
        // If there is no thread, the closure is dropped here, which deletes them too.
        let _ =
            thread::Builder::new().name("rubbish".to_owned()).spawn(|| drop((rubbish, at_work)));
        let _ = finished.recv_timeout(PATIENCE_AT_BOOT);
        Ok(())
    }
}
