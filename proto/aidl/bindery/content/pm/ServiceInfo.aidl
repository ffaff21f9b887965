package bindery.content.pm;

/** A `<service>`. */
@RustNonExhaustive
parcelable ServiceInfo {
    /** What every component has. */
    ComponentInfo component;
    /** Whether it gets a process and a uid of its own, with no permissions. */
    boolean isolatedProcess;
    /** Whether it stops when a task of its package is removed. */
    boolean stopWithTask;
    /** The manifest's words, such as `dataSync`. */
    String[] foregroundServiceTypes;
}
