package bindery.app;

import android.app.PendingIntent;

/** The alarm manager, published as "alarm". A PendingIntent has at most one alarm. */
interface IAlarmManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "alarm";
    /** An int extra: how many times a repeating alarm has come due since it was last sent. */
    const String EXTRA_ALARM_COUNT = "android.intent.extra.ALARM_COUNT";

    /** What an alarm's time is measured by. */
    @Backing(type="int")
    enum Clock {
        /** Milliseconds since 1970. It follows changes to the machine's time. */
        RTC = 1,
        /** Milliseconds since the machine started, sleep included. */
        ELAPSED_REALTIME = 3,
    }

    /** Sends `operation` at that time, and with an interval above zero again and again. */
    void set(
            @nullable String callingPackage, Clock clock, long triggerAtMillis,
            long intervalMillis, in PendingIntent operation);
    /** False if `operation` has no alarm. */
    boolean remove(in PendingIntent operation);
    /** The alarms that are set, as JSON. */
    String dump();
}
