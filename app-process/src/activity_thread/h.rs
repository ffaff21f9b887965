//! `H`, the main thread's handler, and the messages that it takes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bindery_binder::{Binder, ParcelFileDescriptor};
use bindery_proto::Intent;
use bindery_proto::app::i_application_thread::{BindData, ReferrerIntent, ResultInfo};
use bindery_proto::app::job::JobParameters;
use bindery_proto::backup::BackupMode;
use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ApplicationInfo, ProviderInfo, ReceiverInfo, ServiceInfo};

use super::ActivityThread;
use super::activities::Relaunch;
use super::activity_record::ActivityClientRecord;
use super::backup::{AgentRecord, Transfer};
use super::running_activity::RunningActivity;
use super::services::{ServiceArgs, ServiceRecord};
use crate::component::connection::ServiceDispatcher;
use crate::component::receiver::ReceiverTarget;
use crate::component::service::JobStep;
use crate::os::{Key, ThreadBound};
use crate::view::WindowEvent;
use crate::{Broadcast, Result, ServiceEvent};
use bindery_proto::host::family::Title;

pub(crate) enum Message {
    BindApplication(Box<BindData>),
    ConfigurationChanged(Configuration),
    InstallProvider(Box<ProviderInfo>),
    MemoryWarning(super::MemoryWarning),

    LaunchActivity { record: Box<ActivityClientRecord>, resume: bool },
    ResumeActivity { token: Binder },
    PauseActivity { token: Binder, finishing: bool, user_leaving: bool },
    StopActivity { token: Binder },
    DestroyActivity { token: Binder, finishing: bool },
    RelaunchActivity { token: Binder, relaunch: Relaunch },
    RecreateActivity { token: Binder },
    NewIntent { token: Binder, intents: Vec<ReferrerIntent> },
    SendResult { token: Binder, results: Vec<ResultInfo> },
    WindowVisibility { token: Binder, visible: bool },
    Sleeping { token: Binder, sleeping: bool },
    ActivityConfigurationChanged { token: Binder, configuration: Configuration },
    Window { token: Binder, event: WindowEvent },

    CreateService { token: Binder, info: Box<ServiceInfo>, application: Box<ApplicationInfo> },
    BindService { token: Binder, intent: Intent, rebind: bool },
    UnbindService { token: Binder, intent: Intent },
    ServiceArgs { token: Binder, args: ServiceArgs },
    StopService { token: Binder },
    Job { token: Binder, step: JobStep, params: JobParameters },
    ServiceEvent { dispatcher: Weak<ServiceDispatcher>, event: ServiceEvent<Binder> },

    Receiver { info: Box<ReceiverInfo>, application: Box<ApplicationInfo>, broadcast: Broadcast },
    RegisteredReceiver { target: ReceiverTarget, broadcast: Broadcast },

    CreateBackupAgent { application: Box<ApplicationInfo>, mode: BackupMode },
    BackupTransfer(Transfer),
    DestroyBackupAgent,

    IdleCheck { serial: i64 },
    Dump { token: Binder, args: Vec<String>, output: ParcelFileDescriptor },
}

pub(super) type HKey = Key<RefCell<H>>;

/// The components of the process, by their tokens.
pub(super) struct H {
    pub(super) thread: Arc<ActivityThread>,
    /// Until the process has its name.
    pub(super) title: Option<Title>,
    pub(super) activities: HashMap<Binder, RunningActivity>,
    pub(super) services: HashMap<Binder, ServiceRecord>,
    pub(super) backup_agent: Option<AgentRecord>,
    /// The serials of those that wait for the windows.
    pub(super) idle_checks: Vec<i64>,
}

impl ActivityThread {
    /// Posts to `H`, from any thread.
    pub(crate) fn send(&self, message: Message) {
        let (h, entry) = (self.h, self.backlog.enter());
        self.handler.post(move || {
            drop(entry);
            h.get().map_or(Ok(()), |h| h.borrow_mut().handle_message(message))
        });
    }
}

impl H {
    /// Makes the calling thread the one that handles `thread`'s messages.
    pub(super) fn install(
        thread: &Arc<ActivityThread>,
        title: Option<Title>,
    ) -> ThreadBound<RefCell<Self>> {
        let h = Self {
            thread: thread.clone(),
            title,
            activities: HashMap::new(),
            services: HashMap::new(),
            backup_agent: None,
            idle_checks: Vec::new(),
        };
        ThreadBound::new(thread.h, &thread.handler, RefCell::new(h))
    }

    /// An error is the framework's, not a component's, and crashes the process.
    fn handle_message(&mut self, message: Message) -> Result<()> {
        match message {
            Message::BindApplication(data) => self.handle_bind_application(*data)?,
            Message::ConfigurationChanged(new) => self.handle_configuration_changed(new),
            Message::MemoryWarning(warning) => self.handle_memory_warning(warning),
            Message::InstallProvider(info) => self.thread.handle_install_provider(*info)?,

            Message::LaunchActivity { record, resume } => {
                self.handle_launch_activity(*record, resume)?
            }
            Message::ResumeActivity { token } => self.handle_resume_activity(&token),
            Message::PauseActivity { token, finishing, user_leaving } => {
                self.handle_pause_activity(&token, finishing, user_leaving);
            }
            Message::StopActivity { token } => self.handle_stop_activity(&token),
            Message::DestroyActivity { token, finishing } => {
                self.handle_destroy_activity(&token, finishing);
            }
            Message::RelaunchActivity { token, relaunch } => {
                self.handle_relaunch_activity(&token, relaunch)?;
            }
            Message::RecreateActivity { token } => self.handle_recreate_activity(&token)?,
            Message::NewIntent { token, intents } => self.handle_new_intent(&token, intents),
            Message::SendResult { token, results } => self.handle_send_result(&token, results),
            Message::WindowVisibility { token, visible } => {
                self.handle_window_visibility(&token, visible);
            }
            Message::Sleeping { token, sleeping } => self.handle_sleeping(&token, sleeping),
            Message::ActivityConfigurationChanged { token, configuration } => {
                self.handle_activity_configuration_changed(&token, configuration);
            }
            Message::Window { token, event } => self.handle_window_event(&token, event),

            Message::CreateService { token, info, application } => {
                self.handle_create_service(&token, &info, &application)?;
            }
            Message::BindService { token, intent, rebind } => {
                self.handle_bind_service(&token, &intent, rebind);
            }
            Message::UnbindService { token, intent } => self.handle_unbind_service(&token, &intent),
            Message::ServiceArgs { token, args } => self.handle_service_args(&token, &args),
            Message::StopService { token } => self.handle_stop_service(&token),
            Message::Job { token, step, params } => self.handle_job(&token, step, &params),
            Message::ServiceEvent { dispatcher, event } => {
                ServiceDispatcher::dispatch(&dispatcher, &self.thread, event);
            }

            Message::Receiver { info, application, broadcast } => {
                self.handle_receiver(&info, &application, broadcast)?;
            }
            Message::RegisteredReceiver { target, mut broadcast } => {
                target.dispatch(&mut broadcast)
            }

            Message::CreateBackupAgent { application, mode } => {
                self.handle_create_backup_agent(&application, mode)?;
            }
            Message::BackupTransfer(transfer) => self.handle_backup_transfer(transfer),
            Message::DestroyBackupAgent => self.handle_destroy_backup_agent(),

            // A negative one only asks how far the main thread has come.
            Message::IdleCheck { serial: serial @ ..0 } => {
                self.thread.report(|manager| manager.idle_check_done(serial));
            }
            Message::IdleCheck { serial } => {
                self.flush_windows();
                self.idle_checks.push(serial);
            }
            Message::Dump { token, args, output } => self.handle_dump(&token, &args, output),
        }
        self.answer_idle_checks();
        Ok(())
    }
}
