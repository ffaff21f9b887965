package bindery.content.pm;

/** An `<activity>`, or an `<activity-alias>` with its target's settings. */
@RustNonExhaustive
parcelable ActivityInfo {
    /** The bits of `softInputMode` that say whether the keyboard shows at first. */
    const int SOFT_INPUT_MASK_STATE = 0x0f;
    /** As with no state: it shows when a text field takes the focus. */
    const int SOFT_INPUT_STATE_UNCHANGED = 1;
    /** It stays hidden until the user has given the activity some input. */
    const int SOFT_INPUT_STATE_HIDDEN = 2;
    /** The same, and it is hidden again whenever the activity comes back. */
    const int SOFT_INPUT_STATE_ALWAYS_HIDDEN = 3;
    /** It shows when the activity first has the focus. */
    const int SOFT_INPUT_STATE_VISIBLE = 4;
    /** It shows whenever the activity gets the focus. */
    const int SOFT_INPUT_STATE_ALWAYS_VISIBLE = 5;
    /** The bits of `softInputMode` that say how the window makes room for the keyboard. */
    const int SOFT_INPUT_MASK_ADJUST = 0xf0;
    /** It shrinks, as it does with no adjustment. */
    const int SOFT_INPUT_ADJUST_RESIZE = 0x10;
    /** It moves up as far as the field needs. */
    const int SOFT_INPUT_ADJUST_PAN = 0x20;
    /** It is covered. */
    const int SOFT_INPUT_ADJUST_NOTHING = 0x30;

    /** For an alias, the alias's own name, permission and visibility. */
    ComponentInfo component;
    /** For an alias, the full name of the class to instantiate. */
    @nullable String targetActivity;
    /** How it is placed in a task. */
    LaunchMode launchMode = LaunchMode.STANDARD;
    /** The task that it prefers. Null if it prefers none. */
    @nullable String taskAffinity;
    /** The changes that it handles without a relaunch: Configuration's `CHANGE_` bits. */
    int configChanges;
    /** A resource reference: its own, or else the application's. */
    @nullable String theme;
    /** Whether the activity below it stays visible. */
    boolean translucent;
    /** Whether it has no window at all. */
    boolean noDisplay;
    /** Whether it finishes once it is stopped. */
    boolean noHistory;
    /** Whether a task with this root is left out of the recent ones. */
    boolean excludeFromRecents;
    /** Whether launching a task with this root finishes all above it. */
    boolean clearTaskOnLaunch;
    /** Whether it finishes when its task is launched again. */
    boolean finishOnTaskLaunch;
    /** Whether a task with this root is never reset. */
    boolean alwaysRetainTaskState;
    /** Whether it may move to the task of its affinity. */
    boolean allowTaskReparenting;
    /** Whether it can be created again without its saved state. */
    boolean stateNotNeeded;
    /** Whether it may run in its caller's process. */
    boolean multiprocess;
    /** The manifest's word, such as `portrait`. */
    @nullable String screenOrientation;
    /** The full class name of the activity that "up" leads to. */
    @nullable String parentActivityName;
    /** Whether it opens documents. */
    DocumentLaunchMode documentLaunchMode = DocumentLaunchMode.NONE;
    /** Whether a task with this root is known by its app's next activity in it. */
    boolean relinquishTaskIdentity;
    /** The manifest's `windowSoftInputMode`: a state and an adjustment. */
    int softInputMode;
    /** Whether its theme has `windowFullscreen`, and so hides the bars. */
    boolean fullscreen;
    /** Whether a task with this root is locked. */
    LockTaskMode lockTaskMode = LockTaskMode.NORMAL;
    /** What of it outlasts a boot. */
    PersistableMode persistableMode = PersistableMode.ROOT_ONLY;
}
