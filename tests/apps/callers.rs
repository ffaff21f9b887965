//! A service that makes each call that is not for apps, and logs the kind of each refusal.

use std::fs::File;

use bindery_app::ActivityThread;
use bindery_app::prelude::*;
use bindery_binder::internal::trace::Recording;
use bindery_binder::{ParcelFileDescriptor, ProcessState, ServiceManager};
use bindery_proto::app::i_activity_manager::{BroadcastRequest, StartRequest};
use bindery_proto::app::i_instrumentation_manager::Launch;
use bindery_proto::app::{
    ActivityManagerProxy, ActivityTaskManagerProxy, AlarmManagerProxy, InstrumentationManagerProxy,
    NotificationKey, NotificationListenerProxy, NotificationManagerProxy, ProcessManagerProxy,
};
use bindery_proto::backup::BackupManagerProxy;
use bindery_proto::content::pm::PackageManagerProxy;
use bindery_proto::content::pm::i_package_manager::{EnabledState, InstallRequest};
use bindery_proto::log::{LogBuffer, LogServiceProxy};
use bindery_proto::os::UserManagerProxy;
use bindery_proto::view::{DisplayProxy, WindowManagerProxy};

/// The test installs this package, and makes this user.
const OTHER: &str = "test.other";
const OTHER_USER: i32 = 10;

pub(crate) fn register(app: App) -> App {
    app.service::<Presumptuous>("test.callers.Plain").service::<Isolated>("test.callers.Isolated")
}

#[derive(Default)]
struct Presumptuous;

impl Service for Presumptuous {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        call_the_activity_manager()?;
        call_the_package_manager();
        call_the_notification_manager();
        call_the_process_manager();
        call_the_user_manager();
        call_the_display();
        call_the_backup_manager();
        call_the_rest();

        let recording = Recording::start(process())?;
        log::info!(target: "Said", "traced: {}", recording.next_event()?.is_some());
        Ok(())
    }
}

/// Asks for what any other app may have.
#[derive(Default)]
struct Isolated;

impl Service for Isolated {
    fn on_create(&mut self, _: &mut ServiceContext<Self>) -> Result<()> {
        let manager: ActivityManagerProxy = find(ActivityManagerProxy::SERVICE_NAME);
        let service = Intent::new().class(other_service());
        say("getConfiguration", manager.get_configuration());
        say("startActivity", manager.start_activity(&StartRequest::default()));
        say("startService", manager.start_service(None, &service, None, 0));
        say("broadcastIntent", manager.broadcast_intent(&BroadcastRequest::default(), 0));
        say("getContentProvider", manager.get_content_provider(OTHER, 0));
        say("activityIdle", manager.activity_idle(&Binder::token()));
        log::info!(target: "Said", "{:?}", names().list_services()?);
        Ok(())
    }
}

fn call_the_activity_manager() -> Result<()> {
    let manager: ActivityManagerProxy = find(ActivityManagerProxy::SERVICE_NAME);
    let (name, output) = (other_service(), ParcelFileDescriptor::new(File::open("/dev/null")?));
    say("removeTask", manager.remove_task(1));
    say("updateConfiguration", manager.update_configuration(&Configuration::default()));
    say("forceStopPackage", manager.force_stop_package(OTHER, 0));
    say("killBackgroundProcesses", manager.kill_background_processes(OTHER, 0));
    say("waitForIdle", manager.wait_for_idle(0));
    say("dump processes", manager.dump("processes"));
    say("dump isolation", manager.dump("isolation"));
    say("dumpComponent", manager.dump_component(&name, &[], &output, 0));
    say("shutdown", manager.shutdown());

    let (service, start) = (Intent::new().class(name), StartRequest::default());
    say("startService as another", manager.start_service(Some(OTHER), &service, None, 0));
    say("startService for a user", manager.start_service(None, &service, None, OTHER_USER));
    say("stopService for a user", manager.stop_service(&service, None, OTHER_USER));
    say("startActivityAsUser", manager.start_activity_as_user(&start, OTHER_USER));
    say("getContentProvider for a user", manager.get_content_provider(OTHER, OTHER_USER));
    let mut broadcast = BroadcastRequest::default();
    say("broadcastIntent for a user", manager.broadcast_intent(&broadcast, OTHER_USER));
    broadcast.intent = Intent::new().action("android.intent.action.BOOT_COMPLETED");
    say("broadcastIntent as the system", manager.broadcast_intent(&broadcast, 0));
    Ok(())
}

fn call_the_package_manager() {
    let manager: PackageManagerProxy = find(PackageManagerProxy::SERVICE_NAME);
    let (own, camera) = ("test.callers", "android.permission.CAMERA");
    let (name, off) = (other_service(), EnabledState::DISABLED);
    say("grantRuntimePermission", manager.grant_runtime_permission(own, camera, 0));
    say("revokeRuntimePermission", manager.revoke_runtime_permission(OTHER, camera, 0));
    say("setApplicationEnabledSetting", manager.set_application_enabled_setting(OTHER, off, 0));
    say("setComponentEnabledSetting", manager.set_component_enabled_setting(&name, off, 0));
    say("installPackage", manager.install_package(&InstallRequest::default()));
    say("installExistingPackage", manager.install_existing_package(OTHER, 0));
    say("deletePackage", manager.delete_package(OTHER, false));
    say("deletePackageAsUser", manager.delete_package_as_user(OTHER, false, 0));
    say("clearApplicationUserData", manager.clear_application_user_data(OTHER, 0));
    say("getPackageInfo for a user", manager.get_package_info(OTHER, OTHER_USER));
    say("getInstalledApplications for all", manager.get_installed_applications(-1));
    say("dump package", manager.dump(None));
}

fn call_the_notification_manager() {
    let manager: NotificationManagerProxy = find(NotificationManagerProxy::SERVICE_NAME);
    let (listener, key) =
        (NotificationListenerProxy::from_binder(Binder::token()), NotificationKey::default());
    say("getActiveNotifications of another", manager.get_active_notifications(Some(OTHER)));
    say("cancelAllNotifications of another", manager.cancel_all_notifications(Some(OTHER)));
    say("registerListener", manager.register_listener(&listener));
    say("clickNotification", manager.click_notification(&key));
    say("dismissNotification", manager.dismiss_notification(&key));
    say("setChannelImportance", manager.set_channel_importance(OTHER, 0, "a", Importance::LOW));
    say("dump notification", manager.dump());
}

fn call_the_process_manager() {
    let manager: ProcessManagerProxy = find(ProcessManagerProxy::SERVICE_NAME);
    let trim = manager.set_process_memory_trim_level(OTHER, 0, TrimLevel::COMPLETE);
    say("setProcessMemoryTrimLevel", trim);
    say("exit reasons of another", manager.get_historical_process_exit_reasons(Some(OTHER), 0));
    say("exit reasons of all", manager.get_historical_process_exit_reasons(None, 0));
    say("crashApplication", manager.crash_application(OTHER, 0));
    say("dumpMemory", manager.dump_memory());
}

fn call_the_user_manager() {
    let manager: UserManagerProxy = find(UserManagerProxy::SERVICE_NAME);
    say("getUsers", manager.get_users());
    say("getUserInfo", manager.get_user_info(OTHER_USER));
    say("createUser", manager.create_user("Intruder"));
    say("startUser", manager.start_user(OTHER_USER));
    say("switchUser", manager.switch_user(OTHER_USER));
    say("stopUser", manager.stop_user(OTHER_USER));
    say("removeUser", manager.remove_user(OTHER_USER));
}

fn call_the_display() {
    let display: DisplayProxy = find(DisplayProxy::SERVICE_NAME);
    say("getInfo", display.get_info());
    say("setSize", display.set_size(100, 100));
    say("watch", display.watch());
    say("injectInput", display.inject_input(&InputEvent::Text("typed".to_owned()), false));
}

fn call_the_backup_manager() {
    let manager: BackupManagerProxy = find(BackupManagerProxy::SERVICE_NAME);
    say("dataChanged of another", manager.data_changed(OTHER, 0));
    say("backUp", manager.back_up(OTHER, false, 0));
    say("restore", manager.restore(OTHER, 0));
    say("wipe", manager.wipe(OTHER, 0));
    say("getBackedUpPackages", manager.get_backed_up_packages(0));
    say("getChangedPackages", manager.get_changed_packages(0));
}

fn call_the_rest() {
    let tests: InstrumentationManagerProxy = find(InstrumentationManagerProxy::SERVICE_NAME);
    let launch = Launch { name: other_service(), ..Launch::default() };
    say("startInstrumentation", tests.start_instrumentation(&launch, 0));

    let tasks: ActivityTaskManagerProxy = find(ActivityTaskManagerProxy::SERVICE_NAME);
    say("moveTaskToFront", tasks.move_task_to_front(1));
    say("dump alarm", find::<AlarmManagerProxy>(AlarmManagerProxy::SERVICE_NAME).dump());
    say("dump window", find::<WindowManagerProxy>(WindowManagerProxy::SERVICE_NAME).dump());

    let logs: LogServiceProxy = find(LogServiceProxy::SERVICE_NAME);
    say("read the log", logs.read(&[LogBuffer::MAIN], 0, 0));
    say("clear the log", logs.clear(&[LogBuffer::MAIN]));

    say("addService", names().add_service("mine", &Binder::token()));
    say("removeService", names().remove_service(AlarmManagerProxy::SERVICE_NAME));
    say("listProcesses", names().list_processes());
}

fn other_service() -> ComponentName {
    ComponentName::new(OTHER, "test.other.Open")
}

fn process() -> &'static ProcessState {
    ActivityThread::current().expect("an app process").process_state()
}

fn names() -> ServiceManager {
    process().service_manager()
}

fn find<I: Interface>(name: &str) -> I {
    I::from_binder(names().check_service(name).unwrap().expect("a system service"))
}

fn say<T>(call: &str, answer: bindery_binder::Result<T>) {
    let refusal = answer.map(drop).map_err(|error| error.exception().map(|it| it.kind()));
    log::info!(target: "Said", "{call}: {refusal:?}");
}
