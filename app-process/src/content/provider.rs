//! The trait that an app implements to share its data.

use std::any::Any;
use std::fs::File;
use std::sync::Arc;

use bindery_binder::Exception;
use bindery_proto::app::TrimLevel;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::content::{
    Configuration, ContentProviderOperation, ContentProviderResult, Query, Selection,
};
use bindery_proto::{Bundle, ContentValues, Uri};

use super::{Cursor, OpenMode, batch, wire};
use crate::{Context, Error, Result};

/// Data that other apps reach through `content:` URIs.
///
/// [`on_create`](Self::on_create) runs on the main thread, before the Application's. Calls from
/// other processes run on Binder threads, several at a time, and calls from this process on the
/// caller's thread. The manifest's permissions have been checked by then. An error goes to the
/// caller and does the provider no harm.
#[allow(unused_variables)]
pub trait ContentProvider: Any + Send + Sync {
    /// Prepares the provider. `context` is the Application. The process's start waits for it.
    fn on_create(&mut self, context: &Arc<dyn Context>, info: &ProviderInfo) -> Result<()> {
        Ok(())
    }

    /// Finds rows. A long search should ask [`is_query_cancelled`](super::is_query_cancelled).
    fn query(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        Err(unsupported("query", uri))
    }

    /// The MIME type of what `uri` names. The caller needs neither read nor write access to it.
    fn get_type(&self, uri: &Uri) -> Result<Option<String>> {
        Ok(None)
    }

    /// Adds a row, and returns its URI.
    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        Err(unsupported("insert", uri))
    }

    /// Adds rows, and returns how many. By default it inserts them one by one.
    fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<usize> {
        for values in rows {
            self.insert(uri, values)?;
        }
        Ok(rows.len())
    }

    /// Changes rows, and returns how many.
    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<usize> {
        Err(unsupported("update", uri))
    }

    /// Removes rows, and returns how many.
    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<usize> {
        Err(unsupported("delete", uri))
    }

    /// Runs a method of the provider's own. Any client that may use any part of the provider
    /// gets here, so check the caller where it matters.
    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        Ok(None)
    }

    /// Opens a file for the caller, usually with [`OpenMode::options`]. An I/O error of the kind
    /// `NotFound` reaches the caller as such.
    fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<File> {
        Err(wire::file_not_found(format!("No files supported by provider at {uri}")))
    }

    /// Runs several operations. By default it is [`apply_operations`](super::apply_operations),
    /// which undoes nothing after a failure; wrap that in a transaction to make a batch atomic.
    fn apply_batch(
        &self,
        operations: &[ContentProviderOperation],
    ) -> Result<Vec<ContentProviderResult>> {
        batch::apply_operations(self, operations)
    }

    /// A good time to let go of caches; `level` says how pressing that is.
    fn on_trim_memory(&self, level: TrimLevel) -> Result<()> {
        Ok(())
    }

    /// Memory is short, and no cached process is left to kill.
    fn on_low_memory(&self) -> Result<()> {
        Ok(())
    }

    /// The system's configuration has changed. Runs on the main thread.
    fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        Ok(())
    }
}

fn unsupported(method: &str, uri: &Uri) -> Error {
    Exception::unsupported_operation(format!("the provider of {uri} has no {method}")).into()
}
