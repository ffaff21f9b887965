package bindery.content.pm;

/** What of an activity outlasts a boot. */
@Backing(type="int")
enum PersistableMode {
    /** If it is the root of its task, the intent that began the task. */
    ROOT_ONLY = 0,
    /** Nothing. */
    NEVER = 1,
    /** Its intent and its persistent state, if the same goes for all below it in its task. */
    ACROSS_REBOOTS = 2,
}
