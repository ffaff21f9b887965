package bindery.content.pm;

/** An `<activity>`, or an `<activity-alias>` with its target's settings. */
@RustNonExhaustive
parcelable ActivityInfo {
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
    /** The manifest's `windowSoftInputMode`: Android's numbers for a state and an adjustment. */
    int softInputMode;
    /** Whether its theme has `windowFullscreen`, and so hides the bars. */
    boolean fullscreen;
}
