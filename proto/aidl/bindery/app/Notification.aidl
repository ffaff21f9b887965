package bindery.app;

import android.app.PendingIntent;
import android.os.Bundle;

/** Something that an app wants the user to know. */
@RustNonExhaustive
parcelable Notification {
    /** It stands for work under way, and the user cannot dismiss it. */
    const int FLAG_ONGOING_EVENT = 0x02;
    /** A click removes it. */
    const int FLAG_AUTO_CANCEL = 0x10;
    /** Set by the system while a foreground service shows it. */
    const int FLAG_FOREGROUND_SERVICE = 0x40;

    /** A button. */
    @RustNonExhaustive
    parcelable Action {
        String title;
        PendingIntent intent;
    }

    String channelId;
    String title;
    String text;
    int flags;
    /** Sent when the user clicks it. */
    @nullable PendingIntent contentIntent;
    /** Sent when the user dismisses it. */
    @nullable PendingIntent deleteIntent;
    Action[] actions;
    /** Above zero, it is removed this long after it was last posted. */
    long timeoutMillis;
    /** Anything else that listeners should have. */
    Bundle extras;
    /** A reference such as `@drawable/bell`, to a resource of the app that posts it. */
    @nullable String smallIcon;
}
