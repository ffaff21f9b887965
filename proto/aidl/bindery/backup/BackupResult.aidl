package bindery.backup;

/** How a backup or a restore went. */
@RustNonExhaustive
parcelable BackupResult {
    /** Android's codes. */
    @Backing(type="int")
    enum Status {
        SUCCESS = 0,
        /** The stored backup cannot be read or written. */
        TRANSPORT_ABORTED = -1000,
        /** There is no stored backup that this package may have. */
        PACKAGE_REJECTED = -1002,
        AGENT_FAILURE = -1003,
        QUOTA_EXCEEDED = -1005,
        NOT_ALLOWED = -2001,
        PACKAGE_NOT_FOUND = -2002,
    }

    Status status = Status.SUCCESS;
    /** Why it failed, for people. */
    String message;
    /** How much data the agent wrote. */
    long dataBytes;
    /** How much state it wrote behind the data. */
    long stateBytes;
}
