package bindery.app;

/** What the device owner has decided about one dangerous permission of one app. */
@Backing(type="int")
enum PermissionGrantState {
    /** It stays as it is, and the app may ask for it again. */
    DEFAULT = 0,
    /** It is granted. */
    GRANTED = 1,
    /** It is revoked, and the app's requests for it are denied. */
    DENIED = 2,
}
