//! From a class name of the manifest to an instance: what a class loader does on Android.

use std::collections::BTreeMap;

use bindery_proto::host::ClassName;
use bindery_proto::{ComponentName, Intent};

use crate::component::application::{DEFAULT_APPLICATION_CLASS, DefaultApplication};
use crate::component::backup_agent::{AnyBackupAgent, DEFAULT_AGENT_CLASS, DefaultAgent};
use crate::content::ContentProvider;
use crate::{
    AnyActivity, AnyApplication, AnyService, BroadcastReceiver, Error, InstrumentationRunner,
    Result,
};

/// Makes every component of an executable. Each default asks the [`Classes`] that the
/// [`App`](crate::App) has registered.
pub trait AppComponentFactory: Send + Sync + 'static {
    /// Makes a package's Application. With none in the manifest, the class is
    /// `android.app.Application`.
    fn instantiate_application(
        &self,
        classes: &Classes,
        name: &ComponentName,
    ) -> Result<AnyApplication> {
        classes.new_application(name)
    }

    /// Makes an activity. For an alias, `name` is its target's.
    fn instantiate_activity(
        &self,
        classes: &Classes,
        name: &ComponentName,
        _intent: &Intent,
    ) -> Result<AnyActivity> {
        classes.new_activity(name)
    }

    /// Makes a service.
    fn instantiate_service(&self, classes: &Classes, name: &ComponentName) -> Result<AnyService> {
        classes.new_service(name)
    }

    /// Makes a receiver for one broadcast.
    fn instantiate_receiver(
        &self,
        classes: &Classes,
        name: &ComponentName,
        _intent: &Intent,
    ) -> Result<Box<dyn BroadcastReceiver>> {
        classes.new_receiver(name)
    }

    /// Makes a provider.
    fn instantiate_provider(
        &self,
        classes: &Classes,
        name: &ComponentName,
    ) -> Result<Box<dyn ContentProvider>> {
        classes.new_provider(name)
    }

    /// Makes a backup agent. With none in the manifest, the class is
    /// `android.app.backup.FullBackupAgent`.
    fn instantiate_backup_agent(
        &self,
        classes: &Classes,
        name: &ComponentName,
    ) -> Result<AnyBackupAgent> {
        classes.new_backup_agent(name)
    }

    /// Makes the class of an `<instrumentation>`.
    fn instantiate_instrumentation(
        &self,
        classes: &Classes,
        name: &ComponentName,
    ) -> Result<Box<dyn InstrumentationRunner>> {
        classes.new_instrumentation(name)
    }
}

pub(crate) struct DefaultFactory;

impl AppComponentFactory for DefaultFactory {}

/// Constructors by class name. A name that starts with a dot serves any package.
type Constructors<T> = BTreeMap<String, fn() -> T>;

/// The classes that an [`App`](crate::App) has registered.
#[derive(Debug)]
pub struct Classes {
    pub(crate) applications: Constructors<AnyApplication>,
    pub(crate) activities: Constructors<AnyActivity>,
    pub(crate) services: Constructors<AnyService>,
    pub(crate) receivers: Constructors<Box<dyn BroadcastReceiver>>,
    pub(crate) providers: Constructors<Box<dyn ContentProvider>>,
    pub(crate) backup_agents: Constructors<AnyBackupAgent>,
    pub(crate) instrumentations: Constructors<Box<dyn InstrumentationRunner>>,
}

impl Classes {
    pub(crate) fn new() -> Self {
        let mut applications = Constructors::new();
        applications
            .insert(DEFAULT_APPLICATION_CLASS.into(), || AnyApplication::new(DefaultApplication));
        let mut backup_agents = Constructors::new();
        backup_agents.insert(DEFAULT_AGENT_CLASS.into(), || AnyBackupAgent::new(DefaultAgent));
        Self {
            applications,
            activities: Constructors::new(),
            services: Constructors::new(),
            receivers: Constructors::new(),
            providers: Constructors::new(),
            backup_agents,
            instrumentations: Constructors::new(),
        }
    }

    /// Also true for a kind of class that this release does not know.
    pub(crate) fn holds(&self, package: &str, wanted: &ClassName) -> bool {
        let name = ComponentName::new(package, &wanted.class);
        match wanted.method.as_str() {
            "application" => find(&self.applications, &name).is_some(),
            "activity" => find(&self.activities, &name).is_some(),
            "service" => find(&self.services, &name).is_some(),
            "receiver" => find(&self.receivers, &name).is_some(),
            "provider" => find(&self.providers, &name).is_some(),
            "backup_agent" => find(&self.backup_agents, &name).is_some(),
            "instrumentation" => find(&self.instrumentations, &name).is_some(),
            _ => true,
        }
    }

    /// A new instance of a registered Application.
    pub fn new_application(&self, name: &ComponentName) -> Result<AnyApplication> {
        construct(&self.applications, "application", name)
    }

    /// A new instance of a registered activity.
    pub fn new_activity(&self, name: &ComponentName) -> Result<AnyActivity> {
        construct(&self.activities, "activity", name)
    }

    /// A new instance of a registered service.
    pub fn new_service(&self, name: &ComponentName) -> Result<AnyService> {
        construct(&self.services, "service", name)
    }

    /// A new instance of a registered receiver.
    pub fn new_receiver(&self, name: &ComponentName) -> Result<Box<dyn BroadcastReceiver>> {
        construct(&self.receivers, "receiver", name)
    }

    /// A new instance of a registered provider.
    pub fn new_provider(&self, name: &ComponentName) -> Result<Box<dyn ContentProvider>> {
        construct(&self.providers, "provider", name)
    }

    /// A new instance of a registered backup agent.
    pub fn new_backup_agent(&self, name: &ComponentName) -> Result<AnyBackupAgent> {
        construct(&self.backup_agents, "backup_agent", name)
    }

    /// A new instance of a registered instrumentation.
    pub fn new_instrumentation(
        &self,
        name: &ComponentName,
    ) -> Result<Box<dyn InstrumentationRunner>> {
        construct(&self.instrumentations, "instrumentation", name)
    }
}

fn find<T>(constructors: &Constructors<T>, name: &ComponentName) -> Option<fn() -> T> {
    let by_short_name = || {
        let rest = name.class().strip_prefix(name.package());
        constructors.get(rest.filter(|rest| rest.starts_with('.'))?)
    };
    constructors.get(name.class()).or_else(by_short_name).copied()
}

fn construct<T>(constructors: &Constructors<T>, method: &str, name: &ComponentName) -> Result<T> {
    let constructor = find(constructors, name).ok_or_else(|| {
        let missing = ClassName { method: method.to_owned(), class: name.class().to_owned() };
        Error::ClassNotFound(missing.advice())
    })?;
    Ok(constructor())
}
