//! The main thread of a process, and all that its components share.
//!
//! The activity manager's calls arrive at `ApplicationThread` on a Binder thread. That posts them
//! to `H`, which runs them on the main looper and alone holds the activities and services. What is
//! in `ActivityThread` itself may be used from any thread.

mod activities;
mod activity_record;
mod application;
mod application_thread;
mod backup;
mod dumps;
mod freezing;
mod h;
mod instrumenting;
mod memory;
mod providers;
mod receivers;
mod running_activity;
mod services;
pub(crate) mod system_server;
#[cfg(test)]
mod tests;
mod windows;

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use bindery_binder::{ProcessOptions, ProcessState};
use bindery_proto::app::{ActivityManagerProxy, ApplicationThreadProxy};
use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ApplicationInfo, PackageManagerProxy};
use bindery_proto::view::WindowManagerProxy;
use bindery_proto::{ComponentName, user};

pub(crate) use h::Message;
pub(crate) use memory::MemoryWarning;
pub use providers::ProviderClientRecord;

use self::application_thread::ApplicationThread;
use self::h::{H, HKey};
use self::providers::Providers;
use crate::app::Code;
use crate::content::ContentResolver;
use crate::context::Census;
use crate::loaded_apk::PackageCache;
use crate::os::{Backlog, lock};
use crate::system_services::find_once;
use crate::{
    Context, ContextImpl, Handler, Instrumentation, LoadedApk, Looper, Result, UserHandle, crash,
    zygote,
};

static CURRENT: OnceLock<Arc<ActivityThread>> = OnceLock::new();

/// Runs the components of one process. An app has one, and so has the system server.
pub struct ActivityThread {
    process: ProcessState,
    /// It comes with the application, since a spare process has none.
    process_name: OnceLock<String>,
    uid: i32,
    code: Code,
    handler: Handler,
    h: HKey,
    backlog: Arc<Backlog>,
    activity_manager: OnceLock<ActivityManagerProxy>,
    package_manager: OnceLock<PackageManagerProxy>,
    window_manager: OnceLock<WindowManagerProxy>,
    instrumentation: OnceLock<Instrumentation>,
    framework: OnceLock<Arc<LoadedApk>>,
    system_context: OnceLock<Arc<ContextImpl>>,
    packages: Mutex<PackageCache>,
    /// The package for which the process was started.
    bound: OnceLock<Arc<LoadedApk>>,
    /// The packages that have an Application, in the order of their creation.
    applications: Mutex<Vec<Arc<LoadedApk>>>,
    providers: Mutex<Providers>,
    content_resolvers: Mutex<HashMap<UserHandle, ContentResolver>>,
    configuration: Mutex<Configuration>,
    default_locale: Mutex<String>,
    census: Census,
}

impl ActivityThread {
    fn new(process: ProcessState, uid: i32, code: Code, looper: &Looper) -> Arc<Self> {
        Arc::new(Self {
            process,
            process_name: OnceLock::new(),
            uid,
            code,
            handler: Handler::new(looper),
            h: HKey::new(),
            backlog: Arc::default(),
            activity_manager: OnceLock::new(),
            package_manager: OnceLock::new(),
            window_manager: OnceLock::new(),
            instrumentation: OnceLock::new(),
            framework: OnceLock::new(),
            system_context: OnceLock::new(),
            packages: Mutex::default(),
            bound: OnceLock::new(),
            applications: Mutex::default(),
            providers: Mutex::default(),
            content_resolvers: Mutex::default(),
            configuration: Mutex::default(),
            default_locale: Mutex::default(),
            census: Census::default(),
        })
    }

    /// The life of a process that the zygote has forked. Returns only if it cannot attach.
    pub(crate) fn main(launched: zygote::Launched, code: Code) -> Result<()> {
        let looper = Looper::prepare_main_looper()?;
        let process = ProcessOptions::new().min_threads(2).connect_socket(launched.broker)?;
        let uid = user::of_caller(process.identity());
        let thread = CURRENT.get_or_init(|| Self::new(process, uid, code, &looper));
        crash::install_panic_hook();

        let _h = H::install(thread, Some(launched.title));
        let application_thread = ApplicationThreadProxy::new(ApplicationThread(thread.clone()));
        thread.activity_manager()?.attach_application(&application_thread)?;
        run_loop(&looper);
        Ok(())
    }

    /// This app process's ActivityThread. `None` in any other process, and in `preload`.
    pub fn current() -> Option<&'static Arc<Self>> {
        CURRENT.get()
    }

    /// The process's one context of the package "android".
    pub fn system_context(self: &Arc<Self>) -> Arc<dyn Context> {
        let framework = self.framework();
        let create =
            || ContextImpl::create_app_context(self, framework, framework.application_id().clone());
        self.system_context.get_or_init(create).clone()
    }

    /// Posts to the main thread.
    pub fn handler(&self) -> &Handler {
        &self.handler
    }

    /// The process's end of Binder.
    pub fn process_state(&self) -> &ProcessState {
        &self.process
    }

    /// The process's name.
    pub fn process_name(&self) -> &str {
        self.process_name.get().map_or("<pre-initialized>", String::as_str)
    }

    /// The uid by which the system knows this process.
    pub fn uid(&self) -> i32 {
        self.uid
    }

    /// The user for whom this process runs.
    pub fn user(&self) -> UserHandle {
        UserHandle::new(user::user_id(self.uid))
    }

    /// The language tag for code that has no context to ask: Java's `Locale.getDefault()`.
    pub fn default_locale(&self) -> String {
        lock(&self.default_locale).clone()
    }

    /// The process's Instrumentation.
    pub fn instrumentation(&self) -> &Instrumentation {
        self.instrumentation.get_or_init(|| Instrumentation::new(self.code.hooks.clone()))
    }

    pub(crate) fn code(&self) -> &Code {
        &self.code
    }

    pub(crate) fn census(&self) -> &Census {
        &self.census
    }

    pub(crate) fn configuration(&self) -> Configuration {
        lock(&self.configuration).clone()
    }

    fn set_configuration(&self, configuration: Configuration) {
        lock(&self.default_locale).clone_from(&configuration.locale);
        *lock(&self.configuration) = configuration;
    }

    pub(crate) fn activity_manager(&self) -> Result<&ActivityManagerProxy> {
        find_once(&self.process, &self.activity_manager, ActivityManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn package_manager(&self) -> Result<&PackageManagerProxy> {
        find_once(&self.process, &self.package_manager, PackageManagerProxy::SERVICE_NAME)
    }

    pub(crate) fn window_manager(&self) -> Result<&WindowManagerProxy> {
        find_once(&self.process, &self.window_manager, WindowManagerProxy::SERVICE_NAME)
    }

    /// Tells the activity manager something. The app can do nothing about a failure, and the
    /// manager has a deadline for whatever it waits for, so one is only logged.
    pub(crate) fn report<T>(
        &self,
        call: impl FnOnce(&ActivityManagerProxy) -> bindery_binder::Result<T>,
    ) {
        if let Err(error) = self.activity_manager().and_then(|manager| Ok(call(manager)?)) {
            log::warn!(target: "ActivityThread", "Unable to reach the activity manager: {error}");
        }
    }

    pub(crate) fn framework(&self) -> &Arc<LoadedApk> {
        self.framework.get_or_init(LoadedApk::framework)
    }

    pub(crate) fn get_package_info(
        &self,
        info: &ApplicationInfo,
        include_code: bool,
    ) -> Arc<LoadedApk> {
        lock(&self.packages).get_or_load(info, include_code, self.user())
    }

    pub(crate) fn holds_code_of(&self, other: &ApplicationInfo) -> bool {
        self.bound
            .get()
            .map(|apk| apk.application_info())
            .is_some_and(|own| own.executable == other.executable && own.stand_in == other.stand_in)
    }

    pub(crate) fn add_application(&self, apk: Arc<LoadedApk>) {
        lock(&self.applications).push(apk);
    }

    pub(crate) fn initial_application(&self) -> Option<Arc<dyn Context>> {
        lock(&self.applications).first()?.application()
    }

    /// The Application of that package and user, if it runs here.
    pub(crate) fn application_of(&self, wanted: &ApplicationInfo) -> Option<Arc<dyn Context>> {
        let applications = lock(&self.applications);
        let apk = applications.iter().find(|apk| {
            let info = apk.application_info();
            info.package_name == wanted.package_name && info.uid == wanted.uid
        });
        apk?.application()
    }

    /// Runs a component's code. If that fails, the process crashes with `failure` and the cause,
    /// unless the instrumentation handles it; then this gives `None`.
    pub(crate) fn guard<T>(
        &self,
        component: &ComponentName,
        failure: fmt::Arguments<'_>,
        work: impl FnOnce() -> Result<T>,
    ) -> Option<T> {
        let error = match crash::catch_panic(work) {
            Ok(value) => return Some(value),
            Err(error) => error,
        };
        if !self.instrumentation().hooks.on_exception(component, &error) {
            crash::uncaught(&format!("{failure}: {error}"));
        }
        None
    }
}

impl fmt::Debug for ActivityThread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ActivityThread")
            .field("process_name", &self.process_name())
            .finish_non_exhaustive()
    }
}

/// Runs the main looper until it quits. A panic ends an app; the system server's loop goes on.
fn run_loop(looper: &Looper) {
    while let Err(error) = crash::catch_panic(|| looper.run()) {
        crash::uncaught(&error.to_string());
    }
}
