package bindery.os;

/** The receiving end of a stream. The stream closes when the last reference to this goes. */
interface IStreamSource {
    /** What is at the head of the queue. */
    union Next {
        /** Nothing yet. */
        boolean empty;
        StreamItem item;
        boolean ended;
        StreamFailure failure;
        /** Every sender is gone, and one of them died. */
        boolean died;
    }

    /** Answers at once. An item leaves the queue; an end stays. */
    Next take();

    /** Answers once `take` would say something else than `empty`. It takes nothing. */
    void awaitNext();

    /** Puts an item that was taken and not used back at the head. */
    void putBack(in StreamItem item);

    /** Memory through which the caller can take small items without calls, until anybody else takes. */
    ParcelFileDescriptor openLane();

    /** Has the queue look at its lanes. */
    oneway void nudge();
}
