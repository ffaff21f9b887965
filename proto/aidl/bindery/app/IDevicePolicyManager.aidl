package bindery.app;

/**
 * The device owner and lock task mode, published as "device_policy". What a method changes is
 * stored when it returns.
 */
interface IDevicePolicyManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "device_policy";

    /** Broadcast to the app that has just become the device owner. */
    const String ACTION_DEVICE_ADMIN_ENABLED = "android.app.action.DEVICE_ADMIN_ENABLED";
    /** Broadcast to the device owner. */
    const String ACTION_LOCK_TASK_ENTERING = "android.app.action.LOCK_TASK_ENTERING";
    /** Broadcast to the device owner. */
    const String ACTION_LOCK_TASK_EXITING = "android.app.action.LOCK_TASK_EXITING";
    /** A string extra of LOCK_TASK_ENTERING: whose task it is. */
    const String EXTRA_LOCK_TASK_PACKAGE = "android.app.extra.LOCK_TASK_PACKAGE";
    /** Broadcast to registered receivers, such as a bar's: the state or the features are new. */
    const String ACTION_LOCK_TASK_CHANGED = "bindery.action.LOCK_TASK_CHANGED";

    /** Null if there is none. */
    @nullable String getDeviceOwner();
    /** For the system's owner. There must be none yet. */
    void setDeviceOwner(String packageName);
    /** For the system's owner and the device owner. It also resets the rest of the policy. */
    void clearDeviceOwner(String packageName);

    /** The allow-list, sorted. */
    String[] getLockTaskPackages();
    /** For the system's owner and the device owner. A locked task that loses its place ends. */
    void setLockTaskPackages(in String[] packages);
    /** The bits of `LockTaskFeatures`. */
    int getLockTaskFeatures();
    /** For the system's owner and the device owner. */
    void setLockTaskFeatures(int features);

    /** Whether a task is locked. */
    LockTaskState getLockTaskState();
    /** Locks the task of the caller's activity, which must be in front and on the allow-list. */
    void startLockTask(IBinder token);
    /** Ends the mode, if the caller's app has the locked task or is the device owner. */
    void stopLockTask();
    /** For the system's owner: locks any task, in place of the one that is locked. */
    void pinTask(int taskId);

    /** How requests for permissions are answered. */
    PermissionPolicy getPermissionPolicy();
    /** For the system's owner and the device owner. */
    void setPermissionPolicy(PermissionPolicy policy);
    /** For the system's owner and the device owner. The package is that of user 0. */
    void setPermissionGrantState(String packageName, String permission, PermissionGrantState state);
}
