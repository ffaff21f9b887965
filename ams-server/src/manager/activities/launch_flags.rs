//! The flags that a start really has: the intent's own, as the manifest and the caller change them.
//!
//! A result is given up only for a NEW_TASK that the caller has set. None is implied for a start
//! that wants a result, so that stays in the caller's task.

use bindery_proto::IntentFlags;
use bindery_proto::content::pm::{ActivityInfo, DocumentLaunchMode, LaunchMode};

use super::record::Record;

const NEW_TASK: IntentFlags = IntentFlags::ACTIVITY_NEW_TASK;
const NEW_DOCUMENT: IntentFlags = IntentFlags::ACTIVITY_NEW_DOCUMENT;
const MULTIPLE_TASK: IntentFlags = IntentFlags::ACTIVITY_MULTIPLE_TASK;

#[derive(Clone, Copy, Debug)]
pub(super) struct LaunchFlags {
    /// What the activity finds in its intent.
    pub(super) flags: IntentFlags,
    /// Whether somebody still waits for its result.
    pub(super) for_result: bool,
}

impl LaunchFlags {
    pub(super) fn new(
        asked: IntentFlags,
        info: &ActivityInfo,
        source: Option<&Record>,
        wants_result: bool,
    ) -> Self {
        let mut flags = with_document_mode(asked, info);
        if info.exclude_from_recents {
            flags |= IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS;
        }

        // The user can leave another task at any time, so a result from there might never come.
        let for_result = wants_result && !flags.contains(NEW_TASK);
        let lends_task = source.is_some_and(|source| {
            !source.finishing && source.info.launch_mode != LaunchMode::SINGLE_INSTANCE
        });
        let picks_task = flags.contains(NEW_DOCUMENT) || has_task_mode(info);
        if !for_result && (picks_task || !lends_task) {
            flags |= NEW_TASK;
        }
        if flags.contains(NEW_TASK) && info.document_launch_mode == DocumentLaunchMode::ALWAYS {
            flags |= MULTIPLE_TASK;
        }
        Self { flags, for_result }
    }
}

/// Whether its launch mode chooses its task.
pub(super) fn has_task_mode(info: &ActivityInfo) -> bool {
    is_one_of_a_kind(info) || info.launch_mode == LaunchMode::SINGLE_INSTANCE_PER_TASK
}

/// Whether it is singleTask or singleInstance.
pub(super) fn is_one_of_a_kind(info: &ActivityInfo) -> bool {
    [LaunchMode::SINGLE_TASK, LaunchMode::SINGLE_INSTANCE].contains(&info.launch_mode)
}

fn with_document_mode(asked: IntentFlags, info: &ActivityInfo) -> IntentFlags {
    let no_document = asked - (NEW_DOCUMENT | MULTIPLE_TASK);
    let asks_for_document = asked.contains(NEW_DOCUMENT);
    if asks_for_document && is_one_of_a_kind(info) {
        return no_document;
    }
    let is_per_task = info.launch_mode == LaunchMode::SINGLE_INSTANCE_PER_TASK;
    match info.document_launch_mode {
        DocumentLaunchMode::INTO_EXISTING | DocumentLaunchMode::ALWAYS => asked | NEW_DOCUMENT,
        DocumentLaunchMode::NEVER if asks_for_document || !is_per_task => no_document,
        _ => asked,
    }
}
