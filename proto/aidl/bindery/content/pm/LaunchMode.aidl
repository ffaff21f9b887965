package bindery.content.pm;

/** How an activity is placed in a task. */
@Backing(type="int")
enum LaunchMode {
    /** A new instance every time. */
    STANDARD = 0,
    /** An instance on top of the task is reused. */
    SINGLE_TOP = 1,
    /** One instance, in the task of its affinity. */
    SINGLE_TASK = 2,
    /** One instance, alone in its task. */
    SINGLE_INSTANCE = 3,
    /** Only ever the root of a task. */
    SINGLE_INSTANCE_PER_TASK = 4,
}
