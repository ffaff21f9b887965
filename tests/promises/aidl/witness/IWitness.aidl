package witness;

/** A method for each way in which data travels. */
interface IWitness {
    /** Who this is. */
    String name();
    /** Calls back for the other's name. */
    String ask(IWitness other);
    /** The same bytes, from last to first. */
    byte[] reverse(in byte[] bytes);
    /** Fills the array with its indexes. */
    void count(out int[] numbers);
    /** Streams the numbers below the limit. */
    oneway void list(int limit, in StreamSender<int> numbers);
    /** The text in a pipe. */
    String drain(in ParcelFileDescriptor pipe);
    /** The bytes in shared memory. */
    byte[] copy(in SharedBuffer buffer);
    /** Fails with this code. */
    void refuse(int code);
}
