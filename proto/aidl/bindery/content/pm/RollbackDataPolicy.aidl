package bindery.content.pm;

/** What a rollback does to a package's data. */
@Backing(type="int")
enum RollbackDataPolicy {
    /** The data becomes what it was at the update. */
    RESTORE = 0,
    /** The data is deleted. */
    WIPE = 1,
    /** The data stays as the new version has left it. */
    RETAIN = 2,
}
