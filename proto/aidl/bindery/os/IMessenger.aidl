package bindery.os;

import android.os.Bundle;

/** Takes messages for a handler in another process. */
oneway interface IMessenger {
    /** What the numbers and the data mean is for the two sides to agree. */
    void send(int what, int arg1, int arg2, in Bundle data, @nullable IBinder replyTo);
}
