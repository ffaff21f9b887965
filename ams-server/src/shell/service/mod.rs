//! IActivityManager. This file only leads each method to the module of its job, which checks what
//! needs no state and hands the rest to the shell.
//!
//! No method is reached without a caller. `app` is for what only an app process may say, `call` and
//! `wait` for anyone, and the machines check the caller against the component.

mod activities;
mod broadcasts;
mod pending_intents;
mod providers;
mod services;
mod system;

use bindery_binder::{Binder, Exception, ParcelFileDescriptor, Result};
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

use crate::manager::{Answer, ServiceIntent};
use crate::shell::ActivityManagerService;

pub(super) const DUMP: &str = "android.permission.DUMP";

impl IActivityManagerAsync for ActivityManagerService {
    async fn attach_application(&self, thread: ApplicationThreadProxy) -> Result<()> {
        system::attach_application(self, thread).await
    }

    async fn handle_application_crash(&self, message: String) -> Result<()> {
        system::handle_application_crash(self, message).await
    }

    async fn report_crash_details(&self, message: String, backtrace: String) -> Result<()> {
        system::report_crash_details(self, message, backtrace).await
    }

    async fn idle_check_done(&self, serial: i64) -> Result<()> {
        system::idle_check_done(self, serial).await
    }

    async fn report_contexts(&self, serial: i64, counts: ContextCounts) -> Result<()> {
        system::report_contexts(self, serial, counts).await
    }

    async fn start_activity(&self, request: StartRequest) -> Result<StartResult> {
        activities::start_activity(self, request, None).await
    }

    async fn start_activity_as_user(
        &self,
        request: StartRequest,
        user: i32,
    ) -> Result<StartResult> {
        activities::start_activity(self, request, Some(user)).await
    }

    async fn start_activity_and_wait(
        &self,
        request: StartRequest,
        user: i32,
    ) -> Result<WaitResult> {
        activities::start_activity_and_wait(self, request, user).await
    }

    async fn finish_activity(
        &self,
        token: Binder,
        code: i32,
        data: Option<Intent>,
    ) -> Result<bool> {
        activities::finish_activity(self, token, code, data).await
    }

    async fn move_task_to_back(&self, token: Binder) -> Result<bool> {
        activities::move_task_to_back(self, token).await
    }

    async fn remove_task(&self, task: i32) -> Result<bool> {
        activities::remove_task(self, task).await
    }

    async fn activity_idle(&self, token: Binder) -> Result<()> {
        activities::activity_idle(self, token).await
    }

    async fn activity_paused(&self, token: Binder) -> Result<()> {
        activities::activity_paused(self, token).await
    }

    async fn activity_stopped(&self, token: Binder, state: Option<Bundle>) -> Result<()> {
        activities::activity_stopped(self, token, state).await
    }

    async fn activity_destroyed(&self, token: Binder) -> Result<()> {
        activities::activity_destroyed(self, token).await
    }

    async fn start_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        let target = ServiceIntent { intent, resolved_type, user };
        services::start_service(self, package, target, services::Start::Plain).await
    }

    async fn stop_service(
        &self,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<bool> {
        services::stop_service(self, intent, resolved_type, user).await
    }

    async fn stop_service_token(&self, token: Binder, start_id: i32) -> Result<bool> {
        services::stop_service_token(self, token, start_id).await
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
        services::bind_service(self, package, activity, target, connection, flags).await
    }

    async fn unbind_service(&self, connection: ServiceConnectionProxy) -> Result<bool> {
        services::unbind_service(self, connection).await
    }

    async fn publish_service(
        &self,
        token: Binder,
        intent: Intent,
        service: Option<Binder>,
    ) -> Result<()> {
        services::publish_service(self, token, intent, service).await
    }

    async fn unbind_finished(&self, token: Binder, intent: Intent, rebind: bool) -> Result<()> {
        services::unbind_finished(self, token, intent, rebind).await
    }

    async fn service_done_executing(&self, token: Binder, start_id: i32, mode: i32) -> Result<()> {
        services::service_done_executing(self, token, start_id, mode).await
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
            self,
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
        broadcasts::unregister_receiver(self, receiver).await
    }

    async fn broadcast_intent(&self, request: BroadcastRequest, user: i32) -> Result<()> {
        broadcasts::broadcast_intent(self, request, user).await
    }

    async fn unbroadcast_intent(&self, intent: Intent, user: i32) -> Result<()> {
        broadcasts::unbroadcast_intent(self, intent, user).await
    }

    async fn finish_receiver(&self, id: i64, result: BroadcastResult) -> Result<()> {
        broadcasts::finish_receiver(self, id, result).await
    }

    async fn get_content_provider(
        &self,
        authority: String,
        user: i32,
    ) -> Result<Option<ProviderHolder>> {
        providers::get_content_provider(self, authority, user).await
    }

    async fn await_content_provider(&self, authority: String, user: i32) -> Result<()> {
        providers::await_content_provider(self, authority, user).await
    }

    async fn release_content_provider(&self, provider: ContentProviderProxy) -> Result<()> {
        providers::release_content_provider(self, provider).await
    }

    async fn publish_content_providers(&self, providers: Vec<ProviderHolder>) -> Result<()> {
        providers::publish_content_providers(self, providers).await
    }

    async fn register_content_observer(
        &self,
        uri: Uri,
        descendants: bool,
        observer: ContentObserverProxy,
        user: i32,
    ) -> Result<()> {
        providers::register_content_observer(self, uri, descendants, observer, user).await
    }

    async fn unregister_content_observer(&self, observer: ContentObserverProxy) -> Result<()> {
        providers::unregister_content_observer(self, observer).await
    }

    async fn notify_change(
        &self,
        uri: Uri,
        cause: Option<ContentObserverProxy>,
        wants_notice: bool,
        user: i32,
    ) -> Result<()> {
        providers::notify_change(self, uri, cause, wants_notice, user).await
    }

    async fn check_permission(&self, permission: String, uid: i32) -> Result<bool> {
        system::check_permission(self, permission, uid).await
    }

    async fn get_configuration(&self) -> Result<Configuration> {
        system::get_configuration(self).await
    }

    async fn update_configuration(&self, configuration: Configuration) -> Result<()> {
        system::update_configuration(self, configuration).await
    }

    async fn force_stop_package(&self, package: String, user: i32) -> Result<()> {
        system::force_stop_package(self, package, user).await
    }

    async fn kill_background_processes(&self, package: String, user: i32) -> Result<()> {
        system::kill_background_processes(self, package, user).await
    }

    async fn wait_for_idle(&self, timeout_millis: i64) -> Result<Vec<String>> {
        system::wait_for_idle(self, timeout_millis).await
    }

    async fn dump(&self, section: String) -> Result<String> {
        system::dump(self, section).await
    }

    async fn dump_component(
        &self,
        name: ComponentName,
        args: Vec<String>,
        output: ParcelFileDescriptor,
        user: i32,
    ) -> Result<bool> {
        system::dump_component(self, name, args, output, user).await
    }

    async fn shutdown(&self) -> Result<()> {
        self.shut_down().await
    }

    async fn get_intent_sender(
        &self,
        request: PendingIntentRequest,
        user: i32,
    ) -> Result<Option<PendingIntent>> {
        pending_intents::get_intent_sender(self, request, user).await
    }

    async fn send_intent_sender(
        &self,
        sender: PendingIntent,
        request: SendRequest,
    ) -> Result<SendResult> {
        pending_intents::send_intent_sender(self, sender, request).await
    }

    async fn cancel_intent_sender(&self, sender: PendingIntent) -> Result<()> {
        pending_intents::cancel_intent_sender(self, sender).await
    }

    async fn get_info_for_intent_sender(
        &self,
        sender: PendingIntent,
    ) -> Result<Option<PendingIntentInfo>> {
        pending_intents::get_info_for_intent_sender(self, sender).await
    }

    async fn start_foreground_service(
        &self,
        package: Option<String>,
        intent: Intent,
        resolved_type: Option<String>,
        user: i32,
    ) -> Result<Option<ComponentName>> {
        let target = ServiceIntent { intent, resolved_type, user };
        services::start_service(self, package, target, services::Start::Foreground).await
    }

    async fn start_foreground(&self, token: Binder, id: i32, shown: Notification) -> Result<()> {
        services::start_foreground(self, token, id, shown).await
    }

    async fn stop_foreground(&self, token: Binder, remove_notification: bool) -> Result<()> {
        services::stop_foreground(self, token, remove_notification).await
    }
}

pub(super) fn mismatch(answer: &Answer) -> bindery_binder::Error {
    Exception::illegal_state(format!("The system gave the wrong kind of answer: {answer:?}")).into()
}
