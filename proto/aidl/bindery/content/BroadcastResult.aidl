package bindery.content;

import android.os.Bundle;

/** What the receivers of an ordered broadcast hand on to each other. */
@RustNonExhaustive
parcelable BroadcastResult {
    int code = -1;
    @nullable String data;
    @nullable Bundle extras;
    /** Skips the remaining receivers. */
    boolean aborted;
}
