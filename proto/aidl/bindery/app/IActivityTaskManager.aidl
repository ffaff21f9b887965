package bindery.app;

import android.content.ComponentName;
import android.content.Intent;
import android.os.PersistableBundle;

/**
 * Tasks, published as "activity_task". An app needs no permission for the tasks that it began. A
 * `token` must be that of an activity in the caller's process.
 */
interface IActivityTaskManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "activity_task";

    /** Where an activity is. */
    @RustNonExhaustive
    parcelable ActivityPlace {
        int taskId;
        boolean isTaskRoot;
        /** The activity that will get its result. */
        @nullable ComponentName callingActivity;
    }

    /** Front to back. Other apps' tasks are listed only with REAL_GET_TASKS. */
    RecentTaskInfo[] getRecentTasks(int maxNum);
    /** False if there is no such task. Another app's takes REORDER_TASKS. */
    boolean moveTaskToFront(int taskId);

    /** Null if the activity is gone. */
    @nullable ActivityPlace getActivityPlace(IBinder token);
    /** True if the system has dealt with "back", and false if the activity should finish. */
    boolean onBackPressed(IBinder token);
    /** Finishes the activity, and those right below it that have its affinity. */
    void finishActivityAffinity(IBinder token);
    /** Finishes the activities that this one has started for a result, under this code. */
    void finishSubActivity(IBinder token, int requestCode);
    /** Finishes the activity, and if it is the root removes its task. */
    void finishAndRemoveTask(IBinder token, int resultCode, in @nullable Intent resultData);
    /** Goes back to the activity that `intent` names. If that is not below, only finishes. */
    boolean navigateUpTo(IBinder token, in Intent intent);

    /** What an activity with `persistAcrossReboots` has saved. It comes before activityStopped. */
    @RustDefault
    void savePersistentState(IBinder token, in PersistableBundle state);
}
