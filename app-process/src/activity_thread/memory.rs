//! Tells a process's components that memory is short.

use bindery_proto::ComponentName;
use bindery_proto::app::TrimLevel;

use super::h::H;
use crate::Result;
use crate::os::lock;

/// One of the two callbacks.
#[derive(Clone, Copy, Debug)]
pub(crate) enum MemoryWarning {
    Trim(TrimLevel),
    Low,
}

impl MemoryWarning {
    /// Its name in the lifecycle log.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Trim(_) => "onTrimMemory",
            Self::Low => "onLowMemory",
        }
    }
}

impl H {
    pub(super) fn handle_memory_warning(&self, warning: MemoryWarning) {
        let thread = &self.thread;
        let tell = |name: &ComponentName, callback: &dyn Fn() -> Result<()>| {
            thread.guard(name, format_args!("Unable to trim the memory of {name}"), callback);
        };
        let applications = lock(&thread.applications).clone();
        for apk in &applications {
            if let Some(application) = apk.application_instance() {
                tell(&apk.application_id().name, &|| application.on_memory_warning(warning));
            }
        }
        for running in self.activities.values() {
            running.perform_memory_warning(warning);
        }
        for record in self.services.values() {
            tell(record.name(), &|| record.service.on_memory_warning(warning));
        }
        let providers = lock(&thread.providers).all();
        for record in &providers {
            tell(&record.info().component.name, &|| record.on_memory_warning(warning));
        }
        // What they have freed is of no use to others until the allocator lets go of it.
        crate::sys::release_free_memory();
    }
}
