package bindery.content.pm;

import android.content.ComponentName;
import android.content.Intent;

/**
 * The package manager, published as "package". Any app may look things up for its own user.
 * Changes are for the system's owner, but an app may enable and disable its own components.
 */
interface IPackageManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "package";
    /** A query flag: only filters with the DEFAULT category, as for starting an activity. */
    const int MATCH_DEFAULT_ONLY = 0x10000;
    /** A query flag: disabled components too. */
    const int MATCH_DISABLED_COMPONENTS = 0x200;
    /**
     * The service-specific code of a change that was refused or could not be stored. The message
     * starts with Android's name for the reason, such as `INSTALL_FAILED_ALREADY_EXISTS`.
     */
    const int ERROR_FAILED = 1;

    /** What overrides the manifest's `enabled`. */
    @Backing(type="int")
    enum EnabledState {
        /** Nothing does. */
        DEFAULT = 0,
        /** On. */
        ENABLED = 1,
        /** Off. */
        DISABLED = 2,
    }

    /** What to install, and how. */
    @RustNonExhaustive
    parcelable InstallRequest {
        /** An absolute path: of an app's folder or zip, or of a stand-in's manifest. */
        String path;
        /** Whether the system's stand-ins take the place of the components. */
        boolean standIn;
        /** The package's name, for a manifest that has none. */
        @nullable String packageName;
        /** Whether it may replace an installed version, whose data it keeps. */
        boolean replace;
        /** Whether it may replace a version with a higher `versionCode`. */
        boolean allowDowngrade;
        /** Whether it gets the dangerous permissions that it requests. */
        boolean grantPermissions;
        /** The user who gets it. By default all do. */
        int user = -1;
        /** Whether the version that it replaces is kept, for a rollback. */
        boolean enableRollback;
        /** What that rollback does to the data. */
        RollbackDataPolicy rollbackDataPolicy = RollbackDataPolicy.RESTORE;
    }

    /** An install that succeeded. */
    @RustNonExhaustive
    parcelable InstallResult {
        /** The package's name. */
        String packageName;
        /** What was ignored, and why. */
        String[] warnings;
    }

    /** Null if it is not installed. */
    @nullable PackageInfo getPackageInfo(String packageName, int user);
    /** Null if it is not installed. */
    @nullable ApplicationInfo getApplicationInfo(String packageName, int user);
    /** Every package, by name, the framework's "android" included. */
    ApplicationInfo[] getInstalledApplications(int user);
    /** The names of the packages that have this uid. */
    String[] getPackagesForUid(int uid);

    /** Null if it is unknown or disabled. */
    @nullable ActivityInfo getActivityInfo(in ComponentName name, int user);
    /** Null if it is unknown or disabled. */
    @nullable ServiceInfo getServiceInfo(in ComponentName name, int user);
    /** Null if it is unknown or disabled. */
    @nullable ReceiverInfo getReceiverInfo(in ComponentName name, int user);
    /** Null if it is unknown or disabled. */
    @nullable ProviderInfo getProviderInfo(in ComponentName name, int user);
    /** The enabled provider of an authority. */
    @nullable ProviderInfo resolveContentProvider(String authority, int user);

    /** The activities that match, best first. A null `resolvedType` is the intent's own type. */
    ResolveInfo[] queryIntentActivities(
            in Intent intent, @nullable String resolvedType, int flags, int user);
    /** The services that match, best first. */
    ResolveInfo[] queryIntentServices(
            in Intent intent, @nullable String resolvedType, int flags, int user);
    /** The manifests' receivers that match, in the order of delivery. */
    ResolveInfo[] queryIntentReceivers(
            in Intent intent, @nullable String resolvedType, int flags, int user);

    /** Null if no package defines it. */
    @nullable PermissionInfo getPermissionInfo(String permission);
    /** Whether the package holds the permission. */
    boolean checkPermission(String permission, String packageName, int user);
    /** Grants a dangerous permission that the package requests. */
    void grantRuntimePermission(String packageName, String permission, int user);
    /** Takes a dangerous permission back, and ends the processes that held it. */
    void revokeRuntimePermission(String packageName, String permission, int user);

    /** What overrides the application's `enabled`. */
    EnabledState getApplicationEnabledSetting(String packageName, int user);
    /** Disabling a package ends its processes. */
    void setApplicationEnabledSetting(String packageName, EnabledState state, int user);
    /** What overrides a component's `enabled`. */
    EnabledState getComponentEnabledSetting(in ComponentName name, int user);
    /** Decides what later intents reach. An instance that is running goes on. */
    void setComponentEnabledSetting(in ComponentName name, EnabledState state, int user);

    /** Installs, whole or not at all. */
    InstallResult installPackage(in InstallRequest request);
    /** With `keepData`, a later install by the same signer finds its data and its app id again. */
    void deletePackage(String packageName, boolean keepData);
    /** Stops the package, empties its data folder and takes back what it was granted. */
    void clearApplicationUserData(String packageName, int user);
    /** One package or all of them, as JSON. */
    String dump(@nullable String packageName);

    /** Takes a package from one user. With its last user, this is deletePackage. */
    void deletePackageAsUser(String packageName, boolean keepData, int user);
    /** Gives a user a package that is installed for another. */
    void installExistingPackage(String packageName, int user);
}
