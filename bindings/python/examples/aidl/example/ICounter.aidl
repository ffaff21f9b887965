package example;

/** Keeps a total. */
interface ICounter {
    /** Adds to the total, and returns it. */
    long add(int amount);
    /** Each new total. */
    Topic<long> totals();
}
