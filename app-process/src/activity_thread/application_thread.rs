//! The Binder object through which the activity manager drives a process.
//!
//! Its calls are oneway, so they come one at a time and in order, and posting keeps that order.
//! Connections, receivers and observers are this process's own objects: calling them runs inline.

use std::sync::Arc;
use std::time::Duration;

use bindery_binder::{Binder, ParcelFileDescriptor, Result};
use bindery_proto::app::i_application_thread::{BindData, LaunchData, ReferrerIntent, ResultInfo};
use bindery_proto::app::job::JobParameters;
use bindery_proto::app::{
    ConnectionEvent, FreezeListenerProxy, IApplicationThread, NotificationKey,
    NotificationListenerProxy, RemovalReason, ServiceConnectionProxy, StackListenerProxy,
    StatusBarNotification, TrimLevel,
};
use bindery_proto::backup::BackupMode;
use bindery_proto::content::pm::{ApplicationInfo, ProviderInfo, ReceiverInfo, ServiceInfo};
use bindery_proto::content::{
    BroadcastDelivery, ClipboardListenerProxy, Configuration, ContentObserverProxy,
    IntentReceiverProxy,
};
use bindery_proto::view::{InputEvent, WindowState};
use bindery_proto::{ComponentName, Intent, Uri};

use super::activities::Relaunch;
use super::activity_record::ActivityClientRecord;
use super::services::ServiceArgs;
use super::{ActivityThread, MemoryWarning, Message};
use crate::Broadcast;
use crate::component::service::JobStep;
use crate::view::{EditorInfo, FrameTime, WindowEvent};

pub(super) struct ApplicationThread(pub(super) Arc<ActivityThread>);

impl ApplicationThread {
    fn send_message(&self, message: Message) -> Result<()> {
        self.0.backlog.wait_for_room();
        self.0.send(message);
        Ok(())
    }
}

impl IApplicationThread for ApplicationThread {
    fn bind_application(&self, data: &BindData) -> Result<()> {
        self.send_message(Message::BindApplication(Box::new(data.clone())))
    }

    fn schedule_launch_activity(&self, token: &Binder, data: &LaunchData) -> Result<()> {
        let record = ActivityClientRecord::new(token, data);
        self.send_message(Message::LaunchActivity { record: Box::new(record), resume: data.resume })
    }

    fn schedule_resume_activity(&self, token: &Binder) -> Result<()> {
        self.send_message(Message::ResumeActivity { token: token.clone() })
    }

    fn schedule_pause_activity(
        &self,
        token: &Binder,
        finishing: bool,
        user_leaving: bool,
    ) -> Result<()> {
        self.send_message(Message::PauseActivity { token: token.clone(), finishing, user_leaving })
    }

    fn schedule_stop_activity(&self, token: &Binder) -> Result<()> {
        self.send_message(Message::StopActivity { token: token.clone() })
    }

    fn schedule_destroy_activity(&self, token: &Binder, finishing: bool) -> Result<()> {
        self.send_message(Message::DestroyActivity { token: token.clone(), finishing })
    }

    fn schedule_relaunch_activity(
        &self,
        token: &Binder,
        configuration: &Configuration,
        results: &[ResultInfo],
        new_intents: &[ReferrerIntent],
        resume: bool,
    ) -> Result<()> {
        let relaunch = Relaunch {
            configuration: configuration.clone(),
            results: results.to_vec(),
            new_intents: new_intents.to_vec(),
            resume,
        };
        self.send_message(Message::RelaunchActivity { token: token.clone(), relaunch })
    }

    fn schedule_new_intent(&self, token: &Binder, intents: &[ReferrerIntent]) -> Result<()> {
        self.send_message(Message::NewIntent { token: token.clone(), intents: intents.to_vec() })
    }

    fn schedule_send_result(&self, token: &Binder, results: &[ResultInfo]) -> Result<()> {
        self.send_message(Message::SendResult { token: token.clone(), results: results.to_vec() })
    }

    fn schedule_window_visibility(&self, token: &Binder, visible: bool) -> Result<()> {
        self.send_message(Message::WindowVisibility { token: token.clone(), visible })
    }

    fn schedule_sleeping(&self, token: &Binder, sleeping: bool) -> Result<()> {
        self.send_message(Message::Sleeping { token: token.clone(), sleeping })
    }

    fn schedule_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        self.send_message(Message::ConfigurationChanged(configuration.clone()))
    }

    fn schedule_activity_configuration_changed(
        &self,
        token: &Binder,
        configuration: &Configuration,
    ) -> Result<()> {
        let (token, configuration) = (token.clone(), configuration.clone());
        self.send_message(Message::ActivityConfigurationChanged { token, configuration })
    }

    fn schedule_create_service(
        &self,
        token: &Binder,
        info: &ServiceInfo,
        application: &ApplicationInfo,
    ) -> Result<()> {
        let (info, application) = (Box::new(info.clone()), Box::new(application.clone()));
        self.send_message(Message::CreateService { token: token.clone(), info, application })
    }

    fn schedule_bind_service(&self, token: &Binder, intent: &Intent, rebind: bool) -> Result<()> {
        let (token, intent) = (token.clone(), intent.clone());
        self.send_message(Message::BindService { token, intent, rebind })
    }

    fn schedule_unbind_service(&self, token: &Binder, intent: &Intent) -> Result<()> {
        self.send_message(Message::UnbindService { token: token.clone(), intent: intent.clone() })
    }

    fn schedule_service_args(
        &self,
        token: &Binder,
        intent: Option<&Intent>,
        flags: i32,
        start_id: i32,
        task_removed: bool,
    ) -> Result<()> {
        let args = ServiceArgs { intent: intent.cloned(), flags, start_id, task_removed };
        self.send_message(Message::ServiceArgs { token: token.clone(), args })
    }

    fn schedule_stop_service(&self, token: &Binder) -> Result<()> {
        self.send_message(Message::StopService { token: token.clone() })
    }

    fn schedule_start_job(&self, token: &Binder, params: &JobParameters) -> Result<()> {
        let (token, params) = (token.clone(), params.clone());
        self.send_message(Message::Job { token, step: JobStep::Start, params })
    }

    fn schedule_stop_job(&self, token: &Binder, params: &JobParameters) -> Result<()> {
        let (token, params) = (token.clone(), params.clone());
        self.send_message(Message::Job { token, step: JobStep::Stop, params })
    }

    fn schedule_service_connection(
        &self,
        connection: &ServiceConnectionProxy,
        name: &ComponentName,
        event: ConnectionEvent,
        service: Option<&Binder>,
    ) -> Result<()> {
        self.0.backlog.wait_for_room();
        connection.connected(name, event, service)
    }

    fn schedule_receiver(
        &self,
        info: &ReceiverInfo,
        application: &ApplicationInfo,
        delivery: &BroadcastDelivery,
    ) -> Result<()> {
        let (info, application) = (Box::new(info.clone()), Box::new(application.clone()));
        let broadcast = Broadcast::new(&self.0, delivery.clone());
        self.send_message(Message::Receiver { info, application, broadcast })
    }

    fn schedule_registered_receiver(
        &self,
        receiver: &IntentReceiverProxy,
        delivery: &BroadcastDelivery,
    ) -> Result<()> {
        self.0.backlog.wait_for_room();
        receiver.perform_receive(delivery)
    }

    fn schedule_install_provider(&self, info: &ProviderInfo, _: &ApplicationInfo) -> Result<()> {
        self.send_message(Message::InstallProvider(Box::new(info.clone())))
    }

    fn schedule_content_change(
        &self,
        observer: &ContentObserverProxy,
        self_change: bool,
        uri: &Uri,
    ) -> Result<()> {
        self.0.backlog.wait_for_room();
        observer.on_change(self_change, uri)
    }

    fn schedule_create_backup_agent(
        &self,
        application: &ApplicationInfo,
        mode: BackupMode,
    ) -> Result<()> {
        let application = Box::new(application.clone());
        self.send_message(Message::CreateBackupAgent { application, mode })
    }

    fn schedule_destroy_backup_agent(&self, _: &ApplicationInfo) -> Result<()> {
        self.send_message(Message::DestroyBackupAgent)
    }

    fn schedule_trim_memory(&self, level: TrimLevel) -> Result<()> {
        self.send_message(Message::MemoryWarning(MemoryWarning::Trim(level)))
    }

    fn schedule_low_memory(&self) -> Result<()> {
        self.send_message(Message::MemoryWarning(MemoryWarning::Low))
    }

    fn schedule_crash(&self, message: &str) -> Result<()> {
        let error = crate::Error::IllegalState(message.to_owned());
        self.0.handler().post(move || crate::Result::<()>::Err(error));
        Ok(())
    }

    fn schedule_idle_check(&self, serial: i64) -> Result<()> {
        self.send_message(Message::IdleCheck { serial })
    }

    fn prepare_to_freeze(&self, listener: &FreezeListenerProxy) -> Result<()> {
        self.0.prepare_to_freeze(listener.clone());
        Ok(())
    }

    fn count_contexts(&self, serial: i64) -> Result<()> {
        self.0.report(|manager| manager.report_contexts(serial, &self.0.census.counts()));
        Ok(())
    }

    fn dump_component(
        &self,
        token: &Binder,
        args: &[String],
        output: &ParcelFileDescriptor,
    ) -> Result<()> {
        let (token, args, output) = (token.clone(), args.to_vec(), output.clone());
        self.send_message(Message::Dump { token, args, output })
    }

    fn schedule_notification_posted(
        &self,
        listener: &NotificationListenerProxy,
        notification: &StatusBarNotification,
    ) -> Result<()> {
        listener.on_notification_posted(notification)
    }

    fn schedule_notification_removed(
        &self,
        listener: &NotificationListenerProxy,
        key: &NotificationKey,
        reason: RemovalReason,
    ) -> Result<()> {
        listener.on_notification_removed(key, reason)
    }

    fn schedule_clipboard_changed(&self, listener: &ClipboardListenerProxy) -> Result<()> {
        listener.on_clipboard_changed()
    }

    fn schedule_window_state(
        &self,
        token: &Binder,
        state: &WindowState,
        serial: i64,
    ) -> Result<()> {
        let event = WindowEvent::State { state: *state, serial };
        self.send_message(Message::Window { token: token.clone(), event })
    }

    fn schedule_input(&self, token: &Binder, event: &InputEvent, serial: i64) -> Result<()> {
        let event = WindowEvent::Input { event: Box::new(event.clone()), serial };
        self.send_message(Message::Window { token: token.clone(), event })
    }

    fn schedule_layers_taken(
        &self,
        token: &Binder,
        epoch: i64,
        refusal: Option<&str>,
    ) -> Result<()> {
        let event = WindowEvent::LayersTaken { epoch, refusal: refusal.map(str::to_owned) };
        self.send_message(Message::Window { token: token.clone(), event })
    }

    fn dump_main_stack(&self, listener: &StackListenerProxy) -> Result<()> {
        crate::main_stack::report_to(listener.clone());
        Ok(())
    }

    fn schedule_frame(&self, token: &Binder, time_nanos: i64, refresh_nanos: i64) -> Result<()> {
        let interval = Duration::from_nanos(refresh_nanos.unsigned_abs());
        let event = WindowEvent::Frame(FrameTime { time_nanos, interval });
        self.send_message(Message::Window { token: token.clone(), event })
    }

    fn schedule_editor(
        &self,
        token: &Binder,
        session: i64,
        editor: Option<&EditorInfo>,
    ) -> Result<()> {
        let event = WindowEvent::Editor { session, editor: editor.copied() };
        self.send_message(Message::Window { token: token.clone(), event })
    }
}
