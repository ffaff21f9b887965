//! The options that set an intent's flags.

use bindery_proto::IntentFlags;
use clap::{Arg, ArgAction, ArgMatches};

use super::extras::integer;

const NAMED: [(&str, IntentFlags); 29] = [
    ("grant-read-uri-permission", IntentFlags::GRANT_READ_URI_PERMISSION),
    ("grant-write-uri-permission", IntentFlags::GRANT_WRITE_URI_PERMISSION),
    ("grant-persistable-uri-permission", IntentFlags::GRANT_PERSISTABLE_URI_PERMISSION),
    ("grant-prefix-uri-permission", IntentFlags::GRANT_PREFIX_URI_PERMISSION),
    ("debug-log-resolution", IntentFlags::DEBUG_LOG_RESOLUTION),
    ("exclude-stopped-packages", IntentFlags::EXCLUDE_STOPPED_PACKAGES),
    ("include-stopped-packages", IntentFlags::INCLUDE_STOPPED_PACKAGES),
    ("activity-brought-to-front", IntentFlags::ACTIVITY_BROUGHT_TO_FRONT),
    ("activity-clear-task", IntentFlags::ACTIVITY_CLEAR_TASK),
    ("activity-clear-top", IntentFlags::ACTIVITY_CLEAR_TOP),
    ("activity-clear-when-task-reset", IntentFlags::ACTIVITY_NEW_DOCUMENT),
    ("activity-exclude-from-recents", IntentFlags::ACTIVITY_EXCLUDE_FROM_RECENTS),
    ("activity-forward-result", IntentFlags::ACTIVITY_FORWARD_RESULT),
    ("activity-launched-from-history", IntentFlags::ACTIVITY_LAUNCHED_FROM_HISTORY),
    ("activity-multiple-task", IntentFlags::ACTIVITY_MULTIPLE_TASK),
    ("activity-new-task", IntentFlags::ACTIVITY_NEW_TASK),
    ("activity-no-animation", IntentFlags::ACTIVITY_NO_ANIMATION),
    ("activity-no-history", IntentFlags::ACTIVITY_NO_HISTORY),
    ("activity-no-user-action", IntentFlags::ACTIVITY_NO_USER_ACTION),
    ("activity-previous-is-top", IntentFlags::ACTIVITY_PREVIOUS_IS_TOP),
    ("activity-reorder-to-front", IntentFlags::ACTIVITY_REORDER_TO_FRONT),
    ("activity-reset-task-if-needed", IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED),
    ("activity-single-top", IntentFlags::ACTIVITY_SINGLE_TOP),
    ("activity-task-on-home", IntentFlags::ACTIVITY_TASK_ON_HOME),
    ("receiver-foreground", IntentFlags::RECEIVER_FOREGROUND),
    ("receiver-include-background", IntentFlags::RECEIVER_INCLUDE_BACKGROUND),
    ("receiver-no-abort", IntentFlags::RECEIVER_NO_ABORT),
    ("receiver-registered-only", IntentFlags::RECEIVER_REGISTERED_ONLY),
    ("receiver-replace-pending", IntentFlags::RECEIVER_REPLACE_PENDING),
];

pub(super) fn args() -> impl Iterator<Item = Arg> {
    NAMED.into_iter().map(|(name, _)| {
        let flag = Arg::new(name).long(name).action(ArgAction::SetTrue).overrides_with(name);
        flag.help_heading("Intent flags, by Android's names").hide_short_help(true)
    })
}

pub(super) fn named(matches: &ArgMatches) -> IntentFlags {
    NAMED.into_iter().filter(|(name, _)| matches.get_flag(name)).map(|(_, flag)| flag).collect()
}

/// The top bit may be written with a sign or without.
pub(super) fn parse(text: &str) -> Result<IntentFlags, String> {
    let bits = integer::<u32>(text).map(u32::cast_signed).or_else(|_| integer(text))?;
    Ok(IntentFlags::from_bits_retain(bits))
}
