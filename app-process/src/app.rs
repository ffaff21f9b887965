//! The builder with which an executable's `main` becomes an app.
//!
//! All of it happens before the zygote forks, so it starts no thread and makes no `HashMap`, whose
//! random keys every process would inherit.

use std::fmt;
use std::process::ExitCode;
use std::sync::Arc;

use bindery_proto::host::ClassName;

use crate::backup::{AnyBackupAgent, BackupAgent};
use crate::component_factory::DefaultFactory;
use crate::content::ContentProvider;
use crate::instrumentation::DefaultHooks;
use crate::{
    Activity, ActivityThread, AnyActivity, AnyApplication, AnyService, AppComponentFactory,
    Application, BroadcastReceiver, Classes, InstrumentationHooks, InstrumentationRunner,
    JobService, Result, Service, zygote,
};

/// Says which type stands for each class of the manifest, and runs the app.
///
/// A name is written as in the manifest: `.Main`, or in full, `org.example.notes.Main`. One
/// executable can hold several packages:
///
/// ```no_run
/// # use bindery_app::prelude::*;
/// # #[derive(Default)] struct Editor; impl Activity for Editor {}
/// # #[derive(Default)] struct Uploader; impl Service for Uploader {}
/// fn main() -> ExitCode {
///     App::new()
///         .package("org.example.notes")
///         .activity::<Editor>(".Main")
///         .package("org.example.sync")
///         .service::<Uploader>(".Main")
///         .run()
/// }
/// ```
#[derive(Default)]
#[must_use = "an App does nothing until it is run"]
pub struct App {
    code: Code,
    package: String,
    preloads: Vec<Box<dyn FnOnce() -> Result<()> + Send>>,
}

/// All that the executable has given the framework to call.
pub(crate) struct Code {
    pub(crate) classes: Classes,
    pub(crate) factory: Box<dyn AppComponentFactory>,
    pub(crate) hooks: Arc<dyn InstrumentationHooks>,
    has_own_factory: bool,
}

impl Code {
    /// The places of the classes that it lacks. A factory may know any.
    pub(crate) fn find_missing(&self, package: &str, classes: &[ClassName]) -> Vec<usize> {
        let is_missing = |name| !self.has_own_factory && !self.classes.holds(package, name);
        (0..classes.len()).filter(|&place| is_missing(&classes[place])).collect()
    }
}

impl Default for Code {
    fn default() -> Self {
        Self {
            classes: Classes::new(),
            factory: Box::new(DefaultFactory),
            hooks: Arc::new(DefaultHooks),
            has_own_factory: false,
        }
    }
}

impl App {
    /// An app with no classes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Puts the short names and the preloads that follow into this package. Before the first call,
    /// they serve whichever package runs this executable.
    pub fn package(mut self, name: &str) -> Self {
        name.clone_into(&mut self.package);
        self
    }

    /// Registers the class of `<application android:name>`.
    pub fn application<A: Application + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.applications.insert(name, || AnyApplication::new(A::default()));
        self
    }

    /// Registers the class of an `<activity>`.
    pub fn activity<A: Activity + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.activities.insert(name, || AnyActivity::new(A::default()));
        self
    }

    /// Registers the class of a `<service>`.
    pub fn service<S: Service + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.services.insert(name, || AnyService::new(S::default()));
        self
    }

    /// Registers the class of a `<service>` that runs jobs.
    pub fn job_service<S: JobService + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.services.insert(name, || AnyService::with_jobs(S::default()));
        self
    }

    /// Registers the class of a `<receiver>`.
    pub fn receiver<R: BroadcastReceiver + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.receivers.insert(name, || Box::new(R::default()));
        self
    }

    /// Registers the class of a `<provider>`.
    pub fn provider<P: ContentProvider + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.providers.insert(name, || Box::new(P::default()));
        self
    }

    /// Registers the class of `<application android:backupAgent>`.
    pub fn backup_agent<A: BackupAgent + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.backup_agents.insert(name, || AnyBackupAgent::new(A::default()));
        self
    }

    /// Registers the class of an `<instrumentation>`.
    pub fn instrumentation<R: InstrumentationRunner + Default>(mut self, name: &str) -> Self {
        let name = self.qualify(name);
        self.code.classes.instrumentations.insert(name, || Box::new(R::default()));
        self
    }

    /// Adds work that the package's zygote does once, before it forks. All of the package's
    /// processes share what it leaves in statics. It must leave no thread running.
    pub fn preload(mut self, work: impl FnOnce() -> Result<()> + Send + 'static) -> Self {
        if self.package.is_empty() || zygote::package() == Some(&self.package) {
            self.preloads.push(Box::new(work));
        }
        self
    }

    /// Lets `factory` make the components: for those that need more than `Default`.
    pub fn component_factory(mut self, factory: impl AppComponentFactory) -> Self {
        self.code.factory = Box::new(factory);
        self.code.has_own_factory = true;
        self
    }

    /// Lets `hooks` see each process start and each failure of a component.
    pub fn instrumentation_hooks(mut self, hooks: impl InstrumentationHooks) -> Self {
        self.code.hooks = Arc::new(hooks);
        self
    }

    /// Becomes the package's zygote, and in each process forked from it, the app. Call this first
    /// in `main`. It returns only if that fails, as it does when the executable is run by hand.
    pub fn run(self) -> ExitCode {
        let Self { code, preloads, .. } = self;
        let preload = (!preloads.is_empty()).then(|| -> zygote::Preload {
            Box::new(|| {
                preloads.into_iter().try_for_each(|work| work()).map_err(|error| error.to_string())
            })
        });
        if zygote::package().is_some() {
            crate::crash::install_signal_handlers();
        }
        let failure = match zygote::enter(preload, &code) {
            Ok(launched) => ActivityThread::main(launched, code).err().map(|e| e.to_string()),
            Err(error) => Some(error.to_string()),
        };
        match failure {
            Some(message) => {
                eprintln!("Error: {message}");
                ExitCode::FAILURE
            }
            None => ExitCode::SUCCESS,
        }
    }

    fn qualify(&self, name: &str) -> String {
        match name.find('.') {
            Some(0) => format!("{}{name}", self.package),
            Some(_) => name.to_owned(),
            None => format!("{}.{name}", self.package),
        }
    }
}

impl fmt::Debug for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("App").field("classes", &self.code.classes).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::ComponentName;

    use super::*;

    #[derive(Default)]
    struct Screen;

    impl Activity for Screen {}

    #[test]
    fn names_are_found_as_a_manifest_writes_them() {
        let app = App::new()
            .activity::<Screen>(".Anywhere")
            .package("org.a")
            .activity::<Screen>("Bare")
            .activity::<Screen>(".ui.Nested")
            .activity::<Screen>("org.library.Full");
        let holds = |package, class| {
            app.code.classes.new_activity(&ComponentName::new(package, class)).is_ok()
        };

        assert!(holds("org.a", ".Anywhere") && holds("org.b", ".Anywhere"));
        assert!(holds("org.a", ".Bare") && holds("org.a", ".ui.Nested"));
        assert!(holds("org.b", "org.library.Full"));
        assert!(!holds("org.b", ".Bare"));
        assert!(!holds("org.a", "org.other.Anywhere"));
    }

    #[test]
    fn a_missing_class_comes_with_the_line_to_add() {
        let app = App::new().activity::<Screen>(".Main");
        let error = app.code.classes.new_service(&ComponentName::new("org.a", ".Main"));
        assert_eq!(
            error.unwrap_err().to_string(),
            "Didn't find class \"org.a.Main\"; add .service::<YourType>(\"org.a.Main\") to the App"
        );
    }
}
