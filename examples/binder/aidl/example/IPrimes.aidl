package example;

/** Has more to give than anyone wants. */
interface IPrimes {
    /** Sends the primes in order, for as long as they are taken. */
    void list(in StreamSender<long> primes);
}
