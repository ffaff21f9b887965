package bindery.content.pm;

import android.os.Bundle;

/** A package's `<application>`, as installed for one user. */
@RustNonExhaustive
parcelable ApplicationInfo {
    /** The package's name. */
    String packageName;
    /** The full name of its Application class. */
    @nullable String className;
    /** The process of those components that name none. */
    String processName;
    /** The user times 100,000, plus the app id. */
    int uid;
    /** Text or a resource reference, as the manifest has it. */
    @nullable String label;
    /** A resource reference. */
    @nullable String icon;
    /** A resource reference. */
    @nullable String theme;
    /** What guards those components that name no permission. */
    @nullable String permission;
    /** The full name of its AppComponentFactory class. */
    @nullable String appComponentFactory;
    /** The full name of its BackupAgent class. */
    @nullable String backupAgent;
    /** Whether its data may be backed up. */
    boolean allowBackup = true;
    /** Whether its agent backs up files, not keys and values. */
    boolean fullBackupOnly;
    /** Whether it is started at boot and after every death. */
    boolean persistent;
    /** Whether the manifest calls it debuggable. */
    boolean debuggable;
    /** What the manifest says, unless `setApplicationEnabledSetting` overrides it. */
    boolean enabled = true;
    /** Whether the system's stand-ins take the place of its components. */
    boolean standIn;
    /** The oldest API level that it runs on. */
    int minSdkVersion = 1;
    /** The API level that it was written for. */
    int targetSdkVersion = 1;
    /** The manifest's `versionCode`. */
    long versionCode;
    /** The folder of its manifest, `res/` and `assets/`. Every update has a new one. */
    String codeDir;
    /** The program that its processes run. Programs with the same content have the same path. */
    String executable;
    /** The folder of this user's data. */
    String dataDir;
    /** Its `<meta-data>`. */
    Bundle metaData;
    /** Whether its activities are lost with their process, which is therefore killed late. */
    boolean cantSaveState;
    /** Whether it takes a backup that a later version of it has made. */
    boolean restoreAnyVersion;
}
