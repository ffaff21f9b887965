//! An app's side of URI grants.

use std::sync::{Arc, OnceLock};

use bindery_binder::{ProcessState, calling_identity, is_remote_call};
use bindery_proto::content::{UriGrantsManagerProxy, UriPermission};
use bindery_proto::{IntentFlags, Uri, user};

use super::ContentResolver;
use crate::system_services::find_once;
use crate::{Context, Result};

/// The system service, which is looked up when it is first needed.
#[derive(Clone)]
pub(crate) struct UriGrants {
    process: ProcessState,
    service: Arc<OnceLock<UriGrantsManagerProxy>>,
}

impl UriGrants {
    pub(crate) fn new(process: &ProcessState) -> Self {
        UriGrants { process: process.clone(), service: Arc::default() }
    }

    pub(super) fn service(&self) -> bindery_binder::Result<&UriGrantsManagerProxy> {
        Ok(find_once(&self.process, &self.service, UriGrantsManagerProxy::SERVICE_NAME)?)
    }
}

/// URI grants. `flags` are the `GRANT_` flags of an intent, with reading or writing among them.
impl dyn Context {
    /// Gives a package access to a URI that this app has access to, until that is revoked, either
    /// app is force-stopped, or the system ends. The provider's manifest must allow it.
    pub fn grant_uri_permission(&self, package: &str, uri: &Uri, flags: IntentFlags) -> Result<()> {
        let ContentResolver { grants, user, .. } = self.content_resolver()?;
        Ok(grants.service()?.grant_uri_permission(package, uri, flags.bits(), user)?)
    }

    /// Ends all grants of the URI and of what is below it, however they were made. An app that has
    /// only a grant itself gives up its own.
    pub fn revoke_uri_permission(&self, uri: &Uri, flags: IntentFlags) -> Result<()> {
        let ContentResolver { grants, user, .. } = self.content_resolver()?;
        Ok(grants.service()?.revoke_uri_permission(None, uri, flags.bits(), user)?)
    }

    /// Ends one package's grants, but for those that its activities and services hold.
    pub fn revoke_uri_permission_from(
        &self,
        package: &str,
        uri: &Uri,
        flags: IntentFlags,
    ) -> Result<()> {
        let ContentResolver { grants, user, .. } = self.content_resolver()?;
        Ok(grants.service()?.revoke_uri_permission(Some(package), uri, flags.bits(), user)?)
    }

    /// Whether `uid` has been granted the URI. Access through permissions does not count.
    pub fn check_uri_permission(&self, uri: &Uri, uid: i32, flags: IntentFlags) -> Result<bool> {
        let ContentResolver { grants, user, .. } = self.content_resolver()?;
        Ok(grants.service()?.check_uri_permission(uri, uid, flags.bits(), user)?)
    }

    /// The same for the caller of the Binder call that this thread is handling. False if there is
    /// no such call.
    pub fn check_calling_uri_permission(&self, uri: &Uri, flags: IntentFlags) -> Result<bool> {
        Ok(is_remote_call()
            && self.check_uri_permission(uri, user::of_caller(&calling_identity()), flags)?)
    }
}

/// Grants that outlast a reboot.
impl ContentResolver {
    /// Keeps a grant that came with `GRANT_PERSISTABLE_URI_PERMISSION`. `modes` are reading,
    /// writing or both.
    pub fn take_persistable_uri_permission(&self, uri: &Uri, modes: IntentFlags) -> Result<()> {
        Ok(self.grants.service()?.take_persistable_uri_permission(uri, modes.bits(), self.user)?)
    }

    /// Lets a kept grant go. What else holds the URI goes on holding it.
    pub fn release_persistable_uri_permission(&self, uri: &Uri, modes: IntentFlags) -> Result<()> {
        let service = self.grants.service()?;
        Ok(service.release_persistable_uri_permission(uri, modes.bits(), self.user)?)
    }

    /// The grants that this app has kept.
    pub fn persisted_uri_permissions(&self) -> Result<Vec<UriPermission>> {
        Ok(self.grants.service()?.get_persisted_uri_permissions()?)
    }
}
