package bindery.app;

/** What sending a PendingIntent does. */
@Backing(type="int")
enum PendingIntentKind {
    BROADCAST = 1,
    ACTIVITY = 2,
    SERVICE = 4,
    FOREGROUND_SERVICE = 5,
}
