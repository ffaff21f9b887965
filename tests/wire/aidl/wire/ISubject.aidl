package wire;

/** The service under test. The mock peer knows its methods by their places here. */
interface ISubject {
    byte[] echo(in byte[] bytes);
    byte[] zeroes(int len);
    /** Blocks until `resume`. */
    oneway void stall();
    /** Reads all of it. */
    long sum(in SharedBuffer buffer);
    /** Pings it, and gives it back. */
    IBinder bounce(IBinder binder);
    int pid();
    void resume();

    /** Sends 0 to `count` - 1 and drops the sender; or fails, or panics, if `ending` says so. */
    oneway void produce(in StreamSender<int> sender, int count, String ending);
    /** Returns all the items. */
    int[] consume(in StreamReceiver<int> receiver);
    /** Keeps them for as long as the process lives. */
    void keep(in @nullable StreamSender<int> sender, in @nullable StreamReceiver<int> receiver);

    parcelable Ends {
        StreamSender<int> sender;
        StreamReceiver<int> receiver;
    }

    /** A stream whose queue is in the service. */
    Ends open(int capacity);

    /** Takes `count` items, and keeps the receiver for as long as the process lives. */
    int[] takeAndKeep(in StreamReceiver<int> receiver, int count);
    /** Sends 0 to `count` - 1, and keeps the sender likewise. */
    void sendAndKeep(in StreamSender<int> sender, int count);

    /** The service's own topic, whose publisher waits. */
    Topic<int> topic();
    void publish(int count);
    /** Subscribes, takes nothing, and keeps the subscription. */
    void subscribe(in Topic<int> topic, int capacity, boolean waits);
    /** Takes the events of the last subscription up to `last`, and then gives how many it missed. */
    int[] eventsUpTo(int last);

    /** Asks it for its extension. */
    boolean hasExtension(IBinder binder);
}
