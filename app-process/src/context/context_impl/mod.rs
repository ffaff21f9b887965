//! The context that does the work.
//!
//! It must override every method of `Context`: it is its own base, so a default would call itself
//! for ever. A lint sees to that.

mod bindings;
mod packages;
mod pending_intents;

use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use bindery_binder::Binder;
use bindery_proto::app::i_activity_manager::BroadcastRequest;
use bindery_proto::app::{ActivityManagerProxy, PendingIntentInfo, PendingIntentKind};
use bindery_proto::content::Configuration;
use bindery_proto::{
    BindFlags, ComponentName, Intent, IntentFilter, IntentFlags, PendingIntent, PendingIntentFlags,
};

use super::census::Counted;
use super::registrations::Registrations;
use super::{
    BroadcastOptions, Context, ContextFlags, ReceiverOptions, SendOptions, Tally, UserHandle,
};
use crate::component::connection::ConnectionLink;
use crate::component::id::ComponentId;
use crate::component::receiver::{self, ReceiverLink};
use crate::content::ContentResolver;
use crate::loaded_apk::FRAMEWORK_PACKAGE;
use crate::os::lock;
use crate::package_manager::PackageManager;
use crate::res::{ConfigurationOverride, Resources, StyleId, Theme};
use crate::{ActivityThread, Error, IntentReceiver, LoadedApk, Result, ServiceConnection};

/// The innermost context. Each Application, activity and service wraps one of its own.
pub struct ContextImpl {
    this: Weak<Self>,
    thread: Arc<ActivityThread>,
    apk: Arc<LoadedApk>,
    origin: Origin,
    outer: OnceLock<Weak<dyn Context>>,
    styles: Mutex<Vec<String>>,
    override_configuration: ConfigurationOverride,
    connections: Registrations<ConnectionLink>,
    receivers: Registrations<ReceiverLink>,
    destroyed: AtomicBool,
    leaked: OnceLock<Counted>,
    _counted: Counted,
}

/// On whose behalf a context acts. A package context takes this from the one that made it.
#[derive(Clone)]
struct Origin {
    owner: Arc<ComponentId>,
    activity_token: Option<Binder>,
    user: UserHandle,
    restricted: bool,
}

impl ContextImpl {
    fn new(thread: &Arc<ActivityThread>, apk: &Arc<LoadedApk>, origin: Origin) -> Arc<Self> {
        Arc::new_cyclic(|this| Self {
            this: this.clone(),
            thread: thread.clone(),
            apk: apk.clone(),
            origin,
            outer: OnceLock::new(),
            styles: Mutex::default(),
            override_configuration: Arc::default(),
            connections: Registrations::new(),
            receivers: Registrations::new(),
            destroyed: AtomicBool::new(false),
            leaked: OnceLock::new(),
            _counted: thread.census().count(Tally::ContextImpls),
        })
    }

    pub(crate) fn create_app_context(
        thread: &Arc<ActivityThread>,
        apk: &Arc<LoadedApk>,
        owner: Arc<ComponentId>,
    ) -> Arc<Self> {
        let origin = Origin { owner, activity_token: None, user: thread.user(), restricted: false };
        Self::new(thread, apk, origin)
    }

    pub(crate) fn create_activity_context(
        thread: &Arc<ActivityThread>,
        apk: &Arc<LoadedApk>,
        owner: Arc<ComponentId>,
        token: &Binder,
    ) -> Arc<Self> {
        let activity_token = Some(token.clone());
        Self::new(
            thread,
            apk,
            Origin { owner, activity_token, user: thread.user(), restricted: false },
        )
    }

    pub(crate) fn set_outer_context(&self, outer: &Arc<dyn Context>) {
        self.outer.get_or_init(|| Arc::downgrade(outer));
    }

    pub(crate) fn set_override_configuration(&self, configuration: Configuration) {
        *lock(&self.override_configuration) = Some(configuration);
    }

    /// The component that failures and log lines are put down to.
    pub(crate) fn owner(&self) -> &Arc<ComponentId> {
        &self.origin.owner
    }

    /// The package in whose name it calls the system.
    pub(crate) fn op_package_name(&self) -> &str {
        self.owner().name.package()
    }

    /// Every call to the activity manager gets it here, so none is made after the context's end.
    pub(crate) fn activity_manager(&self) -> Result<&ActivityManagerProxy> {
        self.check_alive()?;
        self.thread.activity_manager()
    }

    /// The MIME type by which an implicit intent is resolved. A provider may have to be asked.
    pub(crate) fn resolve_type_if_needed(&self, intent: &Intent) -> Result<Option<String>> {
        if intent.get_type().is_some() || intent.get_component().is_some() {
            return Ok(intent.get_type().map(str::to_owned));
        }
        match intent.get_data().filter(|uri| uri.scheme() == Some("content")) {
            // As on Android, a provider that cannot answer leaves the intent without a type.
            Some(uri) => Ok(self.content_resolver()?.get_type(uri).unwrap_or_default()),
            None => Ok(None),
        }
    }

    /// Ends the context of a component that has been dropped, and reports what the app left behind.
    pub(crate) fn perform_final_cleanup(self: Arc<Self>) {
        self.destroyed.store(true, Ordering::Release);
        self.release_registrations();
        if Arc::strong_count(&self) > 1 {
            self.leaked.get_or_init(|| self.thread.census().count(Tally::Leaked));
            log::warn!(
                target: "ActivityThread",
                "{} has leaked its Context: something keeps it after onDestroy. \
                 Keep the application context instead.",
                self.owner()
            );
        }
    }

    pub(crate) fn check_alive(&self) -> Result<()> {
        if self.destroyed.load(Ordering::Acquire) { Err(self.destroyed_error()) } else { Ok(()) }
    }

    fn destroyed_error(&self) -> Error {
        Error::ContextDestroyed(format!("{} is destroyed, and its Context with it", self.owner()))
    }

    fn resolve_service_intent(&self, intent: &Intent) -> Result<Option<String>> {
        if intent.get_component().is_none() && intent.get_package().is_none() {
            let message = format!("Service Intent must be explicit: {intent}");
            return Err(Error::IllegalArgument(message));
        }
        self.resolve_type_if_needed(intent)
    }
}

#[deny(clippy::missing_trait_methods)]
impl Context for ContextImpl {
    fn base_context(&self) -> &dyn Context {
        self
    }

    fn outer_context(&self) -> Option<Arc<dyn Context>> {
        match self.outer.get() {
            Some(outer) => outer.upgrade(),
            None => Some(self.this.upgrade()?),
        }
    }

    fn application_context(&self) -> Option<Arc<dyn Context>> {
        if let Some(application) = self.apk.application() {
            return Some(application);
        }
        if self.package_name() == FRAMEWORK_PACKAGE {
            return self.thread.initial_application();
        }
        self.thread.application_of(self.apk.application_info())
    }

    fn activity_thread(&self) -> &Arc<ActivityThread> {
        &self.thread
    }

    fn loaded_apk(&self) -> &Arc<LoadedApk> {
        &self.apk
    }

    fn package_name(&self) -> &str {
        &self.apk.application_info().package_name
    }

    fn user(&self) -> UserHandle {
        self.origin.user
    }

    fn is_restricted(&self) -> bool {
        self.origin.restricted
    }

    fn configuration(&self) -> Configuration {
        self.resources().configuration()
    }

    fn create_configuration_context(
        &self,
        configuration: &Configuration,
    ) -> Result<Arc<dyn Context>> {
        self.check_alive()?;
        let locale = &configuration.locale;
        // With no locale, only the folders that name no language are chosen.
        if !locale.is_empty() && bindery_locale::checked_tag(locale).is_none() {
            let cause = format!("The locale {locale:?} is not a language tag such as de or pt-BR");
            return Err(Error::IllegalArgument(cause));
        }
        let context = Self::new(&self.thread, &self.apk, self.origin.clone());
        context.set_override_configuration(configuration.clone());
        Ok(context)
    }

    fn resources(&self) -> Resources {
        Resources::new(self.thread.clone(), self.apk.clone(), self.override_configuration.clone())
    }

    fn theme(&self) -> Theme {
        let declared = self.apk.application_info().theme.as_deref().and_then(StyleId::parse);
        let theme = declared.into_iter().fold(Theme::new(self.resources()), Theme::with_style);
        theme.with_keys(&lock(&self.styles))
    }

    fn set_theme(&self, theme: StyleId<'_>) {
        Theme::push_key(&mut lock(&self.styles), theme.key());
    }

    fn data_dir(&self) -> Result<PathBuf> {
        self.check_alive()?;
        let data_dir = &self.apk.application_info().data_dir;
        if data_dir.is_empty() {
            let message = format!("No data directory found for package {}", self.package_name());
            return Err(Error::IllegalState(message));
        }
        Ok(self.apk.application_info().data_path())
    }

    fn system_service(&self, name: &str) -> Result<Option<Binder>> {
        self.check_alive()?;
        Ok(self.thread.process_state().service_manager().check_service(name)?)
    }

    fn package_manager(&self) -> Result<PackageManager> {
        self.check_alive()?;
        Ok(PackageManager::new(self.thread.package_manager()?.clone(), self.user()))
    }

    fn content_resolver(&self) -> Result<ContentResolver> {
        self.check_alive()?;
        self.thread.content_resolver(self.user())
    }

    fn check_permission(&self, permission: &str, uid: i32) -> Result<bool> {
        Ok(self.activity_manager()?.check_permission(permission, uid)?)
    }

    fn create_package_context_as_user(
        &self,
        package: &str,
        flags: ContextFlags,
        user: UserHandle,
    ) -> Result<Arc<dyn Context>> {
        let apk = self.load_package(package, flags, user)?;
        let restricted = flags.contains(ContextFlags::RESTRICTED);
        Ok(Self::new(&self.thread, &apk, Origin { user, restricted, ..self.origin.clone() }))
    }

    fn start_activity(&self, intent: &Intent) -> Result<()> {
        self.check_alive()?;
        // Android 7 and 8 forgot this check, and apps written for them rely on that.
        let exempt = (24..=27).contains(&self.apk.application_info().target_sdk_version);
        if !exempt && !intent.has_flags(IntentFlags::ACTIVITY_NEW_TASK) {
            return Err(Error::AndroidRuntime(
                "Calling startActivity() from outside of an Activity context requires the \
                 FLAG_ACTIVITY_NEW_TASK flag. Is this really what you want?"
                    .into(),
            ));
        }
        self.thread.instrumentation().exec_start_activity(self, None, intent).map(drop)
    }

    fn start_service(&self, intent: &Intent) -> Result<Option<ComponentName>> {
        let resolved_type = self.resolve_service_intent(intent)?;
        let (package, user) = (Some(self.op_package_name()), self.user().id());
        Ok(self.activity_manager()?.start_service(
            package,
            intent,
            resolved_type.as_deref(),
            user,
        )?)
    }

    fn start_foreground_service(&self, intent: &Intent) -> Result<Option<ComponentName>> {
        let resolved_type = self.resolve_service_intent(intent)?;
        let (package, user) = (Some(self.op_package_name()), self.user().id());
        let manager = self.activity_manager()?;
        Ok(manager.start_foreground_service(package, intent, resolved_type.as_deref(), user)?)
    }

    fn stop_service(&self, intent: &Intent) -> Result<bool> {
        let resolved_type = self.resolve_service_intent(intent)?;
        let user = self.user().id();
        Ok(self.activity_manager()?.stop_service(intent, resolved_type.as_deref(), user)?)
    }

    fn bind_service_with(
        &self,
        intent: &Intent,
        flags: BindFlags,
        connection: &ServiceConnection,
    ) -> Result<bool> {
        self.bind(intent, flags, connection)
    }

    fn unbind_service(&self, connection: &ServiceConnection) -> Result<()> {
        self.unbind(connection)
    }

    fn send_broadcast_with(&self, intent: &Intent, options: BroadcastOptions) -> Result<()> {
        let request = BroadcastRequest {
            calling_package: Some(self.op_package_name().to_owned()),
            intent: intent.clone(),
            resolved_type: self.resolve_type_if_needed(intent)?,
            receiver_permission: options.permission,
            ordered: options.ordered,
            sticky: options.sticky,
            initial_result: options.initial_result,
            result_to: options
                .result_to
                .map(|last| receiver::result_receiver(&self.thread, &self.this, last)),
            ..BroadcastRequest::default()
        };
        let user = options.user.unwrap_or(self.user());
        Ok(self.activity_manager()?.broadcast_intent(&request, user.id())?)
    }

    fn remove_sticky_broadcast(&self, intent: &Intent) -> Result<()> {
        Ok(self.activity_manager()?.unbroadcast_intent(intent, self.user().id())?)
    }

    fn register_receiver_with(
        &self,
        filter: &IntentFilter,
        options: ReceiverOptions,
        receiver: Option<&IntentReceiver>,
    ) -> Result<Option<Intent>> {
        self.register(filter, &options, receiver)
    }

    fn unregister_receiver(&self, receiver: &IntentReceiver) -> Result<()> {
        self.unregister(receiver)
    }

    fn pending_intent_with(
        &self,
        kind: PendingIntentKind,
        request_code: i32,
        intent: &Intent,
        flags: PendingIntentFlags,
    ) -> Result<Option<PendingIntent>> {
        self.get_intent_sender(kind, request_code, intent, flags)
    }

    fn send_pending_intent_with(
        &self,
        pending: &PendingIntent,
        options: SendOptions,
    ) -> Result<()> {
        self.send_intent_sender(pending, options)
    }

    fn cancel_pending_intent(&self, pending: &PendingIntent) -> Result<()> {
        Ok(self.activity_manager()?.cancel_intent_sender(pending)?)
    }

    fn pending_intent_info(&self, pending: &PendingIntent) -> Result<Option<PendingIntentInfo>> {
        Ok(self.activity_manager()?.get_info_for_intent_sender(pending)?)
    }
}

impl Drop for ContextImpl {
    /// A package context has no component to end it.
    fn drop(&mut self) {
        self.release_registrations();
    }
}

impl fmt::Debug for ContextImpl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextImpl")
            .field("package", &self.package_name())
            .field("owner", &self.owner().name)
            .finish_non_exhaustive()
    }
}
