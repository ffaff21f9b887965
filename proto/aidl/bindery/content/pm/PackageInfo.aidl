package bindery.content.pm;

/** All of a package, as installed for one user. Disabled components are included. */
@RustNonExhaustive
parcelable PackageInfo {
    /** Its name, uid and folders are in here. */
    ApplicationInfo application;
    /** The version for people. */
    @nullable String versionName;
    /** Packages with the same one have the same uid. */
    @nullable String sharedUserId;
    /** Equal for packages of one signer. */
    String signer;
    /** Whether it was never launched, or was force-stopped since. */
    boolean stopped;
    /** Its activities and aliases. */
    ActivityInfo[] activities;
    /** Its services. */
    ServiceInfo[] services;
    /** Its receivers. */
    ReceiverInfo[] receivers;
    /** Its providers. */
    ProviderInfo[] providers;
    /** Its instrumentations. */
    InstrumentationInfo[] instrumentations;
    /** The permissions that it defines. */
    PermissionInfo[] permissions;
    /** The permissions that it asks for. */
    String[] requestedPermissions;
    /** Those of them that it holds. */
    String[] grantedPermissions;
}
