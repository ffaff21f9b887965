//! IUriGrantsManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::content::{IUriGrantsManagerAsync, UriGrantsManagerProxy, UriPermission};
use bindery_proto::{IntentFlags, Uri};

use super::Published;
use crate::manager::{Caller, Env, UriRequest, UserId, grants};
use crate::shell::alarm_clocks;
use crate::shell::gate::{Checked, Gate};

pub(super) fn service(gate: Gate) -> Published {
    let proxy = UriGrantsManagerProxy::new_async(UriGrantsService(gate), InlineExecutor);
    (UriGrantsManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct UriGrantsService(Gate);

impl UriGrantsService {
    /// One event about a URI.
    async fn about<T, F>(&self, uri: Uri, flags: i32, user: UserId, handle: F) -> Result<T>
    where
        T: Send + 'static,
        F: FnOnce(&mut Env, &Caller, &Uri, IntentFlags, UserId) -> Checked<T> + Send + 'static,
    {
        let answer = self.0.call(move |_, env, caller| {
            let (uri, user) = UriRequest { uri, user }.check(env)?;
            handle(env, caller, &uri, IntentFlags::from_bits_retain(flags), user)
        });
        answer.await
    }
}

impl IUriGrantsManagerAsync for UriGrantsService {
    async fn grant_uri_permission(
        &self,
        to: String,
        uri: Uri,
        flags: i32,
        user: i32,
    ) -> Result<()> {
        self.about(uri, flags, user, move |env, caller, uri, flags, user| {
            grants::grant(env, caller, &to, uri, flags, user)
        })
        .await
    }

    async fn revoke_uri_permission(
        &self,
        from: Option<String>,
        uri: Uri,
        flags: i32,
        user: i32,
    ) -> Result<()> {
        self.about(uri, flags, user, move |env, caller, uri, flags, user| {
            grants::revoke(env, caller, from.as_deref(), uri, flags, user)
        })
        .await
    }

    async fn check_uri_permission(
        &self,
        uri: Uri,
        uid: i32,
        flags: i32,
        user: i32,
    ) -> Result<bool> {
        self.about(uri, flags, user, move |env, caller, uri, flags, user| {
            grants::check(env, caller, uri, uid, flags, user)
        })
        .await
    }

    async fn take_persistable_uri_permission(&self, uri: Uri, flags: i32, user: i32) -> Result<()> {
        self.about(uri, flags, user, |env, caller, uri, flags, user| {
            grants::take_persisted(env, caller, uri, flags, user, alarm_clocks::read(Clock::RTC))
        })
        .await
    }

    async fn release_persistable_uri_permission(
        &self,
        uri: Uri,
        flags: i32,
        user: i32,
    ) -> Result<()> {
        self.about(uri, flags, user, grants::release_persisted).await
    }

    async fn get_persisted_uri_permissions(&self) -> Result<Vec<UriPermission>> {
        self.0.call(|_, env, caller| Ok(grants::list_persisted(env, caller))).await
    }
}
