package bindery.app;

/** How an app's request for dangerous permissions is answered. */
@Backing(type="int")
enum PermissionPolicy {
    /** The user is asked. */
    PROMPT = 0,
    /** They are granted. */
    AUTO_GRANT = 1,
    /** They are denied. */
    AUTO_DENY = 2,
}
