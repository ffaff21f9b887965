package bindery.os;

/** The names of a system's services. Every process starts with a reference to it. */
interface IServiceManager {
    /** A process that has joined the system. */
    parcelable ProcessInfo {
        long id;
        int pid;
        int uid;
        /** 0 for an owner, 1 for an app, 2 for an isolated process. */
        int role;
        @nullable String packageName;
        /** A guest has the role 2 and its user's uid here. */
        boolean isGuest;
        int guestUid;
        /** Null for a process that was admitted. */
        @nullable Credentials credentials;
    }

    /** What the kernel said of a process when it connected. */
    parcelable Credentials {
        int gid;
        int[] groups;
        @nullable String securityLabel;
    }

    /** What the system says of a permission. */
    enum Verdict {
        DENIED,
        GRANTED,
        /** Nothing in this system knows of permissions. */
        UNKNOWN,
    }

    /**
     * It replaces a service of that name, and lasts until the service dies. For owners, and for
     * apps and guests that may publish. Those, and under a policy all, replace only their own.
     */
    void addService(String name, IBinder service, boolean allowIsolated);
    /** For whoever could replace it. Returns whether there was such a service. */
    boolean removeService(String name);
    /** Answers at once. */
    @nullable IBinder checkService(String name);
    /** Sorted. */
    String[] listServices();
    /** Reports the present service, if any, and each change, until unwatch or the watcher's death. */
    void watch(String name, IServiceWatcher watcher);
    /** Ends a watch. */
    oneway void unwatch(IServiceWatcher watcher);
    /** For owners alone. */
    ProcessInfo[] listProcesses();
    /** Whether an app holds a permission. */
    Verdict checkPermission(String permission, int uid);
    /**
     * Answers once the name has a service other than `dead`, and starts one if the name is
     * declared. Until then it counts as a watch.
     */
    IBinder waitForService(String name, @nullable IBinder dead);
    /** Whether waitForService would start a service for this name. */
    boolean isDeclared(String name);
}
