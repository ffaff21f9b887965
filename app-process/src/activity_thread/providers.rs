//! Creating this process's providers, and finding them again.
//!
//! The activity manager makes a client wait until a provider is published. The main thread would
//! wait for itself, so there a provider whose turn has not yet come is created on demand.

use std::any::Any;
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use bindery_binder::{Binder, Interface};
use bindery_proto::ComponentName;
use bindery_proto::app::i_activity_manager::ProviderHolder;
use bindery_proto::content::Configuration;
use bindery_proto::content::pm::ProviderInfo;
use bindery_proto::host::ComponentKind;

use super::{ActivityThread, MemoryWarning};
use crate::component::id::ComponentId;
use crate::content::{ContentProvider, ContentResolver, LocalProvider, ProviderHost, UriGrants};
use crate::os::lock;
use crate::{Context, ContextFlags, Error, Result, UserHandle};

/// A provider that runs in this process.
#[derive(Debug)]
pub struct ProviderClientRecord {
    local: LocalProvider,
    id: Arc<ComponentId>,
}

impl ProviderClientRecord {
    /// Its `<provider>`.
    pub fn info(&self) -> &ProviderInfo {
        self.local.info()
    }

    /// The object that its clients call.
    pub fn binder(&self) -> &Binder {
        self.local.proxy().as_binder()
    }

    /// The provider itself, if it is a `P`.
    pub fn provider<P: ContentProvider>(&self) -> Option<&P> {
        (self.local.provider() as &dyn Any).downcast_ref()
    }

    pub(super) fn on_configuration_changed(&self, configuration: &Configuration) -> Result<()> {
        self.id.trace("onConfigurationChanged");
        self.local.provider().on_configuration_changed(configuration)
    }

    pub(super) fn on_memory_warning(&self, warning: MemoryWarning) -> Result<()> {
        self.id.trace(warning.name());
        match warning {
            MemoryWarning::Trim(level) => self.local.provider().on_trim_memory(level),
            MemoryWarning::Low => self.local.provider().on_low_memory(),
        }
    }

    fn holder(&self) -> ProviderHolder {
        ProviderHolder {
            info: self.info().clone(),
            provider: self.local.proxy().clone(),
            non_exhaustive: (),
        }
    }
}

#[derive(Default)]
pub(super) struct Providers {
    by_authority: HashMap<String, Arc<ProviderClientRecord>>,
    by_binder: HashMap<Binder, Arc<ProviderClientRecord>>,
    by_name: HashMap<ComponentName, Arc<ProviderClientRecord>>,
    /// Declared for this process, in the order in which to create them.
    waiting: VecDeque<ProviderInfo>,
    /// The authorities of those whose `on_create` is running.
    creating: Vec<Vec<String>>,
}

impl Providers {
    pub(super) fn expect(&mut self, providers: Vec<ProviderInfo>) {
        self.waiting.extend(providers);
    }

    pub(super) fn all(&self) -> Vec<Arc<ProviderClientRecord>> {
        self.by_name.values().cloned().collect()
    }

    fn insert(&mut self, record: &Arc<ProviderClientRecord>) {
        for authority in &record.info().authorities {
            self.by_authority.insert(authority.clone(), record.clone());
        }
        self.by_binder.insert(record.binder().clone(), record.clone());
        self.by_name.insert(record.info().component.name.clone(), record.clone());
    }
}

/// The providers of this process.
impl ActivityThread {
    /// The one that has this authority.
    pub fn provider_by_authority(&self, authority: &str) -> Option<Arc<ProviderClientRecord>> {
        lock(&self.providers).by_authority.get(authority).cloned()
    }

    /// The one that is behind this binder.
    pub fn provider_by_binder(&self, binder: &Binder) -> Option<Arc<ProviderClientRecord>> {
        lock(&self.providers).by_binder.get(binder).cloned()
    }

    /// The one of this class.
    pub fn provider_by_name(&self, name: &ComponentName) -> Option<Arc<ProviderClientRecord>> {
        lock(&self.providers).by_name.get(name).cloned()
    }

    pub(crate) fn content_resolver(self: &Arc<Self>, user: UserHandle) -> Result<ContentResolver> {
        let manager = self.activity_manager()?;
        let mut resolvers = lock(&self.content_resolvers);
        let resolver = resolvers.entry(user).or_insert_with(|| {
            let host = Arc::new(Host { thread: self.clone(), user });
            ContentResolver::for_app(
                manager.clone(),
                UriGrants::new(&self.process),
                user.id(),
                host,
            )
        });
        Ok(resolver.clone())
    }

    /// Creates the providers that came with bindApplication, and publishes them together.
    pub(super) fn install_content_providers(&self) -> Result<()> {
        let next = || lock(&self.providers).waiting.pop_front();
        while let Some(info) = next() {
            self.install_provider(info)?;
        }
        let records = lock(&self.providers).all();
        self.publish_content_providers(&records);
        Ok(())
    }

    pub(super) fn handle_install_provider(&self, info: ProviderInfo) -> Result<()> {
        let record = self.install_provider(info)?;
        self.publish_content_providers(record.as_slice());
        Ok(())
    }

    fn publish_content_providers(&self, records: &[Arc<ProviderClientRecord>]) {
        let holders: Vec<_> = records.iter().map(|record| record.holder()).collect();
        if !holders.is_empty() {
            self.report(|manager| manager.publish_content_providers(&holders));
        }
    }

    /// `None` if it failed and the instrumentation handled that. Main thread only.
    fn install_provider(&self, info: ProviderInfo) -> Result<Option<Arc<ProviderClientRecord>>> {
        let name = info.component.name.clone();
        if let Some(record) = self.provider_by_name(&name) {
            return Ok(Some(record));
        }
        let id = ComponentId::new(ComponentKind::Provider, name.clone());

        lock(&self.providers).creating.push(info.authorities.clone());
        let provider = self.guard(&name, format_args!("Unable to get provider {name}"), || {
            let context = self.context_for_provider(name.package())?;
            let mut provider = self.code.factory.instantiate_provider(&self.code.classes, &name)?;
            attach_info(&mut *provider, &id, &context, &info)?;
            Ok(provider)
        });
        lock(&self.providers).creating.pop();
        let Some(provider) = provider else { return Ok(None) };

        let (manager, traced) = (self.activity_manager()?.clone(), id.clone());
        let trace = move |callback| traced.trace(callback);
        let grants = UriGrants::new(&self.process);
        let local = LocalProvider::new(provider, info, self.uid, manager, grants, trace);
        let record = Arc::new(ProviderClientRecord { local, id });
        lock(&self.providers).insert(&record);
        Ok(Some(record))
    }

    fn context_for_provider(&self, package: &str) -> Result<Arc<dyn Context>> {
        let initial = self.initial_application().ok_or_else(too_early)?;
        if initial.package_name() == package {
            return Ok(initial);
        }
        initial.create_package_context(package, ContextFlags::INCLUDE_CODE)
    }

    fn install_provider_early(&self, authority: &str) -> Result<Option<Arc<ProviderClientRecord>>> {
        let serves = |authorities: &Vec<String>| authorities.iter().any(|own| own == authority);
        let attached = self.initial_application().is_some();
        let mut providers = lock(&self.providers);
        if providers.creating.iter().any(serves) {
            let message =
                format!("The provider of {authority} is used before its onCreate is done");
            return Err(Error::IllegalState(message));
        }
        let position = providers.waiting.iter().position(|info| serves(&info.authorities));
        if position.is_some() && !attached {
            return Err(too_early());
        }
        let info = position.and_then(|position| providers.waiting.remove(position));
        drop(providers);
        info.map_or(Ok(None), |info| self.install_provider(info))
    }
}

fn attach_info(
    provider: &mut dyn ContentProvider,
    id: &ComponentId,
    context: &Arc<dyn Context>,
    info: &ProviderInfo,
) -> Result<()> {
    id.trace("onCreate");
    provider.on_create(context, info)
}

fn too_early() -> Error {
    Error::IllegalState("A provider cannot be created before the Application is attached".into())
}

/// What the resolver of one user may use of this process.
struct Host {
    thread: Arc<ActivityThread>,
    user: UserHandle,
}

impl ProviderHost for Host {
    fn local_provider(&self, authority: &str) -> Result<Option<LocalProvider>> {
        let thread = &self.thread;
        if self.user != thread.user() {
            return Ok(None);
        }
        let mut record = thread.provider_by_authority(authority);
        if record.is_none() && thread.handler.looper().is_current_thread() {
            record = thread.install_provider_early(authority)?;
        }
        Ok(record.map(|record| record.local.clone()))
    }

    fn post(&self, delay: Duration, work: Box<dyn FnOnce() + Send>) {
        // What is delayed says nothing of whether the main thread keeps up.
        let entry = delay.is_zero().then(|| self.thread.backlog.enter());
        self.thread.handler.post_delayed(delay, move || {
            drop(entry);
            work();
        });
    }
}
