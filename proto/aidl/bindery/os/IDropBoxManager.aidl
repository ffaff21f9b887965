package bindery.os;

/** The reports of crashes, hangs and rollbacks. For the device owner, and holders of READ_LOGS. */
interface IDropBoxManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "dropbox";
    /** Broadcast for each new entry, to the apps that may read it. */
    const String ACTION_DROPBOX_ENTRY_ADDED = "android.intent.action.DROPBOX_ENTRY_ADDED";
    /** A string extra: the entry's tag. */
    const String EXTRA_TAG = "tag";
    /** A long extra: the entry's time. */
    const String EXTRA_TIME = "time";

    /** The oldest entry whose id is above `afterId`, with this tag or with any. */
    @nullable DropBoxEntry getNextEntry(@nullable String tag, long afterId);
}
