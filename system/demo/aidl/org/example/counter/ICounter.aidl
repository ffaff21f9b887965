package org.example.counter;

/** A count that outlives the process that serves it. */
interface ICounter {
    /** The broadcast that follows each increment. */
    const String ACTION_COUNTED = "org.example.counter.COUNTED";
    /** Its int extra: the new count. */
    const String EXTRA_COUNT = "count";
    /** A row for each increment, with the columns `count` and `pid`. */
    const String HISTORY_URI = "content://org.example.counter.history";

    /** Tells `listener` of each increment, in place of the listener before it. */
    void setListener(ICounterListener listener);
    /** Adds one, and returns the new count. */
    int increment();
}
