package bindery.log;

/** One entry of a log. The system vouches for `pid`, `uid` and `process`. */
@RustNonExhaustive
parcelable LogEntry {
    /** A callback into a component, as it begins. */
    @RustNonExhaustive
    parcelable Callback {
        /** application, activity, service, receiver, provider or backup-agent. */
        String kind;
        /** As `pkg/full.Class`. */
        String component;
        /** Tells two objects of one class in a process apart. */
        long instance;
        /** Android's name for the callback. */
        String name;
    }

    /** The log that it is in. */
    LogBuffer buffer = LogBuffer.MAIN;
    /** CLOCK_MONOTONIC. */
    long timeNanos;
    /** Since 1970. */
    long wallTimeNanos;
    /** The process that wrote it. */
    int pid;
    /** The thread that wrote it; for printed lines, the pid. */
    int tid;
    /** The app that wrote it. */
    int uid;
    /** The name of the process. */
    String process;
    /** How much it matters. */
    LogPriority priority = LogPriority.INFO;
    /** What it is about. */
    String tag;
    /** One or more lines. */
    String message;
    /** Set in the lifecycle log. */
    @nullable Callback callback;
}
