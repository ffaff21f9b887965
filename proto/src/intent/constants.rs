//! The actions, categories and extras that every app knows, with Android's values.

use super::Intent;

impl Intent {
    /// Start at the main entry point.
    pub const ACTION_MAIN: &str = "android.intent.action.MAIN";
    /// Show the data.
    pub const ACTION_VIEW: &str = "android.intent.action.VIEW";
    /// Let the user change the data.
    pub const ACTION_EDIT: &str = "android.intent.action.EDIT";
    /// Let the user add an item to the data.
    pub const ACTION_INSERT: &str = "android.intent.action.INSERT";
    /// Delete the data.
    pub const ACTION_DELETE: &str = "android.intent.action.DELETE";
    /// Let the user choose an item of the data, and return it.
    pub const ACTION_PICK: &str = "android.intent.action.PICK";
    /// Let the user choose content of a type, and return it.
    pub const ACTION_GET_CONTENT: &str = "android.intent.action.GET_CONTENT";
    /// Pass content on to someone.
    pub const ACTION_SEND: &str = "android.intent.action.SEND";
    /// Send a message to the address in the data.
    pub const ACTION_SENDTO: &str = "android.intent.action.SENDTO";
    /// Search.
    pub const ACTION_SEARCH: &str = "android.intent.action.SEARCH";
    /// Let the user choose the activity for the intent in [`EXTRA_INTENT`](Self::EXTRA_INTENT).
    pub const ACTION_CHOOSER: &str = "android.intent.action.CHOOSER";
    /// Broadcast: the system has started.
    pub const ACTION_BOOT_COMPLETED: &str = "android.intent.action.BOOT_COMPLETED";
    /// Broadcast: the system is about to end.
    pub const ACTION_SHUTDOWN: &str = "android.intent.action.ACTION_SHUTDOWN";
    /// Broadcast: the configuration has changed.
    pub const ACTION_CONFIGURATION_CHANGED: &str = "android.intent.action.CONFIGURATION_CHANGED";
    /// Broadcast: the locale has changed.
    pub const ACTION_LOCALE_CHANGED: &str = "android.intent.action.LOCALE_CHANGED";
    /// Broadcast: the machine's clock has been set.
    pub const ACTION_TIME_CHANGED: &str = "android.intent.action.TIME_SET";
    /// Broadcast, to registered receivers while the screen is on: the clock shows another minute.
    pub const ACTION_TIME_TICK: &str = "android.intent.action.TIME_TICK";
    /// Broadcast: the machine's time zone has changed.
    pub const ACTION_TIMEZONE_CHANGED: &str = "android.intent.action.TIMEZONE_CHANGED";
    /// Broadcast: the status bar's panel and its like are to close.
    pub const ACTION_CLOSE_SYSTEM_DIALOGS: &str = "android.intent.action.CLOSE_SYSTEM_DIALOGS";
    /// Broadcast: the screen has come on.
    pub const ACTION_SCREEN_ON: &str = "android.intent.action.SCREEN_ON";
    /// Broadcast: the screen has gone off.
    pub const ACTION_SCREEN_OFF: &str = "android.intent.action.SCREEN_OFF";
    /// Broadcast: the package in the data was installed.
    pub const ACTION_PACKAGE_ADDED: &str = "android.intent.action.PACKAGE_ADDED";
    /// Broadcast: the package in the data was updated.
    pub const ACTION_PACKAGE_REPLACED: &str = "android.intent.action.PACKAGE_REPLACED";
    /// Broadcast, to a package alone: it was updated.
    pub const ACTION_MY_PACKAGE_REPLACED: &str = "android.intent.action.MY_PACKAGE_REPLACED";
    /// Broadcast: the package in the data, or its old version, was removed.
    pub const ACTION_PACKAGE_REMOVED: &str = "android.intent.action.PACKAGE_REMOVED";
    /// Broadcast: the package in the data is gone, and so is its data.
    pub const ACTION_PACKAGE_FULLY_REMOVED: &str = "android.intent.action.PACKAGE_FULLY_REMOVED";
    /// Broadcast: the package in the data, or a part of it, was enabled or disabled.
    pub const ACTION_PACKAGE_CHANGED: &str = "android.intent.action.PACKAGE_CHANGED";
    /// Broadcast: the package in the data was force-stopped.
    pub const ACTION_PACKAGE_RESTARTED: &str = "android.intent.action.PACKAGE_RESTARTED";
    /// Broadcast: the package in the data has lost its data.
    pub const ACTION_PACKAGE_DATA_CLEARED: &str = "android.intent.action.PACKAGE_DATA_CLEARED";
    /// Broadcast: a user was created.
    pub const ACTION_USER_ADDED: &str = "android.intent.action.USER_ADDED";
    /// Broadcast: a user was removed.
    pub const ACTION_USER_REMOVED: &str = "android.intent.action.USER_REMOVED";
    /// Broadcast: your user has started.
    pub const ACTION_USER_STARTED: &str = "android.intent.action.USER_STARTED";
    /// Broadcast: a user is starting.
    pub const ACTION_USER_STARTING: &str = "android.intent.action.USER_STARTING";
    /// Broadcast: your user has come to the front.
    pub const ACTION_USER_FOREGROUND: &str = "android.intent.action.USER_FOREGROUND";
    /// Broadcast: your user has gone to the background.
    pub const ACTION_USER_BACKGROUND: &str = "android.intent.action.USER_BACKGROUND";
    /// Broadcast: another user is in the foreground.
    pub const ACTION_USER_SWITCHED: &str = "android.intent.action.USER_SWITCHED";
    /// Broadcast: a user is about to stop.
    pub const ACTION_USER_STOPPING: &str = "android.intent.action.USER_STOPPING";
    /// Broadcast: a user has stopped.
    pub const ACTION_USER_STOPPED: &str = "android.intent.action.USER_STOPPED";

    /// An activity needs it in its filter to be started without being named.
    pub const CATEGORY_DEFAULT: &str = "android.intent.category.DEFAULT";
    /// The launcher lists the activity.
    pub const CATEGORY_LAUNCHER: &str = "android.intent.category.LAUNCHER";
    /// The activity is a launcher.
    pub const CATEGORY_HOME: &str = "android.intent.category.HOME";
    /// A link may lead to the activity.
    pub const CATEGORY_BROWSABLE: &str = "android.intent.category.BROWSABLE";

    /// The text to send.
    pub const EXTRA_TEXT: &str = "android.intent.extra.TEXT";
    /// The subject of what is sent.
    pub const EXTRA_SUBJECT: &str = "android.intent.extra.SUBJECT";
    /// The URI of what is sent.
    pub const EXTRA_STREAM: &str = "android.intent.extra.STREAM";
    /// A title to show.
    pub const EXTRA_TITLE: &str = "android.intent.extra.TITLE";
    /// Another intent.
    pub const EXTRA_INTENT: &str = "android.intent.extra.INTENT";
    /// What a chooser may pick from: components as `package/class`, best first, in a string array.
    pub const EXTRA_CHOICES: &str = "bindery.intent.extra.CHOICES";
    /// The URI of whoever started the activity.
    pub const EXTRA_REFERRER: &str = "android.intent.extra.REFERRER";
    /// The uid of the package that a broadcast is about.
    pub const EXTRA_UID: &str = "android.intent.extra.UID";
    /// A text: the name of the new time zone, such as `Europe/Berlin`, if the machine knows it.
    pub const EXTRA_TIMEZONE: &str = "time-zone";
    /// The number of the user that a broadcast is about.
    pub const EXTRA_USER_HANDLE: &str = "android.intent.extra.user_handle";
    /// True if a package broadcast is a part of an update.
    pub const EXTRA_REPLACING: &str = "android.intent.extra.REPLACING";
    /// True if a removed package has lost its data.
    pub const EXTRA_DATA_REMOVED: &str = "android.intent.extra.DATA_REMOVED";
}
