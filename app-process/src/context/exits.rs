//! Why an app's earlier processes ended.

use bindery_proto::app::{ApplicationExitInfo, ProcessManagerProxy};

use crate::{Context, Result};

impl dyn Context {
    /// How this package's latest 16 processes ended since the system booted, newest first.
    pub fn historical_process_exit_reasons(&self) -> Result<Vec<ApplicationExitInfo>> {
        let service: ProcessManagerProxy =
            self.required_service(ProcessManagerProxy::SERVICE_NAME)?;
        Ok(service
            .get_historical_process_exit_reasons(Some(self.package_name()), self.user().id())?)
    }
}
