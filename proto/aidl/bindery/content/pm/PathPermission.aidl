package bindery.content.pm;

/** A `<path-permission>`: what opens a part of a provider. */
@RustNonExhaustive
parcelable PathPermission {
    /** The paths that it is about. */
    PatternMatcher path;
    /** What lets a caller read them. */
    @nullable String readPermission;
    /** What lets a caller write them. */
    @nullable String writePermission;
}
