package bindery.content.pm;

/** How an install or an uninstall has ended. The numbers are Android's. */
@Backing(type="int")
enum InstallStatus {
    /** It is done, and on the disk. */
    SUCCESS = 0,
    /** A failure of no other kind. */
    FAILURE = 1,
    /** A policy forbids it. */
    FAILURE_BLOCKED = 2,
    /** The zip is damaged, unsigned or not what was signed, or its version is too low. */
    FAILURE_INVALID = 4,
    /** It clashes with an installed package: by its signer, an authority or a permission. */
    FAILURE_CONFLICT = 5,
    /** There is no room for the package, or for the snapshot of its data. */
    FAILURE_STORAGE = 6,
    /** It cannot be used on this system. */
    FAILURE_INCOMPATIBLE = 7,
}
