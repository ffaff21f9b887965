package probe;

import bindery.os.SharedBuffer;

/** A process that does as the test tells it. */
interface IProbe {
    /** One call of a ring of processes that call each other. */
    parcelable Hop {
        int pid;
        int thread;
    }

    long echo(long value);
    byte[] echoBytes(in byte[] bytes);
    byte[] makeBytes(int length);
    IBinder[] echoBinders(in IBinder[] binders);
    void ignore(in IBinder[] binders);
    void raise(int code, String message);
    oneway void raiseOneway(int code, String message);
    void panic();
    oneway void panicOneway();

    Caller whoCalls();
    oneway void noteCaller();
    @nullable Caller notedCaller();
    /** As seen at first, by a local object, by another thread, when cleared, and when restored. */
    Caller[] whoCallsInSteps();
    Caller askWhoCalls(IProbe other);
    /** The same by a oneway call. It returns only once that has been served. */
    Caller askWhoCallsOneway(IProbe other);
    /** Returns without restoring it. */
    void clearIdentity();
    boolean callerHolds(String permission);

    IThing createThing(long id);
    int liveThings();
    boolean isLocal(IBinder object);
    void keep(int slot, @nullable IBinder object);
    oneway void keepOneway(int slot, IBinder object);
    @nullable IBinder kept(int slot);
    /** Whether the slot holds this very object. */
    boolean keeps(int slot, IBinder object);
    /** Calls the thing in the slot. */
    long callKept(int slot);
    /** Moves what is in the slot to the same slot of another process, by a oneway call. */
    void passOn(int slot, IProbe to);
    /** Keeps a new thing in the slot. */
    void keepNewThing(int slot, long id);
    /** Sends a new thing, a descriptor, a buffer and a large parcel to `blockWith`. */
    oneway void blockOtherWithBaggage(IProbe other);
    void linkToDeath(IBinder object, ICallback recipient);
    void linkPanicToDeath(IBinder object);

    /** A handler passes the gate by reading a byte from it, or its end. */
    void setGate(in ParcelFileDescriptor gate);
    void block();
    oneway void blockOneway();
    void blockWith(IBinder object, in ParcelFileDescriptor fd, in SharedBuffer buffer, in byte[] bytes);
    void blockWithOutArray(out byte[] bytes);
    void blockWithFds(in ParcelFileDescriptor[] fds);
    oneway void blockOnewayWithFds(in ParcelFileDescriptor[] fds);
    /** Passes the gate, and adds the value to the record. */
    void blockAndRecord(long value);
    /** Records the negated value at once, and the value once the caller has stopped waiting. */
    void recordWhenCancelled(long value);
    oneway void record(long value, in byte[] padding);
    long[] recorded();

    /** Expects 0, 1, 2 and so on, one at a time. It raises an exception if `fails`. */
    oneway void count(long number, boolean fails);
    /** How many came as expected. */
    long counted();
    void sendCounts(IProbe to, long from, long until, long failEvery);
    IProbe createProbe();

    long invoke(ICallback callback, long value);
    oneway void invokeOneway(ICallback callback, long value);
    /** Calls back, while the descriptors count against the caller's queue. */
    long invokeWithFds(ICallback callback, in ParcelFileDescriptor[] fds);
    /** Calls the first of the route with the rest of it. Each checks and returns the payload. */
    Hop[] relay(in IProbe[] route, inout byte[] payload);
    /** Asks another for as many bytes as it was sent, and records how many came. */
    oneway void fetchAsMany(IProbe from, in byte[] bytes);
    byte[] makeBytesAfterGate(int length);
    /** Has this many calls to another's `makeBytesAfterGate` under way at once. */
    void fetchAfterGate(IProbe from, int calls, int length);
    void pingAll(in IBinder[] objects);

    /** Writes each descriptor's index to it, as one byte. */
    void writeIndexes(in ParcelFileDescriptor[] fds);
    ParcelFileDescriptor[] openFiles(int count);
    void setNonBlocking(in ParcelFileDescriptor fd);
    void keepFd(in @nullable ParcelFileDescriptor fd);
    /** Opens files until it can open no more, or closes them again. */
    void hoardFds(boolean hoard);
    void limitFds(int limit);

    void keepBuffer(in @nullable SharedBuffer buffer);
    SharedBuffer keptBuffer();
    byte[] readKeptBuffer(int offset, int length);
    void writeKeptBuffer(int offset, in byte[] bytes);
    /** Whether the kept buffer can be borrowed, and whether the kernel lets its file be written. */
    boolean[] keptBufferRights();
    byte[] firstBytes(in SharedBuffer[] buffers);

    void addService(String name, IBinder service);
    @nullable IBinder checkService(String name);
    IBinder waitForService(String name);
    String[] listServices();
    /** Watches the name, publishes under it, and records 1 for each service and 0 for each loss. */
    void watchAndPublish(String name);
    void dumpCaller();

    /** Calls the probe in the slot, and returns how often this process allocated meanwhile. */
    long allocationsWhileCalling(int slot, int calls);
    long allocations();
    long heapBytes();

    ISleeper createSleeper(boolean onThreadPool);
    /** Has this many calls to `sleep` under way at once on one thread, and sums their results. */
    long sleepMany(ISleeper sleeper, int calls);
    void wake(ISleeper sleeper);
    IChurner createChurner();
}
