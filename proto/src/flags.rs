//! The flags of intents, bindings, PendingIntents and locks, with Android's values. Unknown bits are kept.

bitflags::bitflags! {
    /// How an intent is to be handled. The `ACTIVITY_` and `RECEIVER_` flags share bits.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct IntentFlags: i32 {
        /// The recipient may read the intent's URI.
        const GRANT_READ_URI_PERMISSION = 0x0000_0001;
        /// The recipient may write the intent's URI.
        const GRANT_WRITE_URI_PERMISSION = 0x0000_0002;
        /// The intent does not come from something that the user did.
        const FROM_BACKGROUND = 0x0000_0004;
        /// Asks for the resolution to be logged.
        const DEBUG_LOG_RESOLUTION = 0x0000_0008;
        /// Matches nothing in packages that were never launched or were force-stopped.
        const EXCLUDE_STOPPED_PACKAGES = 0x0000_0010;
        /// Matches in stopped packages too. Wins over the flag that excludes them.
        const INCLUDE_STOPPED_PACKAGES = 0x0000_0020;
        /// The recipient may keep the grant across restarts.
        const GRANT_PERSISTABLE_URI_PERMISSION = 0x0000_0040;
        /// The grant covers all below the URI.
        const GRANT_PREFIX_URI_PERMISSION = 0x0000_0080;

        /// The activity finishes once it is stopped.
        const ACTIVITY_NO_HISTORY = 0x4000_0000;
        /// An instance on top of the task gets the intent.
        const ACTIVITY_SINGLE_TOP = 0x2000_0000;
        /// The activity goes to the task of its affinity, not to the caller's.
        const ACTIVITY_NEW_TASK = 0x1000_0000;
        /// With `ACTIVITY_NEW_TASK`: always makes a task.
        const ACTIVITY_MULTIPLE_TASK = 0x0800_0000;
        /// Finishes all above an instance in the task.
        const ACTIVITY_CLEAR_TOP = 0x0400_0000;
        /// The new activity answers the caller's caller.
        const ACTIVITY_FORWARD_RESULT = 0x0200_0000;
        /// The caller is about to finish and does not count as the top.
        const ACTIVITY_PREVIOUS_IS_TOP = 0x0100_0000;
        /// The task is left out of the recent ones.
        const ACTIVITY_EXCLUDE_FROM_RECENTS = 0x0080_0000;
        /// Set by the system: an existing activity was brought forward.
        const ACTIVITY_BROUGHT_TO_FRONT = 0x0040_0000;
        /// The task is reset as its activities' attributes ask.
        const ACTIVITY_RESET_TASK_IF_NEEDED = 0x0020_0000;
        /// Set by the system: launched from the recent tasks.
        const ACTIVITY_LAUNCHED_FROM_HISTORY = 0x0010_0000;
        /// The activity opens a document in a task of its own.
        const ACTIVITY_NEW_DOCUMENT = 0x0008_0000;
        /// The caller gets no `onUserLeaveHint`.
        const ACTIVITY_NO_USER_ACTION = 0x0004_0000;
        /// An instance in the task moves to its top.
        const ACTIVITY_REORDER_TO_FRONT = 0x0002_0000;
        /// No transition is shown.
        const ACTIVITY_NO_ANIMATION = 0x0001_0000;
        /// With `ACTIVITY_NEW_TASK`: empties the task first.
        const ACTIVITY_CLEAR_TASK = 0x0000_8000;
        /// With `ACTIVITY_NEW_TASK`: going back leads home.
        const ACTIVITY_TASK_ON_HOME = 0x0000_4000;

        /// Leaves out the receivers of manifests.
        const RECEIVER_REGISTERED_ONLY = 0x4000_0000;
        /// Replaces a queued broadcast that is filter-equal.
        const RECEIVER_REPLACE_PENDING = 0x2000_0000;
        /// Goes by the foreground queue, with its shorter deadline.
        const RECEIVER_FOREGROUND = 0x1000_0000;
        /// Receivers cannot abort it.
        const RECEIVER_NO_ABORT = 0x0800_0000;
        /// Has no effect, since apps in the background get every broadcast.
        const RECEIVER_INCLUDE_BACKGROUND = 0x0100_0000;

        const _ = !0;
    }

    /// How to bind to a service.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct BindFlags: i32 {
        /// The binding creates the service and keeps it alive.
        const AUTO_CREATE = 0x01;
        /// The service's process does not rise to the foreground with its client.
        const NOT_FOREGROUND = 0x04;
        /// The service matters more than its client.
        const ABOVE_CLIENT = 0x08;
        /// The service's process rises no further than that of a started service.
        const ALLOW_OOM_MANAGEMENT = 0x10;
        /// The binding leaves the priority of the service's process alone.
        const WAIVE_PRIORITY = 0x20;
        /// The service's process rises all the way with its client.
        const IMPORTANT = 0x40;
        /// The service's process rises while the activity that binds is visible.
        const ADJUST_WITH_ACTIVITY = 0x80;
        /// The service's process stays below those that the user can perceive.
        const NOT_PERCEPTIBLE = 0x100;

        const _ = !0;
    }

    /// How to make a PendingIntent, and what its sender may change.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct PendingIntentFlags: i32 {
        /// Its first sending cancels it.
        const ONE_SHOT = 1 << 30;
        /// Only finds one that exists.
        const NO_CREATE = 1 << 29;
        /// Cancels the one that exists, so that its holders cannot send the new one.
        const CANCEL_CURRENT = 1 << 28;
        /// Gives the one that exists the new extras.
        const UPDATE_CURRENT = 1 << 27;
        /// The sender can add nothing.
        const IMMUTABLE = 1 << 26;
        /// The sender may fill in what is unset.
        const MUTABLE = 1 << 25;

        /// The sender may replace the action.
        const FILL_IN_ACTION = 1 << 0;
        /// The sender may replace the data and type.
        const FILL_IN_DATA = 1 << 1;
        /// The sender may replace the categories.
        const FILL_IN_CATEGORIES = 1 << 2;
        /// The sender may choose the component, which it otherwise cannot even if that is unset.
        const FILL_IN_COMPONENT = 1 << 3;
        /// The sender may replace the package.
        const FILL_IN_PACKAGE = 1 << 4;
        /// The sender may replace the identifier.
        const FILL_IN_IDENTIFIER = 1 << 8;

        const _ = !0;
    }

    /// What stays available while a task is locked.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct LockTaskFeatures: i32 {
        /// The bar shows the clock.
        const SYSTEM_INFO = 1;
        /// The bar shows notifications, and opens its panel. It needs `HOME`.
        const NOTIFICATIONS = 1 << 1;
        /// HOME leads to the home activity, if that is on the allow-list.
        const HOME = 1 << 2;
        /// Not even a locked task can start the activity of an app that is not on the allow-list.
        const BLOCK_ACTIVITY_START_IN_TASK = 1 << 6;

        const _ = !0;
    }
}
