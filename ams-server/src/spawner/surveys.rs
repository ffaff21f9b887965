//! Asks an executable which of its manifest's classes it lacks.
//!
//! Only running it can tell, so it starts as a zygote does, in a sandbox with its granted paths
//! but no data and no network. It answers before its preload, and is killed.

use bindery_proto::host::{ClassName, ZygoteTask};

use super::{Executable, LaunchError, LaunchEvent, Spawner};
use crate::sandbox::Profile;

/// Names one survey. Never used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SurveyId(u64);

/// What a zygote that was started for a survey has said.
#[derive(Debug, Default)]
pub(super) struct Survey {
    pub(super) missing: Option<Vec<usize>>,
}

impl Spawner {
    /// After `Ok`, [`LaunchEvent::Surveyed`] follows.
    pub(crate) fn survey(
        &mut self,
        (package, uid): (&str, i32),
        (executable, profile): (&Executable, Profile),
        classes: Vec<ClassName>,
    ) -> Result<SurveyId, LaunchError> {
        self.check_room(uid)?;
        let profile = Profile { network: false, is_trial: true, ..profile };
        let task = ZygoteTask::Survey(classes);
        Ok(SurveyId(self.spawn_zygote((package, uid), (executable, profile), task, None)?))
    }

    pub(super) fn conclude_survey(&mut self, zygote: u64, survey: Survey, end: LaunchError) {
        let missing = survey.missing.ok_or(end);
        self.events.push(LaunchEvent::Surveyed { id: SurveyId(zygote), missing });
    }
}
