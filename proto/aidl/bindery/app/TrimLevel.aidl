package bindery.app;

/** How urgently a process should give memory back. The values are Android's. */
@Backing(type="int")
enum TrimLevel {
    /** The process is in use, and memory is getting short. */
    RUNNING_MODERATE = 5,
    /** The process is in use, and others are being killed for memory. */
    RUNNING_LOW = 10,
    /** The process is in use, and no cached process is left to kill. */
    RUNNING_CRITICAL = 15,
    /** None of its activities is visible any more. */
    UI_HIDDEN = 20,
    /** The process is in the background, and memory is getting short. */
    BACKGROUND = 40,
    /** The process is in the background, and others like it are being killed. */
    MODERATE = 60,
    /** The process is among the next to be killed. */
    COMPLETE = 80,
}
