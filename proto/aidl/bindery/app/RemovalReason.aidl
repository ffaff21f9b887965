package bindery.app;

/** Why a notification is no longer shown. */
@Backing(type="int")
enum RemovalReason {
    CLICK = 1,
    /** Its package was stopped, updated, cleared or removed. */
    PACKAGE_CHANGED = 5,
    /** Its app cancelled it, or its service left the foreground. */
    APP_CANCEL = 8,
    APP_CANCEL_ALL = 9,
    /** The user dismissed it. */
    LISTENER_CANCEL = 10,
    CHANNEL_BANNED = 17,
    TIMEOUT = 19,
    CHANNEL_REMOVED = 20,
}
