//! The everyday forms of a context's methods. They add nothing that the trait cannot do.

use std::sync::Arc;

use bindery_binder::{Interface, calling_identity, is_remote_call};
use bindery_proto::content::pm::ApplicationInfo;
use bindery_proto::{BindFlags, Intent, IntentFilter, user};

use super::{BroadcastOptions, Context, ContextFlags, ReceiverOptions, UserHandle};
use crate::res::{AssetManager, StringId};
use crate::{
    Broadcast, CallbackResult, Error, IntentReceiver, Result, ServiceConnection, ServiceEvent,
};

/// Shorthands. Their closures run on the main thread, whichever thread passes them in.
impl dyn Context {
    /// The package's `<application>`.
    pub fn application_info(&self) -> &ApplicationInfo {
        self.loaded_apk().application_info()
    }

    /// The name of this process, such as `org.example.notes:sync`.
    pub fn process_name(&self) -> &str {
        self.activity_thread().process_name()
    }

    /// One of the package's strings.
    pub fn string(&self, id: StringId<'_>) -> Result<String> {
        self.resources().string(id)
    }

    /// The package's assets.
    pub fn assets(&self) -> AssetManager {
        self.resources().assets()
    }

    /// A new context of another package, for this context's user.
    pub fn create_package_context(
        &self,
        package: &str,
        flags: ContextFlags,
    ) -> Result<Arc<dyn Context>> {
        self.create_package_context_as_user(package, flags, self.user())
    }

    /// Whether this app holds the permission.
    pub fn check_self_permission(&self, permission: &str) -> Result<bool> {
        self.check_permission(permission, self.activity_thread().uid())
    }

    /// Whether the caller of the Binder call that this thread is handling holds the permission.
    /// False if the caller is this process, so that it never lends its own rights by accident.
    pub fn check_calling_permission(&self, permission: &str) -> Result<bool> {
        Ok(is_remote_call()
            && self.check_permission(permission, user::of_caller(&calling_identity()))?)
    }

    /// Whether the caller holds the permission, or outside a Binder call, this app.
    pub fn check_calling_or_self_permission(&self, permission: &str) -> Result<bool> {
        if is_remote_call() {
            self.check_calling_permission(permission)
        } else {
            self.check_self_permission(permission)
        }
    }

    /// Binds to a service, and tells `callback` what becomes of the binding. It is an error if
    /// there is no such service.
    #[track_caller]
    pub fn bind_service<I: Interface, R: CallbackResult>(
        &self,
        intent: &Intent,
        flags: BindFlags,
        callback: impl FnMut(ServiceEvent<I>) -> R + Send + 'static,
    ) -> Result<ServiceConnection> {
        self.bind_new_connection(intent, flags, ServiceConnection::new(callback))
    }

    #[track_caller]
    pub(crate) fn bind_new_connection(
        &self,
        intent: &Intent,
        flags: BindFlags,
        connection: ServiceConnection,
    ) -> Result<ServiceConnection> {
        if self.bind_service_with(intent, flags, &connection)? {
            return Ok(connection);
        }
        self.unbind_service(&connection)?;
        Err(Error::ServiceNotFound(format!("No Service found to handle {intent}")))
    }

    /// Queues a broadcast for all receivers that match.
    pub fn send_broadcast(&self, intent: &Intent) -> Result<()> {
        self.send_broadcast_with(intent, BroadcastOptions::new())
    }

    /// Queues a broadcast for another user, or for [all](UserHandle::ALL).
    pub fn send_broadcast_as_user(&self, intent: &Intent, user: UserHandle) -> Result<()> {
        self.send_broadcast_with(intent, BroadcastOptions::new().user(user))
    }

    /// Passes each broadcast that matches `filter` to `callback`.
    #[track_caller]
    pub fn register_receiver<R: CallbackResult>(
        &self,
        filter: &IntentFilter,
        options: ReceiverOptions,
        callback: impl FnMut(&dyn Context, &mut Broadcast) -> R + Send + 'static,
    ) -> Result<IntentReceiver> {
        let receiver = IntentReceiver::new(callback);
        self.register_receiver_with(filter, options, Some(&receiver))?;
        Ok(receiver)
    }

    /// A sticky broadcast that matches `filter`.
    pub fn sticky_broadcast(&self, filter: &IntentFilter) -> Result<Option<Intent>> {
        self.register_receiver_with(filter, ReceiverOptions::EXPORTED, None)
    }
}
