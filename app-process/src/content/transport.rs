//! A provider's Binder object: it checks each call, notes it in the lifecycle log, and hands it on.
//!
//! As on Android, a call from this process is checked against the thread's calling identity too,
//! so a Binder handler cannot be tricked into reading its own provider for a stranger.

use std::fmt;
use std::os::fd::OwnedFd;
use std::sync::Arc;
use std::time::Instant;

use bindery_binder::{ParcelFileDescriptor, Result};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::content_provider_operation::Kind;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::content::{
    ContentProviderOperation, ContentProviderProxy, ContentProviderResult, CursorDescriptor,
    IContentProvider, Query, Selection,
};
use bindery_proto::{Bundle, ContentValues, IntentFlags, Uri, user};

use super::access::{Access, Caller, Guard};
use super::bulk_cursor::OpenCursors;
use super::cancellation::{Client, Patience};
use super::{ContentProvider, Cursor, OpenMode, UriGrants, wire};

/// A provider that has been created in this process.
#[derive(Clone)]
pub(crate) struct LocalProvider {
    transport: Transport,
    proxy: ContentProviderProxy,
}

impl LocalProvider {
    /// `uid` is the provider's own. `trace` hears the name of each callback as it begins.
    pub(crate) fn new(
        provider: Box<dyn ContentProvider>,
        info: ProviderInfo,
        uid: i32,
        manager: ActivityManagerProxy,
        grants: UriGrants,
        trace: impl Fn(&'static str) + Send + Sync + 'static,
    ) -> Self {
        let transport = Transport {
            provider: provider.into(),
            guard: Arc::new(Guard { info, owner_uid: uid }),
            manager,
            grants,
            cursors: OpenCursors::default(),
            trace: Arc::new(trace),
        };
        LocalProvider { proxy: ContentProviderProxy::new(transport.clone()), transport }
    }

    pub(crate) fn info(&self) -> &ProviderInfo {
        &self.transport.guard.info
    }

    pub(crate) fn provider(&self) -> &dyn ContentProvider {
        &*self.transport.provider
    }

    /// The object to publish.
    pub(crate) fn proxy(&self) -> &ContentProviderProxy {
        &self.proxy
    }

    /// Gives the provider's own cursor, with no window in between.
    pub(super) fn query(&self, uri: &Uri, query: &Query, patience: &Patience) -> Result<Cursor> {
        let client = Client::Local { patience: patience.clone(), began: Instant::now() };
        let cursor = client.serve(|| self.transport.open_cursor(uri, query));
        patience.check_cancelled().and(cursor)
    }
}

impl fmt::Debug for LocalProvider {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LocalProvider").field(&self.info().component.name).finish()
    }
}

#[derive(Clone)]
struct Transport {
    provider: Arc<dyn ContentProvider>,
    guard: Arc<Guard>,
    manager: ActivityManagerProxy,
    grants: UriGrants,
    cursors: OpenCursors,
    trace: Arc<dyn Fn(&'static str) + Send + Sync>,
}

impl Transport {
    fn enforce(&self, access: Access, uri: &Uri) -> Result<()> {
        let caller = Caller::current();
        let holds = |permission: &str| self.manager.check_permission(permission, caller.uid);
        let is_granted = || {
            let mode = match access {
                Access::Read => IntentFlags::GRANT_READ_URI_PERMISSION,
                Access::Write => IntentFlags::GRANT_WRITE_URI_PERMISSION,
            };
            let user = user::user_id(self.guard.owner_uid);
            self.grants.service()?.check_uri_permission(uri, caller.uid, mode.bits(), user)
        };
        self.guard.check(caller, access, uri, holds, is_granted)
    }

    fn enter(&self, callback: &'static str) -> &dyn ContentProvider {
        (self.trace)(callback);
        &*self.provider
    }

    fn open_cursor(&self, uri: &Uri, query: &Query) -> Result<Cursor> {
        self.enforce(Access::Read, uri)?;
        Ok(self.enter("query").query(uri, query)?)
    }
}

impl IContentProvider for Transport {
    fn query(&self, uri: &Uri, query: &Query) -> Result<CursorDescriptor> {
        let uid = Caller::current().uid;
        let cursor = Client::Remote.serve(|| self.open_cursor(uri, query))?;
        Ok(self.cursors.export(cursor, uid)?)
    }

    fn get_type(&self, uri: &Uri) -> Result<Option<String>> {
        self.guard.check_authority(uri)?;
        Ok(self.enter("getType").get_type(uri)?)
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        self.enforce(Access::Write, uri)?;
        Ok(self.enter("insert").insert(uri, values)?)
    }

    fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<i64> {
        self.enforce(Access::Write, uri)?;
        Ok(wire::from_count(self.enter("bulkInsert").bulk_insert(uri, rows)?))
    }

    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<i64> {
        self.enforce(Access::Write, uri)?;
        Ok(wire::from_count(self.enter("update").update(uri, values, selection)?))
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<i64> {
        self.enforce(Access::Write, uri)?;
        Ok(wire::from_count(self.enter("delete").delete(uri, selection)?))
    }

    fn call(
        &self,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        Ok(self.enter("call").call(method, arg, extras)?)
    }

    fn open_file(&self, uri: &Uri, mode: &str) -> Result<ParcelFileDescriptor> {
        let mode: OpenMode = mode.parse()?;
        self.enforce(if mode.writes() { Access::Write } else { Access::Read }, uri)?;
        let file = self.enter("openFile").open_file(uri, mode).map_err(wire::from_open_error)?;
        Ok(OwnedFd::from(file).into())
    }

    fn apply_batch(
        &self,
        operations: &[ContentProviderOperation],
    ) -> Result<Vec<ContentProviderResult>> {
        // A batch mostly repeats itself, and each check may be a call to the activity manager.
        let mut checked = None;
        for operation in operations {
            let access = if operation.kind == Kind::ASSERT { Access::Read } else { Access::Write };
            if checked != Some((access, &operation.uri)) {
                self.enforce(access, &operation.uri)?;
                checked = Some((access, &operation.uri));
            }
        }
        Ok(self.enter("applyBatch").apply_batch(operations)?)
    }
}
