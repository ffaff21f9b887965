//! Which calls the names on the command line stand for.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::Result;
use bindery_binder::internal::observe::{CallReport, News, Seen, address_of};
use bindery_binder::{
    Binder, CallOptions, ExceptionKind, Identity, ProcessId, ProcessState, ServiceManager,
    ServiceWatch,
};

use crate::output::warn;

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(2);
const MAX_OBJECTS: usize = 1 << 16;

/// For each process, its objects that have had one of the names.
#[derive(Clone, Debug, Default)]
struct Services(Arc<Mutex<HashMap<ProcessId, HashSet<u64>>>>);

impl Services {
    fn lock(&self) -> MutexGuard<'_, HashMap<ProcessId, HashSet<u64>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, service: Option<Binder>) {
        let Some((process, object)) = service.as_ref().and_then(address_of) else { return };
        let mut services = self.lock();
        let objects = services.entry(process).or_default();
        if objects.len() == MAX_OBJECTS {
            objects.clear();
        }
        objects.insert(object);
    }
}

#[derive(Debug)]
pub(super) struct Selection {
    names: Vec<String>,
    own: ProcessId,
    manager: ServiceManager,
    services: Services,
    /// The objects that were called before the names were last looked up.
    checked: HashSet<(ProcessId, u64)>,
    /// Other processes that have served a selected call.
    servers: HashSet<ProcessId>,
    _watches: Vec<ServiceWatch>,
}

impl Selection {
    pub(super) fn new(process: &ProcessState, names: &[String]) -> Result<Self> {
        let (manager, services) = (process.service_manager(), Services::default());
        let mut watches = Vec::new();
        for name in names {
            if manager.check_service(name)?.is_none() && !name.contains('.') {
                warn(format_args!("no service is called {name:?} yet"));
            }
            let services = services.clone();
            match manager.watch(name, move |service| services.add(service)) {
                // No service can have such a name, but an interface may.
                Err(error)
                    if error
                        .exception()
                        .is_some_and(|it| it.kind() == ExceptionKind::IllegalArgument) => {}
                watch => watches.push(watch?),
            }
        }
        Ok(Self {
            names: names.to_vec(),
            own: process.identity().process(),
            manager: manager.with_options(CallOptions::new().timeout(LOOKUP_TIMEOUT)),
            services,
            checked: HashSet::new(),
            servers: HashSet::new(),
            _watches: watches,
        })
    }

    /// The first call to a new service can be reported before its watch has heard of it.
    pub(super) fn learn(&mut self, news: &[Seen]) {
        if self.checked.len() >= MAX_OBJECTS {
            self.checked.clear();
        }
        let mut has_new_object = false;
        for seen in news {
            if let Seen::Report(server, report) = seen
                && let News::Call(call) = &report.news
            {
                has_new_object |= self.checked.insert((server.process(), call.object));
            }
        }
        for name in self.names.iter().filter(|_| has_new_object) {
            self.services.add(self.manager.check_service(name).ok().flatten());
        }
    }

    pub(super) fn has_call(&mut self, server: &Identity, call: &CallReport) -> bool {
        let is_service = |objects: &HashSet<u64>| objects.contains(&call.object);
        let is_interface = |name: &String| {
            *name == call.interface || call.interface.rsplit('.').next() == Some(name)
        };
        if call.caller.process() == self.own {
            return false;
        }
        if self.names.iter().any(is_interface) {
            self.servers.insert(server.process());
            return true;
        }
        self.has_all_of(server)
            || self.services.lock().get(&server.process()).is_some_and(is_service)
    }

    /// Whether any of this process's calls are known to be selected.
    pub(super) fn has_process(&self, server: &Identity) -> bool {
        self.has_all_of(server)
            || self.servers.contains(&server.process())
            || self.services.lock().contains_key(&server.process())
    }

    fn has_all_of(&self, server: &Identity) -> bool {
        self.names.is_empty() || self.names.iter().any(|name| server.package() == Some(name))
    }

    pub(super) fn forget(&mut self, process: ProcessId) {
        self.servers.remove(&process);
        self.services.lock().remove(&process);
    }
}
