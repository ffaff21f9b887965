package bindery.content.pm;

/** A `<provider>`. */
@RustNonExhaustive
parcelable ProviderInfo {
    /** Access is decided by the two permissions below, not by the one in here. */
    ComponentInfo component;
    /** In the manifest's order. */
    String[] authorities;
    /** What lets a caller read. */
    @nullable String readPermission;
    /** What lets a caller write. */
    @nullable String writePermission;
    /** What opens or closes parts of it. */
    PathPermission[] pathPermissions;
    /** Whether access to its URIs can be granted. */
    boolean grantUriPermissions;
    /** If there are any, only these paths can be granted. */
    PatternMatcher[] uriPermissionPatterns;
    /** Among the providers of a process, the higher is created first. */
    int initOrder;
    /** Whether it may run in its caller's process. */
    boolean multiprocess;
}
