package bindery.content.pm;

import android.app.PendingIntent;

/**
 * Rollbacks, published as "rollback". It is for the device owner and for apps with
 * MANAGE_ROLLBACKS. An app with INSTALL_PACKAGES may read all, and change those of its own updates.
 */
interface IRollbackManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "rollback";
    /** The broadcast after a rollback: to its installer, and to those who may manage all. */
    const String ACTION_ROLLBACK_COMMITTED = "android.intent.action.ROLLBACK_COMMITTED";
    /** An int extra for a status receiver: one of the STATUS constants. */
    const String EXTRA_STATUS = "android.content.rollback.extra.STATUS";
    /** A string extra for a status receiver: why it failed. */
    const String EXTRA_STATUS_MESSAGE = "android.content.rollback.extra.STATUS_MESSAGE";
    /** It is done, and on the disk. */
    const int STATUS_SUCCESS = 0;
    /** There is no such rollback, or no longer. */
    const int STATUS_FAILURE_ROLLBACK_UNAVAILABLE = 2;
    /** The earlier version could not be put back. */
    const int STATUS_FAILURE_INSTALL = 3;

    /** Those that can be committed. */
    RollbackInfo[] getAvailableRollbacks();
    /** The last eight of each package, in the order of their times. */
    RollbackInfo[] getRecentlyCommittedRollbacks();
    /** Rolls back, and later sends the mutable `statusReceiver`. */
    void commitRollback(
            int rollbackId, in String[] causePackages, in PendingIntent statusReceiver);
    /** Returns when it is done. A failure has a STATUS constant as its service-specific code. */
    void commitRollbackAndWait(int rollbackId, in String[] causePackages);
    /** Gives up the rollback that the package is a part of, if any, and frees its space. */
    void expireRollbackForPackage(String packageName);
}
