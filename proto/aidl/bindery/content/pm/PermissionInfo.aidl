package bindery.content.pm;

/** A `<permission>`. */
@RustNonExhaustive
parcelable PermissionInfo {
    /** Who gets a permission that they request. */
    @Backing(type="int")
    enum Protection {
        /** Everyone, at install. */
        NORMAL = 0,
        /** Those to whom the owner grants it. */
        DANGEROUS = 1,
        /** Packages with the signer of the one that defines it. */
        SIGNATURE = 2,
    }

    /** The permission's name. */
    String name;
    /** The package that defines it. */
    String packageName;
    /** Who gets it. */
    Protection protection = Protection.NORMAL;
    /** Its `permissionGroup`. */
    @nullable String group;
    /** Text or a resource reference. */
    @nullable String label;
}
