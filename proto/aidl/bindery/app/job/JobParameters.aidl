package bindery.app.job;

import android.os.PersistableBundle;

/** One run of a job. */
@RustNonExhaustive
parcelable JobParameters {
    /** Why a job is told to stop. */
    @Backing(type="int")
    enum StopReason {
        /** It has not been. */
        UNDEFINED = 0,
        /** Its app has cancelled it, or scheduled another with its id. */
        CANCELLED_BY_APP = 1,
        /** It has run for as long as any job may. */
        TIMEOUT = 3,
        /** It has had its turn, and other jobs wait. */
        DEVICE_STATE = 4,
        /** The network that it needs has gone. */
        CONSTRAINT_CONNECTIVITY = 7,
        /** The system's owner has cancelled it. */
        USER = 13,
    }

    /** The id that it was scheduled with. */
    int jobId;
    /** The extras that it was scheduled with. */
    PersistableBundle extras;
    /** Whether its deadline has passed, so that it may be running without a network. */
    boolean isOverrideDeadlineExpired;
    /** In onStopJob, why. */
    StopReason stopReason = StopReason.UNDEFINED;
    /** Tells this run from all others, so that a late answer ends no later one. */
    long runId;
}
