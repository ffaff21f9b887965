//! The component that hands an app's data to a backup, and takes it back.

use std::fmt;
use std::sync::Arc;

use bindery_proto::backup::BackupMode;

use super::id::ComponentId;
use super::{Attached, ComponentContext, Contexts};
use crate::backup::{
    BackupDataInput, BackupDataOutput, BackupHelper, FullBackupDataOutput, Helpers, RestoredFile,
};
use crate::{Context, ContextImpl, ContextWrapper, Result};

/// The class of the agent of an app that names none.
pub(crate) const DEFAULT_AGENT_CLASS: &str = "android.app.backup.FullBackupAgent";

/// Made for one backup or restore, and destroyed after it. Its callbacks run on the main thread.
///
/// An error from a backup or restore callback fails that operation, and does not crash the app.
#[allow(unused_variables)]
pub trait BackupAgent: Sized + 'static {
    /// The first callback. What it returns becomes the base of the agent's context.
    fn attach_base_context(&mut self, base: Arc<dyn Context>) -> Result<Arc<dyn Context>> {
        Ok(base)
    }

    /// The place to [add helpers](BackupAgentContext::add_helper).
    fn on_create(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        Ok(())
    }

    /// Writes the keys that have changed, and gives the new state: any bytes that describe what is
    /// now stored. They come back as `old_state`, which is empty when nothing is stored. By
    /// default the helpers do this.
    fn on_backup(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        old_state: &[u8],
        data: &mut BackupDataOutput<'_>,
    ) -> Result<Vec<u8>> {
        cx.scope.helpers.back_up(&*cx.outer, old_state, data)
    }

    /// Takes back the keys that `version_code` of the app stored, and gives the new state. By
    /// default the helpers do this.
    fn on_restore(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        data: BackupDataInput<'_>,
        version_code: i64,
    ) -> Result<Vec<u8>> {
        cx.scope.helpers.restore(&*cx.outer, data)
    }

    /// Chooses the files of a full backup. By default that is all of them.
    fn on_full_backup(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        data: &mut FullBackupDataOutput<'_>,
    ) -> Result<()> {
        data.add_app_data()
    }

    /// Takes back one file or folder of a full backup. By default it is put where it was.
    fn on_restore_file(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        file: &RestoredFile<'_>,
    ) -> Result<()> {
        file.write()
    }

    /// What the agent wrote takes `bytes`, which is over the quota, so it is not stored.
    fn on_quota_exceeded(
        &mut self,
        cx: &mut BackupAgentContext<Self>,
        bytes: usize,
        quota: usize,
    ) -> Result<()> {
        Ok(())
    }

    /// All data of a restore of either kind has been delivered.
    fn on_restore_finished(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        Ok(())
    }

    /// The last callback.
    fn on_destroy(&mut self, cx: &mut BackupAgentContext<Self>) -> Result<()> {
        Ok(())
    }
}

/// The `cx` of a [`BackupAgent`]'s callbacks.
pub type BackupAgentContext<A> = ComponentContext<A, BackupAgentScope>;

/// What makes a [`ComponentContext`] a [`BackupAgentContext`].
#[derive(Debug)]
pub struct BackupAgentScope {
    mode: BackupMode,
    helpers: Helpers,
}

impl<A: BackupAgent> ComponentContext<A, BackupAgentScope> {
    /// What the agent was created for.
    pub fn mode(&self) -> BackupMode {
        self.scope.mode
    }

    /// Has `helper` take part in key/value backups. Its keys are stored under `prefix`, which must
    /// stay the same from version to version: Android's `BackupAgentHelper.addHelper`.
    pub fn add_helper(&mut self, prefix: &str, helper: impl BackupHelper) -> Result<()> {
        self.scope.helpers.add(prefix, Box::new(helper))
    }
}

pub(crate) struct DefaultAgent;

impl BackupAgent for DefaultAgent {}

/// One callback into an agent.
pub(crate) enum Callback<'a, 'b> {
    Create,
    Backup(&'a [u8], &'a mut BackupDataOutput<'b>),
    Restore(BackupDataInput<'a>, i64),
    FullBackup(&'a mut FullBackupDataOutput<'b>),
    RestoreFile(&'a RestoredFile<'b>),
    QuotaExceeded { bytes: usize, quota: usize },
    RestoreFinished,
    Destroy,
}

impl Callback<'_, '_> {
    /// Its name in the lifecycle log.
    fn name(&self) -> &'static str {
        match self {
            Self::Create => "onCreate",
            Self::Backup(..) => "onBackup",
            Self::Restore(..) => "onRestore",
            Self::FullBackup(_) => "onFullBackup",
            Self::RestoreFile(_) => "onRestoreFile",
            Self::QuotaExceeded { .. } => "onQuotaExceeded",
            Self::RestoreFinished => "onRestoreFinished",
            Self::Destroy => "onDestroy",
        }
    }
}

/// Makes an agent's callbacks, and logs them.
pub(crate) trait AttachedAgent {
    /// Gives the new state, which is empty for a callback that has none.
    fn perform(&self, callback: Callback<'_, '_>) -> Result<Vec<u8>>;
}

struct Running<A> {
    attached: Attached<A, BackupAgentScope>,
    id: Arc<ComponentId>,
}

impl<A: BackupAgent> AttachedAgent for Running<A> {
    fn perform(&self, callback: Callback<'_, '_>) -> Result<Vec<u8>> {
        self.id.trace(callback.name());
        self.attached.call(|it, cx| {
            match callback {
                Callback::Backup(old_state, data) => return it.on_backup(cx, old_state, data),
                Callback::Restore(data, version) => return it.on_restore(cx, data, version),
                Callback::Create => it.on_create(cx)?,
                Callback::FullBackup(data) => it.on_full_backup(cx, data)?,
                Callback::RestoreFile(file) => it.on_restore_file(cx, file)?,
                Callback::QuotaExceeded { bytes, quota } => {
                    it.on_quota_exceeded(cx, bytes, quota)?
                }
                Callback::RestoreFinished => it.on_restore_finished(cx)?,
                Callback::Destroy => it.on_destroy(cx)?,
            }
            Ok(Vec::new())
        })
    }
}

type Attach = dyn FnOnce(&Arc<ContextImpl>, BackupMode) -> Result<Box<dyn AttachedAgent>>;

/// A new [`BackupAgent`] of any type, as an [`AppComponentFactory`](crate::AppComponentFactory)
/// returns it.
pub struct AnyBackupAgent(Box<Attach>);

impl AnyBackupAgent {
    /// Hides the type of `agent`.
    pub fn new<A: BackupAgent>(agent: A) -> Self {
        Self(Box::new(|base, mode| {
            let wrapper = Arc::new(ContextWrapper::unattached());
            let outer: Arc<dyn Context> = wrapper.clone();
            base.set_outer_context(&outer);
            let contexts = Contexts { base, wrapper: &wrapper, outer };
            let scope = BackupAgentScope { mode, helpers: Helpers::default() };
            let attached = Attached::attach(agent, A::attach_base_context, contexts, scope)?;
            Ok(Box::new(Running { attached, id: base.owner().clone() }))
        }))
    }

    pub(crate) fn attach(
        self,
        base: &Arc<ContextImpl>,
        mode: BackupMode,
    ) -> Result<Box<dyn AttachedAgent>> {
        self.0(base, mode)
    }
}

impl fmt::Debug for AnyBackupAgent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AnyBackupAgent").finish_non_exhaustive()
    }
}
