package bindery.backup;

/** An app's backup agent, as the system sees it. */
oneway interface IBackupAgent {
    /**
     * Does what the agent was created for. Answered by `IBackupManager.opComplete`.
     *
     * `input` holds the old state for a backup, and for a restore the data, which `versionCode` of
     * the app wrote. `output` takes the data and then the new state; its size is the quota.
     */
    void transfer(in ParcelFileDescriptor input, in ParcelFileDescriptor output, long versionCode);
}
