package bindery.log;

/** How much an entry matters, with Android's values. */
enum LogPriority {
    /** `trace!`. */
    VERBOSE = 2,
    /** `debug!`. */
    DEBUG,
    /** `info!`, standard output and callbacks. */
    INFO,
    /** `warn!` and standard error. */
    WARN,
    /** `error!` and crashes. */
    ERROR,
    /** Above all that is logged through `log` and `tracing`. */
    FATAL,
}
