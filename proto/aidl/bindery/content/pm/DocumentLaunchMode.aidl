package bindery.content.pm;

/** Whether an activity opens documents, each in a task of its own. */
@Backing(type="int")
enum DocumentLaunchMode {
    /** Only if the intent asks for that. */
    NONE = 0,
    /** In the task that has the intent's data already, if there is one. */
    INTO_EXISTING = 1,
    /** In a new task every time. */
    ALWAYS = 2,
    /** Not even if the intent asks for that. */
    NEVER = 3,
}
