package example;

interface IClock {
    /** A number that grows by one each millisecond. */
    Topic<long> ticks();
}
