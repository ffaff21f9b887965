//! Turns the manager's calls from data into Binder transactions. None waits for room.

use bindery_binder::{Binder, CallOptions, Interface, Result, WhenFull};
use bindery_proto::app::{
    ApplicationThreadProxy, NotificationListenerProxy, ServiceConnectionProxy,
};
use bindery_proto::content::{ClipboardListenerProxy, ContentObserverProxy, IntentReceiverProxy};

use super::monotonic;
use crate::manager::{AppCall, ClientCall, Weigh};

/// A proxy whose calls fail if the other side's queue is full.
pub(super) fn impatient<I: Interface>(binder: &Binder) -> I {
    I::from_binder(binder.clone()).with_options(CallOptions::new().when_full(WhenFull::Fail))
}

pub(super) fn send_to_app(thread: &ApplicationThreadProxy, call: &AppCall) -> Result<()> {
    match call {
        AppCall::BindApplication(data) => thread.bind_application(data),

        AppCall::LaunchActivity { token, data } => thread.schedule_launch_activity(token, data),
        AppCall::ResumeActivity { token } => thread.schedule_resume_activity(token),
        AppCall::PauseActivity { token, finishing, user_leaving } => {
            thread.schedule_pause_activity(token, *finishing, *user_leaving)
        }
        AppCall::StopActivity { token } => thread.schedule_stop_activity(token),
        AppCall::DestroyActivity { token, finishing } => {
            thread.schedule_destroy_activity(token, *finishing)
        }
        AppCall::RelaunchActivity { token, configuration, results, new_intents, resume } => {
            thread.schedule_relaunch_activity(token, configuration, results, new_intents, *resume)
        }
        AppCall::NewIntent { token, intents } => thread.schedule_new_intent(token, intents),
        AppCall::SendResult { token, results } => thread.schedule_send_result(token, results),
        AppCall::WindowVisibility { token, visible } => {
            thread.schedule_window_visibility(token, *visible)
        }
        AppCall::Sleeping { token, sleeping } => thread.schedule_sleeping(token, *sleeping),
        AppCall::ConfigurationChanged(configuration) => {
            thread.schedule_configuration_changed(configuration)
        }
        AppCall::ActivityConfigurationChanged { token, configuration } => {
            thread.schedule_activity_configuration_changed(token, configuration)
        }
        AppCall::WindowState { token, state, serial } => {
            thread.schedule_window_state(token, state, *serial)
        }
        AppCall::Input { token, event, serial } => thread.schedule_input(token, event, *serial),
        AppCall::LayersTaken { token, epoch, refusal } => {
            thread.schedule_layers_taken(token, *epoch, refusal.as_deref())
        }
        AppCall::Frame { token, time, refresh } => {
            thread.schedule_frame(token, monotonic::to_nanos(*time), monotonic::nanos_of(*refresh))
        }
        AppCall::Editor { token, session, editor } => {
            thread.schedule_editor(token, *session, editor.as_ref())
        }

        AppCall::CreateService { token, info, application } => {
            thread.schedule_create_service(token, info, application)
        }
        AppCall::BindService { token, intent, rebind } => {
            thread.schedule_bind_service(token, intent, *rebind)
        }
        AppCall::UnbindService { token, intent } => thread.schedule_unbind_service(token, intent),
        AppCall::ServiceArgs { token, intent, flags, id, task_removed } => {
            thread.schedule_service_args(token, intent.as_ref(), *flags, *id, *task_removed)
        }
        AppCall::StopService { token } => thread.schedule_stop_service(token),
        AppCall::StartJob { token, params } => thread.schedule_start_job(token, params),
        AppCall::StopJob { token, params } => thread.schedule_stop_job(token, params),

        AppCall::Receiver { info, application, delivery } => {
            thread.schedule_receiver(info, application, delivery)
        }
        AppCall::InstallProvider { info, application } => {
            thread.schedule_install_provider(info, application)
        }
        AppCall::Client(call) => send_through_app(thread, call),

        AppCall::CreateBackupAgent { application, mode } => {
            thread.schedule_create_backup_agent(application, *mode)
        }
        AppCall::BackupTransfer { agent, transfer } => {
            agent.transfer(&transfer.input, &transfer.output, transfer.version_code)
        }
        AppCall::DestroyBackupAgent(application) => {
            thread.schedule_destroy_backup_agent(application)
        }

        AppCall::TrimMemory(level) => thread.schedule_trim_memory(*level),
        AppCall::LowMemory => thread.schedule_low_memory(),
        AppCall::Crash(message) => thread.schedule_crash(message),

        AppCall::IdleCheck(serial) => thread.schedule_idle_check(*serial),
        AppCall::CountContexts(serial) => thread.count_contexts(*serial),
        AppCall::DumpComponent { token, args, output } => {
            thread.dump_component(token, args, output)
        }
    }
}

fn send_through_app(thread: &ApplicationThreadProxy, call: &ClientCall) -> Result<()> {
    match call {
        ClientCall::Connected { connection, name, event, service } => {
            let connection = ServiceConnectionProxy::from_binder(connection.clone());
            thread.schedule_service_connection(&connection, name, *event, service.as_ref())
        }
        ClientCall::Receive { receiver, delivery } => {
            let receiver = IntentReceiverProxy::from_binder(receiver.clone());
            thread.schedule_registered_receiver(&receiver, delivery)
        }
        ClientCall::ContentChange { observer, self_change, uri } => {
            let observer = ContentObserverProxy::from_binder(observer.clone());
            thread.schedule_content_change(&observer, *self_change, uri)
        }
        ClientCall::NotificationPosted { listener, notification } => {
            let listener = NotificationListenerProxy::from_binder(listener.clone());
            thread.schedule_notification_posted(&listener, notification)
        }
        ClientCall::NotificationRemoved { listener, key, reason } => {
            let listener = NotificationListenerProxy::from_binder(listener.clone());
            thread.schedule_notification_removed(&listener, key, *reason)
        }
        ClientCall::ClipboardChanged { listener } => thread
            .schedule_clipboard_changed(&ClipboardListenerProxy::from_binder(listener.clone())),
    }
}

pub(super) fn send_to_client(call: &ClientCall) -> Result<()> {
    let binder = call.binder();
    match call {
        ClientCall::Connected { name, event, service, .. } => {
            impatient::<ServiceConnectionProxy>(binder).connected(name, *event, service.as_ref())
        }
        ClientCall::Receive { delivery, .. } => {
            impatient::<IntentReceiverProxy>(binder).perform_receive(delivery)
        }
        ClientCall::ContentChange { self_change, uri, .. } => {
            impatient::<ContentObserverProxy>(binder).on_change(*self_change, uri)
        }
        ClientCall::NotificationPosted { notification, .. } => {
            impatient::<NotificationListenerProxy>(binder).on_notification_posted(notification)
        }
        ClientCall::NotificationRemoved { key, reason, .. } => {
            impatient::<NotificationListenerProxy>(binder).on_notification_removed(key, *reason)
        }
        ClientCall::ClipboardChanged { .. } => {
            impatient::<ClipboardListenerProxy>(binder).on_clipboard_changed()
        }
    }
}

/// The heap in a call that no machine keeps charged until the call is answered. None if one does
/// that for all of it.
pub(super) fn uncharged_bytes(call: &AppCall) -> Option<usize> {
    match call {
        AppCall::LaunchActivity { data, .. } => {
            let mail = data.results.weigh() + data.new_intents.weigh();
            Some(
                data.intent.weigh()
                    + data.saved_state.weigh()
                    + data.persistent_state.weigh()
                    + mail,
            )
        }
        AppCall::RelaunchActivity { results, new_intents, .. } => {
            Some(results.weigh() + new_intents.weigh())
        }
        AppCall::NewIntent { intents, .. } => Some(intents.weigh()),
        AppCall::SendResult { results, .. } => Some(results.weigh()),
        AppCall::StartJob { params, .. } | AppCall::StopJob { params, .. } => {
            Some(params.extras.weigh())
        }
        // A receiver may end its turn without having read it.
        AppCall::Receiver { delivery, .. } => {
            Some(delivery.intent.weigh() + delivery.result.weigh())
        }
        AppCall::Client(ClientCall::Receive { delivery, .. }) if delivery.id != 0 => {
            Some(delivery.intent.weigh() + delivery.result.weigh())
        }
        AppCall::ServiceArgs { .. }
        | AppCall::BindService { .. }
        | AppCall::UnbindService { .. } => None,
        _ => Some(0),
    }
}
