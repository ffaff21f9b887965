package bindery.app;

/** How the sending of a PendingIntent went. */
@Backing(type="int")
enum SendResult {
    SENT = 0,
    /** It has been cancelled, or never was a PendingIntent. */
    CANCELED = 1,
    /** Its creator may not do this, or there is no such component. The log says which. */
    UNDELIVERED = 2,
}
