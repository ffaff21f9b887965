package bindery.content.pm;

/** What an install session is for. */
@RustNonExhaustive
parcelable SessionParams {
    /** Whether it takes other sessions instead of a zip, and installs all of them or none. */
    boolean multiPackage;
    /** Whether the versions that it replaces are kept. A parent decides this for its children. */
    boolean enableRollback;
    /** What a rollback does to the data. A parent decides this for its children. */
    RollbackDataPolicy rollbackDataPolicy = RollbackDataPolicy.RESTORE;
    /** The zip's size, from which the progress is reckoned. Below 1 it is unknown. */
    long sizeBytes = -1;
    /** The package that the zip must hold. Null allows any. */
    @nullable String appPackageName;
}
