package bindery.app;

/** A notification that is shown, with what the system knows of it. */
@RustNonExhaustive
parcelable StatusBarNotification {
    NotificationKey key;
    int uid;
    /** When it was last posted, in milliseconds since 1970. */
    long postTimeMillis;
    /** That of its channel. */
    NotificationChannel.Importance importance = NotificationChannel.Importance.DEFAULT;
    Notification notification;
}
