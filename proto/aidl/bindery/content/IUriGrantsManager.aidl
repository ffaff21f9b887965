package bindery.content;

import android.net.Uri;

/**
 * Access to single URIs of a provider, published as "uri_grants". `modeFlags` are the GRANT_ flags
 * of an intent. `user` is whose provider is meant, if the URI does not say.
 */
interface IUriGrantsManager {
    const String SERVICE_NAME = "uri_grants";

    /** Gives a package of the caller's user access until it is revoked. */
    void grantUriPermission(String toPackage, in Uri uri, int modeFlags, int user);
    /** Takes back the grants of `uri` and of all below it, from one package or from all. */
    void revokeUriPermission(@nullable String fromPackage, in Uri uri, int modeFlags, int user);
    /** Whether `uid` has been granted all of the modes. The provider's permissions do not count. */
    boolean checkUriPermission(in Uri uri, int uid, int modeFlags, int user);
    /** Keeps across reboots a grant that was offered to the caller as persistable. */
    void takePersistableUriPermission(in Uri uri, int modeFlags, int user);
    /** Undoes takePersistableUriPermission. */
    void releasePersistableUriPermission(in Uri uri, int modeFlags, int user);
    /** What the caller has taken. */
    UriPermission[] getPersistedUriPermissions();
}
