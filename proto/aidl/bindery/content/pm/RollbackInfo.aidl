package bindery.content.pm;

/** The way back from one update, for all packages that were updated together. */
@RustNonExhaustive
parcelable RollbackInfo {
    /** One package's part. */
    @RustNonExhaustive
    parcelable PackageRollbackInfo {
        /** The package's name. */
        String packageName;
        /** The `versionCode` that the update brought. */
        long versionRolledBackFrom;
        /** The `versionCode` that it replaced. */
        long versionRolledBackTo;
    }

    /** Its number. */
    int rollbackId;
    /** By name. */
    PackageRollbackInfo[] packages;
    /** The app that made the update. Null for the system's owner. */
    @nullable String installerPackageName;
    /** Once it is committed: the packages whose failure led to it. */
    String[] causePackages;
    /** Once it is committed: why, for people. */
    String reason;
    /** When it was committed, by the device's clock, in milliseconds since 1970. */
    long committedAtMillis;
}
