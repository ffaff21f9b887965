package probe;

/** What a handler sees of its call. */
parcelable Caller {
    int pid;
    int uid;
    @nullable String packageName;
    boolean remote;
    /** The thread that the handler runs on. */
    int thread;
}
