package bindery.app;

import android.content.ComponentName;

/** The client's end of its bindings. */
oneway interface IServiceConnection {
    /** `service` is set for CONNECTED alone. */
    void connected(in ComponentName name, ConnectionEvent event, @nullable IBinder service);
}
