package bindery.backup;

/** Backs apps up and restores them, one at a time. It is published as "backup". */
interface IBackupManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "backup";

    /** Asks for a key/value backup a little later. An app may name only its own package. */
    void dataChanged(String packageName, int user);

    /** For the owner. Unless it is `incremental`, the agent is told that nothing is stored. */
    BackupResult backUp(String packageName, boolean incremental, int user);
    /** For the owner. It ends the package's processes, before and after. */
    BackupResult restore(String packageName, int user);
    /** For the owner: deletes a stored backup. False if there was none. */
    boolean wipe(String packageName, int user);
    /** For the owner: the packages that have a stored backup, installed or not. */
    String[] getBackedUpPackages(int user);
    /** For the owner: the packages whose data has changed since their last backup. */
    String[] getChangedPackages(int user);

    /** Answers scheduleCreateBackupAgent, with null if the agent could not be created. */
    void agentConnected(@nullable IBackupAgent agent);
    /** Answers `IBackupAgent.transfer`. */
    void opComplete(in BackupResult result);
    /** Answers scheduleDestroyBackupAgent. */
    void agentDisconnected();
}
