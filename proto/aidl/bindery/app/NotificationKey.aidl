package bindery.app;

/** Names a notification. Posting under the same key again replaces it. */
@RustNonExhaustive
parcelable NotificationKey {
    int user;
    String packageName;
    @nullable String tag;
    int id;
}
