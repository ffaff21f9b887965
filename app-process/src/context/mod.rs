//! `Context`, the interface through which an app reaches the system.
//!
//! The trait holds one method for each thing that a context can do, in its most general form. The
//! shorthands are inherent methods of `dyn Context`, written in terms of those, so a wrapper that
//! overrides one method of the trait sees every way of calling it.

mod census;
mod context_impl;
mod exits;
mod files;
mod options;
mod pending_intents;
mod registrations;
mod shorthands;
mod wrapper;

use std::any::Any;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use bindery_binder::Binder;
use bindery_proto::app::{PendingIntentInfo, PendingIntentKind};
use bindery_proto::content::Configuration;
use bindery_proto::{
    BindFlags, ComponentName, Intent, IntentFilter, PendingIntent, PendingIntentFlags,
};

pub(crate) use census::{Census, Tally};
pub use context_impl::ContextImpl;
pub use files::WriteMode;
pub use options::{BroadcastOptions, ContextFlags, ReceiverOptions, UserHandle};
pub use pending_intents::SendOptions;
pub use wrapper::{ContextThemeWrapper, ContextWrapper, ReceiverRestrictedContext};

use crate::content::ContentResolver;
use crate::package_manager::PackageManager;
use crate::res::{Resources, StyleId, Theme};
use crate::{ActivityThread, IntentReceiver, LoadedApk, Result, ServiceConnection};

/// An app's way to the system, usable from any thread.
///
/// [`ContextImpl`] does the work. Every default here hands on to [`base_context`], so a wrapper
/// implements that and whatever it wants to change:
///
/// ```
/// use bindery_app::prelude::*;
///
/// /// Keeps every broadcast within the app.
/// struct Discreet(Arc<dyn Context>);
///
/// impl Context for Discreet {
///     fn base_context(&self) -> &dyn Context {
///         &*self.0
///     }
///
///     fn send_broadcast_with(&self, intent: &Intent, options: BroadcastOptions) -> Result<()> {
///         self.0.send_broadcast_with(&intent.clone().package(self.package_name()), options)
///     }
/// }
/// ```
///
/// The context of an activity or a service ends with it. After that, the methods that return a
/// `Result` give [`Error::ContextDestroyed`](crate::Error::ContextDestroyed). What must last
/// longer keeps the [`application_context`](Self::application_context).
///
/// [`base_context`]: Self::base_context
pub trait Context: Any + Send + Sync {
    /// The context that this one wraps. A [`ContextImpl`] gives itself.
    fn base_context(&self) -> &dyn Context;

    /// The outermost context around the same [`ContextImpl`]: its component's. `None` once that
    /// is gone.
    fn outer_context(&self) -> Option<Arc<dyn Context>> {
        self.base_context().outer_context()
    }

    /// The context of the package's Application, which lasts as long as the process. `None` until
    /// that is attached, and for a package that does not run here.
    fn application_context(&self) -> Option<Arc<dyn Context>> {
        self.base_context().application_context()
    }

    /// The process's ActivityThread.
    fn activity_thread(&self) -> &Arc<ActivityThread> {
        self.base_context().activity_thread()
    }

    /// The package that this is a context of.
    fn loaded_apk(&self) -> &Arc<LoadedApk> {
        self.base_context().loaded_apk()
    }

    /// The name of that package.
    fn package_name(&self) -> &str {
        self.base_context().package_name()
    }

    /// The user for whom it starts, binds and sends.
    fn user(&self) -> UserHandle {
        self.base_context().user()
    }

    /// Whether it was made with [`ContextFlags::RESTRICTED`].
    fn is_restricted(&self) -> bool {
        self.base_context().is_restricted()
    }

    /// The system's configuration, or for an activity, the last one that it was given.
    fn configuration(&self) -> Configuration {
        self.base_context().configuration()
    }

    /// A new context of the same package that has this configuration, whatever the system's becomes.
    /// Its locale must be a language tag, or empty for the folders that name no language.
    fn create_configuration_context(
        &self,
        configuration: &Configuration,
    ) -> Result<Arc<dyn Context>> {
        self.base_context().create_configuration_context(configuration)
    }

    /// The package's resources, which follow this context's configuration.
    fn resources(&self) -> Resources {
        self.base_context().resources()
    }

    /// The manifest's theme, under the styles that were set since.
    fn theme(&self) -> Theme {
        self.base_context().theme()
    }

    /// Lays a style over the theme.
    fn set_theme(&self, theme: StyleId<'_>) {
        self.base_context().set_theme(theme);
    }

    /// The folder of the package's data. The other file methods work below it.
    fn data_dir(&self) -> Result<PathBuf> {
        self.base_context().data_dir()
    }

    /// What the service manager has under `name`, if anything.
    fn system_service(&self, name: &str) -> Result<Option<Binder>> {
        self.base_context().system_service(name)
    }

    /// The package manager.
    fn package_manager(&self) -> Result<PackageManager> {
        self.base_context().package_manager()
    }

    /// The way to content providers.
    fn content_resolver(&self) -> Result<ContentResolver> {
        self.base_context().content_resolver()
    }

    /// Whether `uid` holds the permission.
    fn check_permission(&self, permission: &str, uid: i32) -> Result<bool> {
        self.base_context().check_permission(permission, uid)
    }

    /// A new context of another package. Calls through it are still made as this app. "android"
    /// and "system" give a copy of this context, since it has the framework's resources too.
    fn create_package_context_as_user(
        &self,
        package: &str,
        flags: ContextFlags,
        user: UserHandle,
    ) -> Result<Arc<dyn Context>> {
        self.base_context().create_package_context_as_user(package, flags, user)
    }

    /// Starts an activity. Unless the caller is one itself, the intent needs `ACTIVITY_NEW_TASK`.
    fn start_activity(&self, intent: &Intent) -> Result<()> {
        self.base_context().start_activity(intent)
    }

    /// Starts a service and gives its name, or `None` if there is no such service. The intent
    /// must name a component or a package.
    fn start_service(&self, intent: &Intent) -> Result<Option<ComponentName>> {
        self.base_context().start_service(intent)
    }

    /// Like [`start_service`](Self::start_service). The service must then call
    /// [`start_foreground`](crate::ServiceContext::start_foreground) in time, or is stopped.
    fn start_foreground_service(&self, intent: &Intent) -> Result<Option<ComponentName>> {
        self.base_context().start_foreground_service(intent)
    }

    /// Undoes all starts of a service. False if it was not running.
    fn stop_service(&self, intent: &Intent) -> Result<bool> {
        self.base_context().stop_service(intent)
    }

    /// Binds `connection` to a service. False if there is no such service; either way, the
    /// connection must be unbound through this context.
    #[track_caller]
    fn bind_service_with(
        &self,
        intent: &Intent,
        flags: BindFlags,
        connection: &ServiceConnection,
    ) -> Result<bool> {
        self.base_context().bind_service_with(intent, flags, connection)
    }

    /// Ends all bindings that `connection` has through this context. It hears nothing more.
    fn unbind_service(&self, connection: &ServiceConnection) -> Result<()> {
        self.base_context().unbind_service(connection)
    }

    /// Queues a broadcast.
    fn send_broadcast_with(&self, intent: &Intent, options: BroadcastOptions) -> Result<()> {
        self.base_context().send_broadcast_with(intent, options)
    }

    /// Forgets the sticky broadcast that is filter-equal to `intent`.
    fn remove_sticky_broadcast(&self, intent: &Intent) -> Result<()> {
        self.base_context().remove_sticky_broadcast(intent)
    }

    /// Adds a filter to `receiver`, and gives a sticky broadcast that matches. Without a receiver
    /// it does only the latter.
    #[track_caller]
    fn register_receiver_with(
        &self,
        filter: &IntentFilter,
        options: ReceiverOptions,
        receiver: Option<&IntentReceiver>,
    ) -> Result<Option<Intent>> {
        self.base_context().register_receiver_with(filter, options, receiver)
    }

    /// Removes all filters that `receiver` has through this context. It hears nothing more.
    fn unregister_receiver(&self, receiver: &IntentReceiver) -> Result<()> {
        self.base_context().unregister_receiver(receiver)
    }

    /// Makes a PendingIntent, or finds the equal one. `None` only with `NO_CREATE`.
    fn pending_intent_with(
        &self,
        kind: PendingIntentKind,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<Option<PendingIntent>> {
        self.base_context().pending_intent_with(kind, request_code, intent, flags)
    }

    /// Sends a PendingIntent in its creator's name.
    fn send_pending_intent_with(
        &self,
        pending: &PendingIntent,
        options: SendOptions,
    ) -> Result<()> {
        self.base_context().send_pending_intent_with(pending, options)
    }

    /// Cancels a PendingIntent that this app has made, for all who hold it.
    fn cancel_pending_intent(&self, pending: &PendingIntent) -> Result<()> {
        self.base_context().cancel_pending_intent(pending)
    }

    /// Who made a PendingIntent, and of which kind it is. `None` once it is cancelled.
    fn pending_intent_info(&self, pending: &PendingIntent) -> Result<Option<PendingIntentInfo>> {
        self.base_context().pending_intent_info(pending)
    }
}

impl fmt::Debug for dyn Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("package", &self.package_name()).finish_non_exhaustive()
    }
}
