package bindery.hardware;

/** A device or socket that is there now, and that an app may use. */
@RustNonExhaustive
parcelable DeviceInfo {
    /** The path that the owner's pattern matches. It may be a link. */
    String path;
    /** Where that path leads. Two paths of one device have the same. */
    String node;
    /** What it is. */
    DeviceKind kind = DeviceKind.CHARACTER;
    /** False if the app may only read it. */
    boolean writable;
    /** The permission that gives it to the app. None if it is granted to the package. */
    @nullable String permission;
}
