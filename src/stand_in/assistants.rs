//! The stand-ins for a manifest's backup agent and its instrumentations.

use bindery_app::backup::{BackupAgent, BackupAgentContext, FileBackupHelper};
use bindery_app::prelude::*;
use bindery_app::{InstrumentationContext, InstrumentationRunner};

/// Backs up the files folder, so that what `write-file` writes is in backups of either kind.
pub(super) struct StandInAgent;

impl BackupAgent for StandInAgent {
    fn on_create(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        cx.add_helper("files", FileBackupHelper::all())
    }
}

/// Reports the arguments that it was given, and finishes once its target is idle.
#[derive(Default)]
pub(super) struct StandInRunner {
    arguments: Bundle,
}

impl InstrumentationRunner for StandInRunner {
    fn on_create(&mut self, _: &InstrumentationContext, arguments: &Bundle) -> Result<()> {
        self.arguments = arguments.clone();
        Ok(())
    }

    fn on_start(&mut self, cx: &InstrumentationContext) -> Result<()> {
        cx.send_status(0, &self.arguments)?;
        cx.wait_for_idle_sync()?;
        cx.finish(RESULT_OK, &Bundle::new().with("target", cx.target_context().package_name()))
    }
}
