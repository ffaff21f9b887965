package bindery.app;

/** Whether the user is kept in one task. */
@Backing(type="int")
enum LockTaskState {
    /** Any app may come to the front. */
    NONE = 0,
    /** An app of the allow-list has locked its task. */
    LOCKED = 1,
    /** The system's owner has, with `am task lock`. */
    PINNED = 2,
}
