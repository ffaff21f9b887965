package bindery.content.pm;

import android.app.PendingIntent;

/**
 * Installs by apps, published as "package_installer". It is for the device owner and for apps with
 * INSTALL_PACKAGES or DELETE_PACKAGES. A session is its maker's alone. One that has not been
 * committed ends with the process that made it.
 */
interface IPackageInstaller {
    /** The name in the service manager. */
    const String SERVICE_NAME = "package_installer";
    /** An int extra for a status receiver: an InstallStatus. */
    const String EXTRA_STATUS = "android.content.pm.extra.STATUS";
    /** A string extra for a status receiver. */
    const String EXTRA_STATUS_MESSAGE = "android.content.pm.extra.STATUS_MESSAGE";
    /** An int extra for a status receiver. */
    const String EXTRA_SESSION_ID = "android.content.pm.extra.SESSION_ID";
    /** A string extra for a status receiver: the first of the packages. */
    const String EXTRA_PACKAGE_NAME = "android.content.pm.extra.PACKAGE_NAME";
    /** An extra for a status receiver: all of the packages, as an array of strings. */
    const String EXTRA_PACKAGE_NAMES = "bindery.extra.PACKAGE_NAMES";

    /** Gives the new session's id. */
    int createSession(in SessionParams params);
    /** Gives the stream that the zip is written to, once. It is closed if it fails. */
    ParcelFileDescriptor openWrite(int sessionId);
    /** For a writer that knows better than the size does how far it is, from 0 to 1. */
    void setStagingProgress(int sessionId, float progress);
    /** Makes a session a part of a multi-package one, with which it is committed or abandoned. */
    void addChildSessionId(int sessionId, int childSessionId);
    /** Installs what has been written, and later sends the mutable `statusReceiver`. */
    void commit(int sessionId, in PendingIntent statusReceiver);
    /** Installs what has been written, and returns when that has ended. */
    InstallOutcome commitAndWait(int sessionId);
    /** Ends a session that has not been committed, and deletes what was written. */
    void abandonSession(int sessionId);
    /** The caller's sessions. */
    SessionInfo[] getMySessions();
    /** Returns once the session's progress is another than `known`. Null once it has ended. */
    @nullable SessionInfo awaitProgress(int sessionId, float known);

    /** Takes a package from the caller's user, and later sends the mutable `statusReceiver`. */
    void uninstall(String packageName, in PendingIntent statusReceiver);
    /** Takes a package from the caller's user, and returns when that has ended. */
    InstallOutcome uninstallAndWait(String packageName);
}
