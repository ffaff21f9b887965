package probe;

/** A closure in some process. */
interface ICallback {
    long call(long value);
}
