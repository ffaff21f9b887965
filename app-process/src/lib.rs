//! What a Bindery app links: components, contexts and the [`ActivityThread`] that runs them.
//!
//! An app implements [`Activity`], [`Service`], [`BroadcastReceiver`],
//! [`ContentProvider`](content::ContentProvider) or [`Application`], and tells an [`App`] which
//! type stands for each class of its manifest.
//!
//! ```no_run
//! use bindery_app::prelude::*;
//!
//! #[derive(Default)]
//! struct Main;
//!
//! impl Activity for Main {
//!     fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
//!         println!("Hello from {}", cx.process_name());
//!         cx.finish()
//!     }
//! }
//!
//! fn main() -> ExitCode {
//!     App::new().activity::<Main>(".Main").run()
//! }
//! ```
//!
//! Callbacks run on the main thread and reach `&mut self`, so a component need not be `Send`. An
//! error or a panic that leaves a callback crashes the process, as an exception does on Android.
//!
//! | For | See |
//! |---|---|
//! | Starting, binding, broadcasts, files and preferences | [`Context`], and the shorthands of `dyn Context` on its page |
//! | Threads | [`ComponentHandle`], [`Handler`], [`HandlerThread`] |
//! | Notifications and alarms | [`NotificationManager`], [`AlarmManager`] |
//! | Serial lines, cameras and sound | [`DeviceManager`] |
//! | Work that is done later, or again and again | [`JobScheduler`], [`JobService`] |
//! | Sharing data | [`content`] |
//! | Strings, themes and assets | [`res`] |
//! | Drawing and input | [`view`] |
//! | Locking a kiosk | [`DevicePolicyManager`] |
//! | Updates | [`PackageInstaller`], [`RollbackManager`] |
//! | Backups | [`backup`] |
//! | Reports of crashes and hangs | [`DropBoxManager`] |
//! | Driving an app from inside | [`InstrumentationRunner`] |
//!
//! [`binder`] and [`proto`] are the crates below this one. The flag types are made with
//! `bitflags` 2; no other crate of a third party shows in the API.

mod activity_thread;
mod app;
pub mod backup;
mod clipboard;
mod component;
mod component_factory;
pub mod content;
mod context;
mod crash;
mod device_manager;
mod device_policy;
mod dropbox;
mod error;
mod instrumentation;
#[doc(hidden)]
pub mod internal;
mod io_errors;
mod loaded_apk;
pub mod logging;
mod main_stack;
mod notify;
mod os;
mod package_manager;
mod preferences;
pub mod prelude;
pub mod res;
mod sys;
mod system_services;
mod updates;
mod user_manager;
pub mod view;
pub mod zygote;

mod sealed {
    /// Keeps other crates from implementing a trait, so that it can gain methods.
    pub trait Sealed {}
}

pub use bindery_binder as binder;
pub use bindery_proto as proto;
#[doc(no_inline)]
pub use bindery_proto::app::{LockTaskState, PermissionGrantState, PermissionPolicy};
#[doc(no_inline)]
pub use bindery_proto::content::pm::{InstallOutcome, InstallStatus, SessionParams};
#[doc(no_inline)]
pub use bindery_proto::{
    BindFlags, Bundle, ComponentName, Intent, IntentFilter, IntentFlags, IntentUriFlags,
    LockTaskFeatures, PendingIntent, PendingIntentFlags, PersistableBundle, Uri,
};

pub use activity_thread::{ActivityThread, ProviderClientRecord};
pub use app::App;
pub use clipboard::{ClipboardListener, ClipboardManager};
pub use component::activity::{Activity, AnyActivity};
pub use component::activity_context::{
    ActivityContext, ActivityHandle, ActivityScope, RESULT_CANCELED, RESULT_FIRST_USER, RESULT_OK,
};
pub use component::application::{
    AnyApplication, Application, ApplicationContext, ApplicationHandle, ApplicationScope,
};
pub use component::broadcast::{Broadcast, PendingResult};
pub use component::connection::{AnyProxy, ServiceConnection, ServiceEvent};
pub use component::job_service::{JobScheduler, JobService};
pub use component::receiver::{BroadcastReceiver, IntentReceiver};
pub use component::service::{
    AnyService, Service, ServiceContext, ServiceHandle, ServiceScope, StartFlags, StartMode,
    StopForeground,
};
pub use component::tasks::ActivityTaskManager;
pub use component::{ComponentContext, ComponentHandle};
pub use component_factory::{AppComponentFactory, Classes};
pub use context::{
    BroadcastOptions, Context, ContextFlags, ContextImpl, ContextThemeWrapper, ContextWrapper,
    ReceiverOptions, ReceiverRestrictedContext, SendOptions, UserHandle, WriteMode,
};
pub use device_manager::DeviceManager;
pub use device_policy::DevicePolicyManager;
pub use dropbox::{DropBoxEntry, DropBoxManager};
pub use error::{CallbackResult, Error, Result};
pub use instrumentation::{
    ActivityMonitor, Instrumentation, InstrumentationContext, InstrumentationHooks,
    InstrumentationRunner,
};
pub use loaded_apk::LoadedApk;
pub use notify::{
    AlarmManager, AlarmTime, NotificationEvent, NotificationListener, NotificationManager,
};
pub use os::{Handler, HandlerThread, Looper, Message, MessageId, Messenger};
pub use package_manager::PackageManager;
pub use preferences::{
    FromPreference, PreferenceEditor, PreferenceListener, PreferenceValue, SharedPreferences,
};
pub use updates::{InstallSession, PackageInstaller, RollbackManager};
pub use user_manager::UserManager;
