package bindery.app;

import android.content.ComponentName;
import android.content.ContentValues;
import android.content.Intent;
import android.content.IntentFilter;
import android.net.Uri;
import android.os.Bundle;
import bindery.content.Query;
import bindery.content.Selection;

/**
 * What a host does for one of its wrapped programs, through the Context of that program's component.
 *
 * A binding, a receiver or a cursor lasts until the object that was returned for it is dropped, or the
 * program ends.
 */
interface IProgramHost {
    /** How many bindings, receivers and cursors one program may have together. */
    const int MAX_REGISTRATIONS = 1024;

    /** The intent that the program runs for. It is empty for a service that was restarted with none. */
    Intent getIntent();
    /** Gives the binder that the clients of the program's service get. A program has one. */
    void publish(IBinder service);

    /** `flags` are those of bindService. It is an illegal argument if there is no such service. */
    IBinder bindService(in Intent intent, int flags, IServiceConnection connection);
    /** Returns its name. It is an illegal argument if there is no such service. */
    ComponentName startService(in Intent intent);
    /** False if it was not running. */
    boolean stopService(in Intent intent);
    /** It is an illegal argument if there is no such activity. A service's program starts a new task. */
    void startActivity(in Intent intent);

    /** With a permission, only its holders receive it. */
    void sendBroadcast(in Intent intent, @nullable String permission);
    /** Unless it is exported, it hears only its own app and the system. */
    IBinder registerReceiver(in IntentFilter filter, boolean exported, @nullable String permission,
            IProgramReceiver receiver);

    /** It is an illegal argument, here and below, if no provider has the URI's authority. */
    IProgramCursor query(in Uri uri, in Query query);
    /** Adds a row, and returns its URI. */
    @nullable Uri insert(in Uri uri, in ContentValues values);
    /** Returns how many rows were changed. */
    long update(in Uri uri, in ContentValues values, in Selection selection);
    /** Returns how many rows were removed. */
    long delete(in Uri uri, in Selection selection);
    /** Runs a method of the provider's own. */
    @nullable Bundle call(in Uri uri, String method, @nullable String arg, in @nullable Bundle extras);
}
