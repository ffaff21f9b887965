package bindery.content;

import android.net.Uri;

/** A grant that its holder has made last across reboots. */
@RustNonExhaustive
parcelable UriPermission {
    /** With `user@` if the provider is another user's. */
    Uri uri;
    boolean read;
    boolean write;
    /** Whether it covers all below the URI. */
    boolean prefix;
    /** When it was last taken, in milliseconds since 1970. */
    long persistedTimeMillis;
}
