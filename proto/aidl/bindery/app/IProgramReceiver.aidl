package bindery.app;

import android.content.Intent;

/** A wrapped program's receiver of broadcasts. */
interface IProgramReceiver {
    /** The broadcast is handled when this returns, and only then does the next one come. */
    void onReceive(in Intent intent);
}
