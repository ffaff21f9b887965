package bindery.app;

/** How one process ended. */
@RustNonExhaustive
parcelable ApplicationExitInfo {
    String packageName;
    String processName;
    /** 0 if it never had one. */
    int pid;
    /** The uid that it ran under, which for an isolated process is not its package's. */
    int uid;
    ExitReason reason = ExitReason.UNKNOWN;
    /** The exit status for EXIT_SELF, the signal for SIGNALED and CRASH_NATIVE, and else 0. */
    int status;
    /** Its `oom_adj` when it was last ranked. */
    int oomAdj;
    /** When it ended, since 1970. */
    long timestampMillis;
    /** For people. */
    String description;
    /** The backtrace of its crash, or else the report of its latest ANR. */
    @nullable String trace;
}
