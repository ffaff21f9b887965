//! The client's side of every provider.
//!
//! A provider may die at any time. A call that only reads is then made once more, in a new
//! process; one that writes fails, because it may have taken effect.

use std::fmt;
use std::fs::File;
use std::sync::Arc;
use std::time::Duration;

use bindery_binder::{CancelToken, ProcessState};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::{
    ContentProviderOperation, ContentProviderProxy, ContentProviderResult, Query, Selection,
};
use bindery_proto::{Bundle, ContentValues, Uri};

use super::address::Address;
use super::cancellation::Patience;
use super::leases::{Lease, Leases};
use super::remote_cursor::RemoteCursor;
use super::{Change, ContentObserver, Cursor, LocalProvider, OpenMode, UriGrants, wire};
use crate::{CallbackResult, Error, Result, UserHandle, crash, system_services};

/// What a resolver needs from the app process that it is in.
pub(crate) trait ProviderHost: Send + Sync {
    /// The provider of that authority, if it runs in this process.
    fn local_provider(&self, authority: &str) -> Result<Option<LocalProvider>>;
    /// Runs `work` on the main thread.
    fn post(&self, delay: Duration, work: Box<dyn FnOnce() + Send>);
}

/// Reaches providers by their `content://[user@]authority/path` URIs, starting them if need be.
///
/// An app gets it from its [`Context`](crate::Context). Every method waits for the provider.
#[derive(Clone)]
pub struct ContentResolver {
    manager: ActivityManagerProxy,
    pub(super) user: i32,
    pub(super) grants: UriGrants,
    host: Option<Arc<dyn ProviderHost>>,
    leases: Arc<Leases>,
    patience: Patience,
}

/// A provider that is ready for a call.
enum Acquired {
    Local(LocalProvider),
    Remote(Arc<Lease>),
}

impl Acquired {
    fn proxy(&self, patience: &Patience) -> ContentProviderProxy {
        patience.limit(match self {
            Acquired::Local(local) => local.proxy(),
            Acquired::Remote(lease) => &lease.provider,
        })
    }
}

impl ContentResolver {
    /// The resolver of a plain program that has joined a system, for the user in the foreground.
    pub fn new(process: &ProcessState) -> Result<Self> {
        Self::for_user(process, UserHandle::CURRENT)
    }

    /// Like [`ContentResolver::new`], for the URIs that name no user themselves.
    pub fn for_user(process: &ProcessState, user: UserHandle) -> Result<Self> {
        let name = ActivityManagerProxy::SERVICE_NAME;
        Ok(ContentResolver {
            manager: system_services::require(name, process.service_manager().get_service(name)?)?,
            user: user.id(),
            grants: UriGrants::new(process),
            host: None,
            leases: Arc::default(),
            patience: Patience::default(),
        })
    }

    pub(crate) fn for_app(
        manager: ActivityManagerProxy,
        grants: UriGrants,
        user: i32,
        host: Arc<dyn ProviderHost>,
    ) -> Self {
        let (leases, patience) = (Arc::default(), Patience::default());
        ContentResolver { manager, user, grants, host: Some(host), leases, patience }
    }

    /// A resolver that waits no longer than this for a provider's start, for its answer, and for
    /// each further window of a cursor. A write that has timed out may still take effect.
    #[must_use]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        let mut resolver = self.clone();
        resolver.patience.timeout = Some(timeout);
        resolver
    }

    /// A resolver that ends those waits, and refuses further calls, once the token is cancelled.
    #[must_use]
    pub fn with_cancellation(&self, token: &CancelToken) -> Self {
        let mut resolver = self.clone();
        resolver.patience.cancel = Some(token.clone());
        resolver
    }

    /// Finds rows. Returns `None` if no provider has the URI's authority.
    pub fn query(&self, uri: &Uri, query: &Query) -> Result<Option<Cursor>> {
        let answer = self.read(uri, |acquired, uri| match acquired {
            Acquired::Local(local) => local.query(uri, query, &self.patience),
            Acquired::Remote(lease) => {
                let mut descriptor = acquired.proxy(&self.patience).query(uri, query)?;
                descriptor.rest = descriptor.rest.map(|rest| self.patience.limit(&rest));
                Ok(RemoteCursor::new(descriptor, Some(Arc::clone(lease)))?.into())
            }
        })?;
        Ok(answer.transpose()?)
    }

    /// The MIME type of what `uri` names. Returns `None` also if no provider has its authority.
    pub fn get_type(&self, uri: &Uri) -> Result<Option<String>> {
        let answer =
            self.read(uri, |acquired, uri| acquired.proxy(&self.patience).get_type(uri))?;
        Ok(answer.transpose()?.flatten())
    }

    /// Adds a row, and returns its URI.
    pub fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        self.write(uri, |provider, uri| provider.insert(uri, values))
    }

    /// Adds rows in one call, and returns how many.
    pub fn bulk_insert(&self, uri: &Uri, rows: &[ContentValues]) -> Result<usize> {
        self.write(uri, |provider, uri| wire::to_count(provider.bulk_insert(uri, rows)?))
    }

    /// Changes rows, and returns how many.
    pub fn update(&self, uri: &Uri, values: &ContentValues, rows: &Selection) -> Result<usize> {
        self.write(uri, |provider, uri| wire::to_count(provider.update(uri, values, rows)?))
    }

    /// Removes rows, and returns how many.
    pub fn delete(&self, uri: &Uri, rows: &Selection) -> Result<usize> {
        self.write(uri, |provider, uri| wire::to_count(provider.delete(uri, rows)?))
    }

    /// Runs a method of the provider's own.
    pub fn call(
        &self,
        uri: &Uri,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        self.write(uri, |provider, _| provider.call(method, arg, extras))
    }

    /// Opens a file. If there is no such file or provider, the I/O error's kind is `NotFound`.
    pub fn open_file(&self, uri: &Uri, mode: OpenMode) -> Result<File> {
        let answer = self.read(uri, |acquired, uri| {
            acquired.proxy(&self.patience).open_file(uri, mode.as_str())
        })?;
        let missing = || wire::file_not_found(format!("No content provider: {uri}"));
        let descriptor = answer.ok_or_else(missing)?.map_err(wire::to_open_error)?;
        Ok(descriptor.into_owned()?.into())
    }

    /// Runs operations in one call. All must be for one provider, and none runs unless the caller
    /// may run all.
    pub fn apply_batch(
        &self,
        operations: &[ContentProviderOperation],
    ) -> Result<Vec<ContentProviderResult>> {
        let Some(first) = operations.first() else { return Ok(Vec::new()) };
        let user = Address::of(&first.uri)?.user;
        let mut plain = operations.to_vec();
        for operation in &mut plain {
            let address = Address::of(&operation.uri)?;
            if address.user != user {
                let message = format!("{} and {} name different users", first.uri, operation.uri);
                return Err(Error::IllegalArgument(message));
            }
            operation.uri = address.uri.into_owned();
        }
        self.write(&first.uri, |provider, _| provider.apply_batch(&plain))
    }

    /// Calls `on_change` after each change to `uri` or to anything above it, and with
    /// `descendants` also to anything below it. In an app it runs on the main thread.
    pub fn register_content_observer<R: CallbackResult>(
        &self,
        uri: &Uri,
        descendants: bool,
        mut on_change: impl FnMut(Change) -> R + Send + 'static,
    ) -> Result<ContentObserver> {
        let on_change = move |change| {
            if let Err(error) = on_change(change).into_result() {
                crash::uncaught(&error.to_string());
            }
        };
        let Address { user, uri, .. } = Address::of(uri)?;
        let (manager, host) = (self.manager.clone(), self.host.clone());
        let observer = ContentObserver::new(manager, host, uri.as_ref().clone(), on_change);
        let user = user.unwrap_or(self.user);
        self.manager.register_content_observer(&uri, descendants, &observer.proxy, user)?;
        Ok(observer)
    }

    /// Tells the observers that `uri` has changed. A provider must do this itself. `cause` is
    /// skipped, unless it wants self notifications.
    pub fn notify_change(&self, uri: &Uri, cause: Option<&ContentObserver>) -> Result<()> {
        let Address { user, uri, .. } = Address::of(uri)?;
        let wants_notice = cause.is_some_and(|observer| observer.wants_self_notifications);
        let cause = cause.map(|observer| &observer.proxy);
        Ok(self.manager.notify_change(&uri, cause, wants_notice, user.unwrap_or(self.user))?)
    }

    fn acquire(&self, address: &Address<'_>) -> Result<Option<Acquired>> {
        self.patience.check_cancelled()?;
        let (user, host) = (address.user.unwrap_or(self.user), self.host.as_deref());
        if let Some(host) = host.filter(|_| user == self.user)
            && let Some(local) = host.local_provider(address.authority)?
        {
            return Ok(Some(Acquired::Local(local)));
        }
        let lease =
            self.leases.acquire(&self.manager, host, address.authority, user, &self.patience)?;
        Ok(lease.map(Acquired::Remote))
    }

    /// Makes a call that can be repeated. Returns its outcome, if there is such a provider.
    fn read<T>(
        &self,
        uri: &Uri,
        call: impl Fn(&Acquired, &Uri) -> bindery_binder::Result<T>,
    ) -> Result<Option<bindery_binder::Result<T>>> {
        let address = Address::of(uri)?;
        let attempt = || Ok(self.acquire(&address)?.map(|acquired| call(&acquired, &address.uri)));
        match attempt() {
            Ok(Some(Err(error))) if error.is_dead_object() => attempt(),
            outcome => outcome,
        }
    }

    fn write<T>(
        &self,
        uri: &Uri,
        call: impl FnOnce(&ContentProviderProxy, &Uri) -> bindery_binder::Result<T>,
    ) -> Result<T> {
        let address = Address::of(uri)?;
        let acquired = self.acquire(&address)?.ok_or_else(|| {
            let authority = address.authority;
            Error::IllegalArgument(format!("Unknown URL {uri}: no provider has {authority}"))
        })?;
        Ok(call(&acquired.proxy(&self.patience), &address.uri)?)
    }
}

impl fmt::Debug for ContentResolver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContentResolver").field("user", &self.user).finish_non_exhaustive()
    }
}
