package bindery.content;

import android.content.Intent;

/** One broadcast on its way to one receiver. */
@RustNonExhaustive
parcelable BroadcastDelivery {
    /** What to pass to finishReceiver; 0 if the activity manager does not wait for it. */
    long id;
    Intent intent;
    BroadcastResult result;
    boolean ordered;
    /** A sticky broadcast that was sent before the receiver was registered. */
    boolean initialSticky;
    int sendingUser;
}
