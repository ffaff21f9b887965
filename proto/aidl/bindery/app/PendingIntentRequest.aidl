package bindery.app;

import android.content.Intent;

/** A PendingIntent to make, or to find. */
@RustNonExhaustive
parcelable PendingIntentRequest {
    @nullable String callingPackage;
    PendingIntentKind kind = PendingIntentKind.BROADCAST;
    /** Tells it from others that are otherwise equal. */
    int requestCode;
    Intent intent;
    @nullable String resolvedType;
    /** The bits of `PendingIntentFlags`. */
    int flags;
}
