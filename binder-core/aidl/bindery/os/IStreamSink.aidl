package bindery.os;

/** The sending end of a stream. The stream ends when the last reference to this goes. */
interface IStreamSink {
    /** What became of an item. */
    enum Verdict {
        /** It is queued. */
        QUEUED,
        /** It is queued, and has filled the queue. */
        FILLED,
        /** There is no room for it. */
        FULL,
        /** The stream has ended, or every receiver is gone. */
        CLOSED,
        /** Every receiver is gone, and one of them died. */
        DIED,
    }

    /** Answers at once. */
    Verdict offer(in StreamItem item);

    /** Answers once `offer` would say something else than FULL. It reserves nothing. */
    void awaitRoom();

    /** Ends the stream after the items that are queued. Only the first end counts. */
    void end(in @nullable StreamFailure failure);

    /** Memory through which the caller can send small items without calls, until anybody else sends. */
    ParcelFileDescriptor openLane();

    /** Has the queue look at its lanes. */
    oneway void nudge();
}
