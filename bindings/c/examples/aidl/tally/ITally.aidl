package tally;

interface ITally {
    const int NOT_POSITIVE = 1;

    /** Returns the new total. */
    long add(int amount);

    /** Each new total. */
    Topic<long> totals();
}
