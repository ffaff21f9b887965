package bindery.content.pm;

/** An install session that has not ended. */
@RustNonExhaustive
parcelable SessionInfo {
    /** Its number, from 1. */
    int sessionId;
    /** What it was made with. */
    SessionParams params;
    /** From 0 to 0.8 while it is written, and 0.9 once its zips have been checked. */
    float progress;
    /** Whether it is being installed. */
    boolean committed;
    /** Those that it installs together. */
    int[] childSessionIds;
    /** Why it takes no more bytes, and cannot be installed. */
    @nullable InstallOutcome failure;
}
