package bindery.app;

/** What any holder may know of a PendingIntent. The intent is not among it. */
@RustNonExhaustive
parcelable PendingIntentInfo {
    PendingIntentKind kind = PendingIntentKind.BROADCAST;
    /** Null for a plain program of the owner's. */
    @nullable String creatorPackage;
    int creatorUid;
    boolean immutable;
}
