package bindery.app.job;

/** The job scheduler, published as "jobscheduler". A job is known by its app's uid and its id. */
interface IJobScheduler {
    /** The name in the service manager. */
    const String SERVICE_NAME = "jobscheduler";
    /** What a job service must ask of its callers. No app can hold it. */
    const String PERMISSION_BIND = "android.permission.BIND_JOB_SERVICE";

    /** Replaces the caller's job of that id, which is stopped if it runs. */
    void schedule(in JobInfo job);
    /** False if the caller has no such job. */
    boolean cancel(int jobId);
    /** Cancels all of the caller's jobs. */
    void cancelAll();
    /** The caller's jobs, running or not, with their times as the system has raised them. */
    JobInfo[] getAllPendingJobs();
    /** One of those. */
    @nullable JobInfo getPendingJob(int jobId);

    /** What onStartJob returned. */
    void acknowledgeStartMessage(long runId, boolean ongoing);
    /** What onStopJob returned. */
    void acknowledgeStopMessage(long runId, boolean reschedule);
    /** The work is over. With `reschedule` it has failed, and is tried again. */
    void jobFinished(long runId, boolean reschedule);

    /**
     * For the owner: runs a job though its time has not come, and with `force` also without the
     * network that it needs.
     */
    void runJob(String packageName, int user, int jobId, boolean force);
    /** For the owner: stops a package's running jobs, or one, as if out of time. How many. */
    int timeOutJobs(String packageName, int user, boolean matchJobId, int jobId);
    /** For the owner: cancels a package's jobs, or one. How many. */
    int cancelJobs(String packageName, int user, boolean matchJobId, int jobId);
}
