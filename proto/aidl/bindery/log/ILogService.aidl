package bindery.log;

/** The system's logs, published as "logcat". Only the system's owner may call it. */
interface ILogService {
    /** The name in the service manager. */
    const String SERVICE_NAME = "logcat";

    /** The answer to a read. */
    @RustNonExhaustive
    parcelable Batch {
        /** Oldest first. */
        LogEntry[] entries;
        /** What to pass to the next read, to get only what is newer. */
        long cursor;
        /** The cursor after all that there was. It is higher if that did not fit in one batch. */
        long end;
    }

    /**
     * The entries from `cursor` on, where 0 is the oldest that is kept. Unless they are too many,
     * they include all that was written before the call.
     * If there is none, waits for one, for the given time or a minute,
     * whichever is less.
     */
    Batch read(in LogBuffer[] buffers, long cursor, int waitMillis);
    /** Forgets all that was written before the call. */
    void clear(in LogBuffer[] buffers);
}
