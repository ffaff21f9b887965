package bindery.backup;

/** What a backup agent is created for. */
@Backing(type="int")
enum BackupMode {
    /** To write the keys and values that have changed. */
    INCREMENTAL = 0,
    /** To write the app's files. */
    FULL = 1,
    /** To take keys and values back. */
    RESTORE = 2,
    /** To take files back. */
    RESTORE_FULL = 3,
}
