package bindery.app;

/**
 * The notification manager, published as "notification". A `callingPackage` only chooses among the
 * packages of the caller's uid, and is checked. The owner's plain programs post as "android".
 */
interface INotificationManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "notification";
    /** What an app needs to listen, click and dismiss. */
    const String ACCESS_NOTIFICATIONS = "android.permission.ACCESS_NOTIFICATIONS";

    /** Of a channel that exists, changes the texts, and may lower the importance. */
    void createNotificationChannel(@nullable String callingPackage, in NotificationChannel channel);
    /** Removes its notifications too. */
    void deleteNotificationChannel(@nullable String callingPackage, String channelId);
    /** The caller's channels, by id. */
    NotificationChannel[] getNotificationChannels(@nullable String callingPackage);
    /** Whether the caller has the permission to post, or needs none. */
    boolean areNotificationsEnabled(@nullable String callingPackage);

    /** Posts or replaces a notification. False if the user does not want to see it. */
    boolean enqueueNotification(
            @nullable String callingPackage, @nullable String tag, int id,
            in Notification notification);
    /** Leaves that of a foreground service. */
    void cancelNotification(@nullable String callingPackage, @nullable String tag, int id);
    /** Leaves those of foreground services. */
    void cancelAllNotifications(@nullable String callingPackage);
    /** The caller's own notifications. */
    StatusBarNotification[] getActiveNotifications(@nullable String callingPackage);

    /** The listener first hears of each notification that is shown. */
    void registerListener(INotificationListener listener);
    /** Does nothing if it is not registered. */
    void unregisterListener(INotificationListener listener);
    /** Sends the content intent. False if the notification is gone. */
    boolean clickNotification(in NotificationKey key);
    /** Removes it and sends the delete intent. False if it is gone, or is ongoing. */
    boolean dismissNotification(in NotificationKey key);

    /** For the owner: sets a channel's importance, which its app can then no longer change. */
    void setChannelImportance(
            String packageName, int user, String channelId,
            NotificationChannel.Importance importance);
    /** The notifications, channels and listeners, as JSON. */
    String dump();
}
