package bench;

import android.content.Intent;
import bindery.os.SharedBuffer;

interface IEcho {
    byte[] reflect(in byte[] data);
    SharedBuffer reflectBuffer(in SharedBuffer buffer);
    /** Copies the first eight bytes to the end, which shows that the server sees the memory. */
    void stampBuffer(in SharedBuffer buffer);
    Intent reflectIntent(in Intent intent);
    oneway void tally(in byte[] data);
    /** How many tallies have been served, once that is `expected` or ten seconds have passed. */
    long total(long expected);
    /** Tallies each item, on a thread of its own. */
    void tallyAll(in StreamReceiver<byte[]> items);
    /** The same for a stream of this capacity whose queue is in the server. */
    StreamSender<byte[]> openStream(int capacity);
}
