package bindery.app;

/** The processes of apps: why they ended, and the memory that they take. */
interface IProcessManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "process";

    /**
     * The latest ends of a package's processes, or of all packages', newest first. Another uid's
     * take the permission DUMP.
     */
    ApplicationExitInfo[] getHistoricalProcessExitReasons(@nullable String packageName, int user);
    /**
     * Has a process crash on its main thread, and returns once it is gone. `process` is a pid, the
     * name of a process or that of a package. For the owner.
     */
    void crashApplication(String process, int user);
    /** Has a process's components get onTrimMemory. `process` is as above. For the owner. */
    void setProcessMemoryTrimLevel(String process, int user, TrimLevel level);
    /** Measures the memory of every process of the system, and gives it as JSON. */
    String dumpMemory();
    /**
     * Runs a package's executable in a sandbox, and says what would keep a component from starting:
     * a class that it lacks, or that it is no app. For the owner.
     */
    String[] checkExecutable(String packageName, int user);
    /**
     * The next process of this name is for debugging, and so gets no ANR. With `waitForDebugger` it
     * runs none of its components until a debugger has attached. With `persistent` that holds for
     * every later one too. A null name undoes it. For the owner.
     */
    @RustDefault
    void setDebugApp(@nullable String processName, boolean waitForDebugger, boolean persistent);
    /**
     * The socket of a new connection with the caller's identity, for a process of a wrapped program.
     * It counts for the app until it is closed. For a host.
     */
    @RustDefault
    ParcelFileDescriptor admitProgram(IProgramHost host);
    /** What the caller's connection was admitted with. */
    @RustDefault
    IProgramHost getProgramHost();
}
