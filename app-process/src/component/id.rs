//! Who a component is in the logs.

use std::fmt;
use std::sync::Arc;

use bindery_proto::ComponentName;
use bindery_proto::host::ComponentKind;

use crate::crash::main_callback;
use crate::logging;
use crate::os::unique_id;

/// One instance of a component's class.
#[derive(Debug)]
pub(crate) struct ComponentId {
    pub(crate) name: ComponentName,
    kind: ComponentKind,
    instance: u64,
}

impl ComponentId {
    pub(crate) fn new(kind: ComponentKind, name: ComponentName) -> Arc<Self> {
        Arc::new(Self { name, kind, instance: unique_id() })
    }

    /// A later instance has a higher number.
    pub(crate) fn instance(&self) -> u64 {
        self.instance
    }

    /// Writes to the lifecycle log that `callback` begins.
    pub(crate) fn trace(&self, callback: &str) {
        let name = self.name.to_string();
        let class = self.name.class().rsplit('.').next().unwrap_or_default();
        bindery_binder::trace::mark(format_args!("{class}.{callback}"));
        // A provider's query and the like run inside their caller's callback, which outlasts them.
        if !matches!(self.kind, ComponentKind::Provider) || callback.starts_with("on") {
            main_callback::enter(&name, callback);
        }
        logging::lifecycle(self.kind, &name, self.instance, callback);
    }
}

/// As in Android's leak reports: `Activity org.example.Main`.
impl fmt::Display for ComponentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.kind, self.name.class())
    }
}
