package bindery.os;

/** Events for many subscribers. */
interface ITopic {
    /** What an event does that finds a subscriber's queue full. */
    enum Overflow {
        WAIT,
        DROP_OLDEST,
        KEEP_LATEST,
    }

    parcelable Subscribed {
        /** Each item is the event's number, a long, and then the event. */
        IStreamSource events;
        /** The number of the next event. */
        long first;
    }

    /** The subscription lasts while anybody holds its `events`. */
    Subscribed subscribe(int capacity, Overflow overflow);
}
