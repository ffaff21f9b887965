package bindery.app;

import android.content.ComponentName;
import android.content.Intent;

/** A task that the user can return to. */
@RustNonExhaustive
parcelable RecentTaskInfo {
    /** Its number, as `dumpsys` shows it. */
    int taskId;
    /** The intent that began it, without extras. */
    Intent baseIntent;
    /** Its root. */
    ComponentName baseActivity;
    /** The activity that it shows. */
    ComponentName topActivity;
    /** How many of its activities are not finishing. */
    int numActivities;
}
