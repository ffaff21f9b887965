package example;

/** A number that all clients share. */
interface ICounter {
    /** Returns the new total. */
    long add(int amount);
}
