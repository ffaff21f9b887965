package bindery.app;

/** Why a process ended. The values are those of Android's ApplicationExitInfo. */
@Backing(type="int")
enum ExitReason {
    UNKNOWN = 0,
    /** It called `exit`. */
    EXIT_SELF = 1,
    /** A signal from outside the system ended it; the kernel's OOM killer is one sender. */
    SIGNALED = 2,
    /** The system killed it to free memory, or the kernel did in its app's control group. */
    LOW_MEMORY = 3,
    /** A callback failed, or a thread panicked. */
    CRASH = 4,
    /** A fault such as SIGSEGV or SIGABRT ended it. */
    CRASH_NATIVE = 5,
    /** It missed a deadline while it was in the background. */
    ANR = 6,
    /** It could not be started, or did not attach or publish its providers in time. */
    INITIALIZATION_FAILURE = 7,
    /** Its package stored more than it may. */
    EXCESSIVE_RESOURCE_USAGE = 9,
    /** It was force-stopped, or killed on request. */
    USER_REQUESTED = 10,
    /** Its user was stopped. */
    USER_STOPPED = 11,
    /** The system killed it for the reason that the description gives. */
    OTHER = 13,
    /** Its package was updated, disabled or cleared, or lost a permission. */
    PACKAGE_STATE_CHANGE = 15,
}
