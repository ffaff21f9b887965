package bindery.permission;

/** Asking for dangerous permissions while an app runs, published as "permissionmgr". */
interface IPermissionManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "permissionmgr";
    /** The action of the activity that asks the user, and the `resultWho` of its answer. */
    const String ACTION_REQUEST_PERMISSIONS = "android.content.pm.action.REQUEST_PERMISSIONS";
    /** The owner grants it to the package whose activity is to ask. */
    const String DIALOG_PERMISSION = "android.permission.GRANT_RUNTIME_PERMISSIONS";
    /** A String extra: the package that wants the permissions. */
    const String EXTRA_PACKAGE_NAME = "android.intent.extra.PACKAGE_NAME";
    /** A String[] extra: all that it has asked for. The activity's result must have it too. */
    const String EXTRA_NAMES = "android.content.pm.extra.REQUEST_PERMISSIONS_NAMES";
    /** A String[] extra: those of them that the user is to decide. */
    const String EXTRA_UNDECIDED = "bindery.permission.extra.UNDECIDED";

    /** Asks for the caller's activity, which gets a result with this request code. */
    void requestPermissions(IBinder activity, in String[] permissions, int requestCode);
    /** Whether the user has denied it to the caller, and would be asked again. */
    boolean shouldShowRequestPermissionRationale(String permission);
    /** Stores the user's answer for a package of the caller's user. Needs DIALOG_PERMISSION. */
    void setUserDecision(String packageName, String permission, boolean granted);
}
