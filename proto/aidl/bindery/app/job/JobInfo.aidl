package bindery.app.job;

import android.content.ComponentName;
import android.os.PersistableBundle;

/** Work for one of the app's job services, and when it may run. */
@RustNonExhaustive
parcelable JobInfo {
    /** How the wait before a job is tried again grows. */
    @Backing(type="int")
    enum BackoffPolicy {
        /** By the initial wait each time. */
        LINEAR = 0,
        /** It doubles. */
        EXPONENTIAL = 1,
    }

    /** What a job needs of the network. */
    @Backing(type="int")
    enum NetworkType {
        /** Nothing. */
        NONE = 0,
        /** The machine must have a default route. */
        ANY = 1,
    }

    /** Tells the jobs of one uid apart. */
    int id;
    /** The service that does the work. */
    ComponentName service;
    /** What the service gets with each run. */
    PersistableBundle extras;
    /** It does not run sooner than this. */
    long minLatencyMillis;
    /** It runs after this long even without the network that it needs. Below zero, never. */
    long maxExecutionDelayMillis = -1;
    /** Above zero, it runs once in each period of this length. */
    long intervalMillis;
    /** The part at the end of each period in which it runs. */
    long flexMillis;
    /** The wait before it is tried a second time. */
    long initialBackoffMillis = 30000;
    /** How that wait grows. */
    BackoffPolicy backoffPolicy = BackoffPolicy.EXPONENTIAL;
    /** What it needs of the network. */
    NetworkType networkType = NetworkType.NONE;
    /** Whether it outlasts a boot. */
    boolean isPersisted;
}
