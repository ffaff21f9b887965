package bindery.app;

import android.content.Intent;

/** What the sender of a PendingIntent adds to it. */
@RustNonExhaustive
parcelable SendRequest {
    /** The result code that a broadcast's receivers find. */
    int code;
    /** Fills what the creator left unset, unless the PendingIntent is immutable. */
    @nullable Intent fillIn;
    /** The type of the data in `fillIn`. */
    @nullable String resolvedType;
    /** Refuses a PendingIntent that does not start an activity. */
    boolean activityOnly;
    /** The token of the sending activity, in whose task an activity is to start. */
    @nullable IBinder source;
    /** Below zero, `source` wants no result. */
    int requestCode = -1;
}
