package bindery.os;

/** One thing that has gone wrong on this device. */
@RustNonExhaustive
parcelable DropBoxEntry {
    /** Above that of every earlier entry, also of earlier boots and whatever the clock shows. */
    long id;
    /** Milliseconds since 1970, as the clock showed them. It may have been wrong. */
    long timeMillis;
    /** `crash`, `anr`, `rollback` or `system`. */
    String tag;
    /** The package that it is about, or `android` for the system. */
    String packageName;
    /** The report, for people. */
    String text;
    /** How many earlier entries of this tag and package came too fast, and were not kept. */
    long droppedCount;
}
