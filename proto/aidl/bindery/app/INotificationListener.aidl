package bindery.app;

/** Hears of the notifications of all apps. */
oneway interface INotificationListener {
    /** It is new, has changed, or was there when the listener registered. */
    void onNotificationPosted(in StatusBarNotification notification);
    /** It is no longer shown. */
    void onNotificationRemoved(in NotificationKey key, RemovalReason reason);
}
