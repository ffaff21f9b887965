package probe;

/** Async handlers that sleep until they are woken. */
interface ISleeper {
    long sleep(long value);
    void sleepWith(in String[] texts, in Map<String, String> names);
    Caller whoCallsAfterSleep();
    void panicAfterSleep();
    /** Records the value before it sleeps, and the negated value afterwards. */
    oneway void recordAroundSleep(long value);
    long[] recorded();
    /** Calls `sleep` of another this many times at once, and sums the results. */
    long sleepElsewhere(ISleeper other, int calls);
    /** Calls back without holding a thread. */
    long invoke(ICallback callback, long value);

    /** How many handlers are asleep, and have not been dropped. */
    int sleeping();
    /** Wakes those that sleep, and returns how many that were. */
    int wake();
}
