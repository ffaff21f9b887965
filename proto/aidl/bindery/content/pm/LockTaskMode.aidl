package bindery.content.pm;

/** The manifest's `lockTaskMode`, which counts for the activity that begins a task. */
@Backing(type="int")
enum LockTaskMode {
    /** Its task is locked when its app asks for that. */
    NORMAL = 0,
    /** The device owner's task can neither be locked, nor start while another is. */
    NEVER = 1,
    /** The device owner's task is locked as it starts. */
    ALWAYS = 2,
    /** Its task is locked as it starts, if its package is on the allow-list. */
    IF_ALLOWLISTED = 3,
}
