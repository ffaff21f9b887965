//! What the manager wants done. Effects are plain data: the shell carries them out in order, and
//! tests read them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use bindery_binder::{Binder, Exception, ParcelFileDescriptor};
use bindery_proto::app::i_activity_manager::{ProviderHolder, WaitResult};
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::app::i_application_thread::{BindData, LaunchData, ReferrerIntent, ResultInfo};
use bindery_proto::app::i_instrumentation_manager::Outcome;
use bindery_proto::app::job::JobParameters;
use bindery_proto::app::{
    ApplicationThreadProxy, ConnectionEvent, NotificationKey, RemovalReason, StatusBarNotification,
    TrimLevel,
};
use bindery_proto::backup::{BackupAgentProxy, BackupMode, BackupResult};
use bindery_proto::content::pm::{
    ApplicationInfo, InstallOutcome, ProviderInfo, ReceiverInfo, ServiceInfo, SessionInfo,
};
use bindery_proto::content::{BroadcastDelivery, Configuration};
use bindery_proto::view::{EditorInfo, Frame, InputEvent, WindowState};
use bindery_proto::{ComponentName, Intent, Uri};

use super::{Charge, Composition, ProcId, Ticket, Uid, UserId, WatcherId};

/// One thing for the shell to do.
#[derive(Debug)]
pub(crate) enum Effect {
    /// Asks the application's zygote for a process.
    StartProcess { process: ProcId, name: String, application: Box<ApplicationInfo> },
    /// Kills a process, also one that has not been forked yet. Its exit is reported as usual.
    KillProcess(ProcId),
    /// Something else for the care of processes.
    Process(super::ProcessEffect),
    /// Something for the package manager's threads.
    Update(super::UpdateEffect),
    /// A oneway call to an app process.
    CallApp { process: ProcId, thread: ApplicationThreadProxy, call: Box<AppCall> },
    /// A oneway call to a connection or receiver of a program that is no app process. The charge
    /// is kept until the call has been sent.
    CallClient(Box<ClientCall>, Option<Arc<Charge>>),
    /// Asks to be told when the binder's owner dies.
    Watch(Binder),
    /// Undoes one `Watch`.
    Unwatch(Binder),
    /// Lets a waiting caller return.
    Answer(Ticket, Result<Answer, Exception>),
    /// Records whether a package is stopped.
    SetStopped { package: String, user: UserId, stopped: bool },
    /// Records what is to be locked at the next boot.
    StoreLock(Option<crate::packages::StoredLock>),
    /// Lets a package's zygote go.
    DropZygote(String),
    /// Ends the spares, and the zygotes that have no process.
    TrimZygotes,
    /// Sends one of the system's own broadcasts through the system context, and reports back.
    Announce(Box<super::Announcement>),
    /// Tells the package manager who is in the foreground.
    SetCurrentUser(UserId),
    /// Gives the system context the new configuration.
    Configure(Configuration),
    /// Asks to be told once the clock shows these milliseconds, or no longer to be told.
    WindAlarmClock(Clock, Option<i64>),
    /// Asks to be told whether the machine has a network, now and at each change, or no longer.
    WatchNetwork(bool),
    /// Asks the compositor for a frame. Its outcome is reported.
    Compose(Box<Composition>),
    /// Frees the frame of a watcher that has gone.
    DropFrame(WatcherId),
    /// Sets or removes a row of a table that outlasts the system.
    Keep { table: super::kept::Table, key: String, row: Option<serde_json::Value> },
    /// A report for the dropbox.
    Incident(super::Incident),
    /// A line for the main log, and the app that has caused it.
    Log { level: log::Level, message: String, about: Option<Uid> },
}

/// A method of IApplicationThread with its arguments.
#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "an effect holds it in a box")]
pub(crate) enum AppCall {
    BindApplication(BindData),

    LaunchActivity {
        token: Binder,
        data: LaunchData,
    },
    ResumeActivity {
        token: Binder,
    },
    PauseActivity {
        token: Binder,
        finishing: bool,
        user_leaving: bool,
    },
    StopActivity {
        token: Binder,
    },
    DestroyActivity {
        token: Binder,
        finishing: bool,
    },
    RelaunchActivity {
        token: Binder,
        configuration: Configuration,
        results: Vec<ResultInfo>,
        new_intents: Vec<ReferrerIntent>,
        resume: bool,
    },
    NewIntent {
        token: Binder,
        intents: Vec<ReferrerIntent>,
    },
    SendResult {
        token: Binder,
        results: Vec<ResultInfo>,
    },
    WindowVisibility {
        token: Binder,
        visible: bool,
    },
    Sleeping {
        token: Binder,
        sleeping: bool,
    },
    ConfigurationChanged(Configuration),
    ActivityConfigurationChanged {
        token: Binder,
        configuration: Configuration,
    },
    WindowState {
        token: Binder,
        state: WindowState,
        serial: i64,
    },
    Input {
        token: Binder,
        event: InputEvent,
        serial: i64,
    },
    LayersTaken {
        token: Binder,
        epoch: i64,
        refusal: Option<String>,
    },
    Frame {
        token: Binder,
        time: Instant,
        refresh: Duration,
    },
    Editor {
        token: Binder,
        session: i64,
        editor: Option<EditorInfo>,
    },

    CreateService {
        token: Binder,
        info: ServiceInfo,
        application: ApplicationInfo,
    },
    BindService {
        token: Binder,
        intent: Intent,
        rebind: bool,
    },
    UnbindService {
        token: Binder,
        intent: Intent,
    },
    ServiceArgs {
        token: Binder,
        intent: Option<Intent>,
        flags: i32,
        id: i32,
        task_removed: bool,
    },
    StopService {
        token: Binder,
    },
    StartJob {
        token: Binder,
        params: JobParameters,
    },
    StopJob {
        token: Binder,
        params: JobParameters,
    },

    Receiver {
        info: ReceiverInfo,
        application: ApplicationInfo,
        delivery: BroadcastDelivery,
    },
    InstallProvider {
        info: ProviderInfo,
        application: ApplicationInfo,
    },
    /// A call for a connection or receiver that lives in this process.
    Client(ClientCall),

    CreateBackupAgent {
        application: ApplicationInfo,
        mode: BackupMode,
    },
    /// A call to the agent's own binder.
    BackupTransfer {
        agent: BackupAgentProxy,
        transfer: super::Transfer,
    },
    DestroyBackupAgent(ApplicationInfo),

    TrimMemory(TrimLevel),
    LowMemory,
    Crash(&'static str),

    IdleCheck(i64),
    CountContexts(i64),
    DumpComponent {
        token: Binder,
        args: Vec<String>,
        output: ParcelFileDescriptor,
    },
}

/// A call to an IServiceConnection, IIntentReceiver, IContentObserver or a listener.
/// What goes to many is shared.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ClientCall {
    Connected {
        connection: Binder,
        name: ComponentName,
        event: ConnectionEvent,
        service: Option<Binder>,
    },
    Receive {
        receiver: Binder,
        delivery: Arc<BroadcastDelivery>,
    },
    ContentChange {
        observer: Binder,
        self_change: bool,
        uri: Arc<Uri>,
    },
    NotificationPosted {
        listener: Binder,
        notification: Arc<StatusBarNotification>,
    },
    NotificationRemoved {
        listener: Binder,
        key: Arc<NotificationKey>,
        reason: RemovalReason,
    },
    ClipboardChanged {
        listener: Binder,
    },
}

impl ClientCall {
    /// The object that is called.
    pub(crate) fn binder(&self) -> &Binder {
        match self {
            Self::Connected { connection, .. } => connection,
            Self::Receive { receiver, .. } => receiver,
            Self::ContentChange { observer, .. } => observer,
            Self::NotificationPosted { listener, .. }
            | Self::NotificationRemoved { listener, .. }
            | Self::ClipboardChanged { listener } => listener,
        }
    }
}

/// What a waiting call returns.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Answer {
    /// For a method that returns nothing.
    Done,
    /// For startActivityAndWait.
    Started(WaitResult),
    /// For getContentProvider.
    Provider(Option<Box<ProviderHolder>>),
    /// For waitForIdle: what is still under way.
    UnderWay(Vec<String>),
    /// For injectInput: whether anybody took the event.
    Delivered(bool),
    /// For nextFrame.
    Frame(Frame),
    /// For one use of a backup agent.
    Backup(BackupResult),
    /// For startInstrumentation.
    Instrumented(Outcome),
    /// For an install or an uninstall.
    Installed(Box<InstallOutcome>),
    /// For awaitProgress.
    Session(Option<Box<SessionInfo>>),
    /// For dump.
    Json(String),
}
