//! Finding the system's services by their names.

use std::sync::OnceLock;

use bindery_binder::{Binder, Interface, ProcessState, ServiceManager};

use crate::{Context, Error, Result};

impl dyn Context {
    /// The service that has this name now, as a proxy. It does not wait, and starts nothing.
    pub fn get_system_service<I: Interface>(&self, name: &str) -> Result<Option<I>> {
        Ok(self.system_service(name)?.map(I::from_binder))
    }

    /// For waiting for a name, watching it, or publishing one. That last needs the permission
    /// `bindery.permission.ADD_SYSTEM_SERVICE`.
    pub fn service_manager(&self) -> ServiceManager {
        self.activity_thread().process_state().service_manager()
    }

    /// Goes through [`Context::system_service`], so that a wrapper sees it.
    pub(crate) fn required_service<I: Interface>(&self, name: &str) -> Result<I> {
        require(name, self.system_service(name)?)
    }
}

pub(crate) fn find<I: Interface>(process: &ProcessState, name: &str) -> Result<I> {
    require(name, process.service_manager().check_service(name)?)
}

/// Asks the service manager only until it has had an answer.
pub(crate) fn find_once<'a, I: Interface>(
    process: &ProcessState,
    cache: &'a OnceLock<I>,
    name: &str,
) -> Result<&'a I> {
    if let Some(service) = cache.get() {
        return Ok(service);
    }
    let service = find(process, name)?;
    Ok(cache.get_or_init(|| service))
}

pub(crate) fn require<I: Interface>(name: &str, found: Option<Binder>) -> Result<I> {
    let missing = || Error::ServiceNotFound(format!("No service published for: {name}"));
    found.map(I::from_binder).ok_or_else(missing)
}
