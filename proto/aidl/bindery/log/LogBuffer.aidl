package bindery.log;

/** The logs, each with a bound of its own. */
enum LogBuffer {
    /** What apps and the system print and log. */
    MAIN,
    /** Reports of crashes. */
    CRASH,
    /** Each callback that the framework makes into a component. */
    LIFECYCLE,
}
