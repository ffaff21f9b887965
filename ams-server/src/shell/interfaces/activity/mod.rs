//! IActivityManager. This file only leads each method to the module of its job, which checks what
//! needs no state and hands the rest to the shell.
//!
//! No method is reached without a caller. `app` is for what only an app process may say, `call` and
//! `wait` for anyone, and the manager checks the caller.

mod activities;
mod broadcasts;
mod pending_intents;
mod providers;
mod services;
mod system;

use bindery_binder::{Binder, ParcelFileDescriptor, Result};
use bindery_proto::app::i_activity_manager::{
    BroadcastRequest, ContextCounts, ProviderHolder, StartRequest, StartResult, WaitResult,
};
use bindery_proto::app::{
    ApplicationThreadProxy, IActivityManagerAsync, Notification, PendingIntentInfo,
    PendingIntentRequest, SendRequest, SendResult, ServiceConnectionProxy,
};
use bindery_proto::content::{
    BroadcastResult, Configuration, ContentObserverProxy, ContentProviderProxy, IntentReceiverProxy,
};
use bindery_proto::{Bundle, ComponentName, Intent, IntentFilter, PendingIntent, Uri};

use crate::manager::{ServiceIntent, StartKind};
use crate::shell::gate::Gate;

/// The object behind the name "activity".
#[derive(Debug)]
pub(super) struct ActivityManagerService(pub(super) Gate);

impl IActivityManagerAsync for ActivityManagerService {
    async fn attach_application(&self, thread: ApplicationThreadProxy) -> Result<()> {
        system::attach_application(&self.0, thread).await
    }

    async fn handle_application_crash(&self, message: String) -> Result<()> {
        system::handle_application_crash(&self.0, message).await
    }

    async fn report_crash_details(&self, message: String, backtrace: String) -> Result<()> {
        system::report_crash_details(&self.0, message, backtrace).await
    }

    async fn idle_check_done(&self, serial: i64) -> Result<()> {
        system::idle_check_done(&self.0, serial).await
    }

    async fn report_contexts(&self, serial: i64, counts: ContextCounts) -> Result<()> {
        system::report_contexts(&self.0, serial, counts).await
    }

    async fn start_activity(&self, request: StartRequest) -> Result<StartResult> {
        activities::start_activity(&self.0, request, None).await
    }

    async fn start_activity_as_user(
        &self,
        request: StartRequest,
        user: i32,
    ) -> Result<StartResult> {
        activities::start_activity(&self.0, request, Some(user)).await
    }

    async fn start_activity_and_wait(
        &self,
        request: StartRequest,
        user: i32,
    ) -> Result<WaitResult> {
        activities::start_activity_and_wait(&self.0, request, user).await
    }

    async fn finish_activity(
        &self,
        token: Binder,
        code: i32,
        data: Option<Intent>,
    ) -> Result<bool> {
        activities::finish_activity(&self.0, token, code, data).await
    }

    async fn move_task_to_back(&self, token: Binder) -> Result<bool> {
        activities::move_task_to_back(&self.0, token).await
    }

    async fn remove_task(&self, task: i32) -> Result<bool> {
        activities::remove_task(&self.0, task).await
    }

    async fn activity_idle(&self, token: Binder) -> Result<()> {
        activities::activity_idle(&self.0, token).await
    }

    async fn activity_paused(&self, token: Binder) -> Result<()> {
        activities::activity_paused(&self.0, token).await
    }

    async fn activity_stopped(&self, token: Binder, state: Option<Bundle>) -> Result<()> {
        activities::activity_stopped(&self.0, token, state).await
    }

    async fn activity_destroyed(&self, token: Binder) -> Result<()> {
        activities::activity_destroyed(&self.0, token).await
    }

    async fn start_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        let target = ServiceIntent { intent, resolved_type, user };
        services::start_service(&self.0, package, target, StartKind::Plain).await
    }

    async fn stop_service(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<bool> {
        services::stop_service(&self.0, intent, resolved_type, user).await
    }

    async fn stop_service_token(&self, token: Binder, start_id: i32) -> Result<bool> {
        services::stop_service_token(&self.0, token, start_id).await
    }

    async fn bind_service(
        &self,
        package: Option<String>,
        activity: Option<Binder>,
        intent: Intent,
        resolved_type: Option<String>,
        connection: ServiceConnectionProxy,
        flags: i32,
        user: i32,
    ) -> Result<bool> {
        let target = ServiceIntent { intent, resolved_type, user };
        services::bind_service(&self.0, package, activity, target, connection, flags).await
    }

    async fn unbind_service(&self, connection: ServiceConnectionProxy) -> Result<bool> {
        services::unbind_service(&self.0, connection).await
    }

    async fn publish_service(
        &self,
        token: Binder,
        intent: Intent,
        service: Option<Binder>,
    ) -> Result<()> {
        services::publish_service(&self.0, token, intent, service).await
    }

    async fn unbind_finished(&self, token: Binder, intent: Intent, rebind: bool) -> Result<()> {
        services::unbind_finished(&self.0, token, intent, rebind).await
    }

    async fn service_done_executing(&self, token: Binder, start_id: i32, mode: i32) -> Result<()> {
        services::service_done_executing(&self.0, token, start_id, mode).await
    }

    async fn register_receiver(
        &self,
        package: Option<String>,
        receiver: Option<IntentReceiverProxy>,
        filter: IntentFilter,
        sender_permission: Option<String>,
        exported: bool,
        user: i32,
    ) -> Result<Option<Intent>> {
        broadcasts::register_receiver(
            &self.0,
            package,
            receiver,
            filter,
            sender_permission,
            exported,
            user,
        )
        .await
    }

    async fn unregister_receiver(&self, receiver: IntentReceiverProxy) -> Result<()> {
        broadcasts::unregister_receiver(&self.0, receiver).await
    }

    async fn broadcast_intent(&self, request: BroadcastRequest, user: i32) -> Result<()> {
        broadcasts::broadcast_intent(&self.0, request, user).await
    }

    async fn unbroadcast_intent(&self, intent: Intent, user: i32) -> Result<()> {
        broadcasts::unbroadcast_intent(&self.0, intent, user).await
    }

    async fn finish_receiver(&self, id: i64, result: BroadcastResult) -> Result<()> {
        broadcasts::finish_receiver(&self.0, id, result).await
    }

    async fn get_content_provider(
        &self,
        authority: String,
        user: i32,
    ) -> Result<Option<ProviderHolder>> {
        providers::get_content_provider(&self.0, authority, user).await
    }

    async fn await_content_provider(&self, authority: String, user: i32) -> Result<()> {
        providers::await_content_provider(&self.0, authority, user).await
    }

    async fn release_content_provider(&self, provider: ContentProviderProxy) -> Result<()> {
        providers::release_content_provider(&self.0, provider).await
    }

    async fn publish_content_providers(&self, providers: Vec<ProviderHolder>) -> Result<()> {
        providers::publish_content_providers(&self.0, providers).await
    }

    async fn register_content_observer(
        &self,
        uri: Uri,
        descendants: bool,
        observer: ContentObserverProxy,
        user: i32,
    ) -> Result<()> {
        providers::register_content_observer(&self.0, uri, descendants, observer, user).await
    }

    async fn unregister_content_observer(&self, observer: ContentObserverProxy) -> Result<()> {
        providers::unregister_content_observer(&self.0, observer).await
    }

    async fn notify_change(
        &self,
        uri: Uri,
        cause: Option<ContentObserverProxy>,
        wants_notice: bool,
        user: i32,
    ) -> Result<()> {
        providers::notify_change(&self.0, uri, cause, wants_notice, user).await
    }

    async fn check_permission(&self, permission: String, uid: i32) -> Result<bool> {
        system::check_permission(&self.0, permission, uid).await
    }

    async fn get_configuration(&self) -> Result<Configuration> {
        system::get_configuration(&self.0).await
    }

    async fn update_configuration(&self, configuration: Configuration) -> Result<()> {
        system::update_configuration(&self.0, configuration).await
    }

    async fn force_stop_package(&self, package: String, user: i32) -> Result<()> {
        system::force_stop_package(&self.0, package, user).await
    }

    async fn kill_background_processes(&self, package: String, user: i32) -> Result<()> {
        system::kill_background_processes(&self.0, package, user).await
    }

    async fn wait_for_idle(&self, timeout_millis: i64) -> Result<Vec<String>> {
        system::wait_for_idle(&self.0, timeout_millis).await
    }

    async fn dump(&self, section: String) -> Result<String> {
        system::dump(&self.0, section).await
    }

    async fn dump_component(
        &self,
        name: ComponentName,
        args: Vec<String>,
        output: ParcelFileDescriptor,
        user: i32,
    ) -> Result<bool> {
        system::dump_component(&self.0, name, args, output, user).await
    }

    async fn shutdown(&self) -> Result<()> {
        self.0.shut_down().await
    }

    async fn get_intent_sender(
        &self,
        request: PendingIntentRequest,
        user: i32,
    ) -> Result<Option<PendingIntent>> {
        pending_intents::get_intent_sender(&self.0, request, user).await
    }

    async fn send_intent_sender(
        &self,
        sender: PendingIntent,
        request: SendRequest,
    ) -> Result<SendResult> {
        pending_intents::send_intent_sender(&self.0, sender, request).await
    }

    async fn cancel_intent_sender(&self, sender: PendingIntent) -> Result<()> {
        pending_intents::cancel_intent_sender(&self.0, sender).await
    }

    async fn get_info_for_intent_sender(
        &self,
        sender: PendingIntent,
    ) -> Result<Option<PendingIntentInfo>> {
        pending_intents::get_info_for_intent_sender(&self.0, sender).await
    }

    async fn start_foreground_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        let target = ServiceIntent { intent, resolved_type, user };
        services::start_service(&self.0, package, target, StartKind::Foreground).await
    }

    async fn start_foreground(&self, token: Binder, id: i32, shown: Notification) -> Result<()> {
        services::start_foreground(&self.0, token, id, shown).await
    }

    async fn stop_foreground(&self, token: Binder, remove_notification: bool) -> Result<()> {
        services::stop_foreground(&self.0, token, remove_notification).await
    }
}
