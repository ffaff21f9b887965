//! Why an app's earlier processes ended.

use bindery_binder::Interface;
use bindery_proto::app::{ApplicationExitInfo, ProcessManagerProxy};

use crate::{Context, Error, Result};

impl dyn Context {
    /// How this package's latest 16 processes ended since the system booted, newest first.
    pub fn historical_process_exit_reasons(&self) -> Result<Vec<ApplicationExitInfo>> {
        let name = ProcessManagerProxy::SERVICE_NAME;
        let missing = || Error::ServiceNotFound(format!("No service published for: {name}"));
        let service =
            ProcessManagerProxy::from_binder(self.system_service(name)?.ok_or_else(missing)?);
        Ok(service
            .get_historical_process_exit_reasons(Some(self.package_name()), self.user().id())?)
    }
}
