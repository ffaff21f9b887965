package bindery.app;

import android.app.PendingIntent;
import android.content.ComponentName;
import android.content.Intent;
import android.content.IntentFilter;
import android.net.Uri;
import android.os.Bundle;
import bindery.content.BroadcastResult;
import bindery.content.Configuration;
import bindery.content.IContentObserver;
import bindery.content.IContentProvider;
import bindery.content.IIntentReceiver;
import bindery.content.pm.ProviderInfo;

/**
 * The activity manager, published as "activity". It knows its caller from Binder. A
 * `callingPackage` only chooses among the packages of the caller's uid, and is checked.
 */
interface IActivityManager {
    /** The name in the service manager. */
    const String SERVICE_NAME = "activity";
    /** As a user: every running user. */
    const int USER_ALL = -1;
    /** As a user: the one in the foreground. */
    const int USER_CURRENT = -2;

    /** How a start of an activity went. A refusal for lack of permission is an exception. */
    @Backing(type="int")
    enum StartResult {
        SUCCESS = 0,
        TASK_TO_FRONT = 2,
        DELIVERED_TO_TOP = 3,
        INTENT_NOT_RESOLVED = -1,
        CLASS_NOT_FOUND = -2,
        FORWARD_AND_REQUEST_CONFLICT = -3,
        NOT_CURRENT_USER_ACTIVITY = -8,
        /** For the system's owner. Apps get the code above, which all of them take calmly. */
        LOCK_TASK_MODE_VIOLATION = 101,
    }

    /** A start of an activity. */
    @RustNonExhaustive
    parcelable StartRequest {
        @nullable String callingPackage;
        Intent intent;
        @nullable String resolvedType;
        /** The token of the calling activity. */
        @nullable IBinder source;
        /** Below zero, no result is wanted. */
        int requestCode = -1;
    }

    /** A start, once the activity is idle or has gone. */
    @RustNonExhaustive
    parcelable WaitResult {
        StartResult result = StartResult.SUCCESS;
        @nullable ComponentName activity;
        /** False if it finished or was sent back first. */
        boolean shown;
        long thisTimeNanos;
        long totalTimeNanos;
    }

    /** A broadcast to send. */
    @RustNonExhaustive
    parcelable BroadcastRequest {
        @nullable String callingPackage;
        Intent intent;
        @nullable String resolvedType;
        /** What a receiver must hold. */
        @nullable String receiverPermission;
        boolean ordered;
        boolean sticky;
        /** Where an ordered broadcast's result starts. */
        BroadcastResult initialResult;
        /** Runs last, with the final result. */
        @nullable IIntentReceiver resultTo;
    }

    /** A provider that is ready for calls. */
    @RustNonExhaustive
    parcelable ProviderHolder {
        ProviderInfo info;
        IContentProvider provider;
    }

    /** The contexts that are alive in one process. */
    @RustNonExhaustive
    parcelable ContextCounts {
        int applications;
        int activities;
        int services;
        int contextImpls;
        int total;
        int leaked;
    }

    /** A new process's first call. Answered by bindApplication. */
    void attachApplication(IApplicationThread thread);
    /** The process is about to exit because a callback failed or a thread panicked. */
    void handleApplicationCrash(String message);
    /** Answers scheduleIdleCheck. */
    void idleCheckDone(long serial);
    /** Answers countContexts. */
    void reportContexts(long serial, in ContextCounts counts);

    /** Starts an activity as the caller's own user. */
    StartResult startActivity(in StartRequest request);
    /** Starts an activity. */
    StartResult startActivityAsUser(in StartRequest request, int user);
    /** Starts an activity and waits for it. Fails if its process crashes or it takes too long. */
    WaitResult startActivityAndWait(in StartRequest request, int user);
    /** False if it was already finishing. */
    boolean finishActivity(IBinder token, int resultCode, in @nullable Intent resultData);
    /** Sends the activity's task behind all others. False if the activity is gone. */
    boolean moveTaskToBack(IBinder token);
    /** Finishes all activities of a task. False if there is no such task. */
    boolean removeTask(int taskId);
    /** onResume has run and the main thread has nothing left to do. */
    void activityIdle(IBinder token);
    /** onPause has run. */
    void activityPaused(IBinder token);
    /** onStop has run. */
    void activityStopped(IBinder token, in @nullable Bundle savedState);
    /** onDestroy has run. */
    void activityDestroyed(IBinder token);

    /** Null if there is no such service. */
    @nullable ComponentName startService(
            @nullable String callingPackage, in Intent intent, @nullable String resolvedType,
            int user);
    /** False if it was not running. */
    boolean stopService(in Intent intent, @nullable String resolvedType, int user);
    /** A service stops itself; a `startId` below zero stands for the latest. */
    boolean stopServiceToken(IBinder token, int startId);
    /** False if there is no such service. `activity` is the token of an activity that binds. */
    boolean bindService(
            @nullable String callingPackage, @nullable IBinder activity, in Intent intent,
            @nullable String resolvedType, IServiceConnection connection, int flags, int user);
    /** Ends every binding of the connection. False if it has none. */
    boolean unbindService(IServiceConnection connection);
    /** What onBind returned. */
    void publishService(IBinder token, in Intent intent, @nullable IBinder service);
    /** What onUnbind returned. */
    void unbindFinished(IBinder token, in Intent intent, boolean wantsRebind);
    /** A callback has returned. `startId` is 0 unless it was onStartCommand, which gave `mode`. */
    void serviceDoneExecuting(IBinder token, int startId, int mode);

    /** Returns a sticky broadcast that matches. Without a receiver, does no more than that. */
    @nullable Intent registerReceiver(
            @nullable String callingPackage, @nullable IIntentReceiver receiver,
            in IntentFilter filter, @nullable String senderPermission, boolean exported, int user);
    /** Removes all of the receiver's filters. */
    void unregisterReceiver(IIntentReceiver receiver);
    /** Returns once the broadcast is queued. */
    void broadcastIntent(in BroadcastRequest request, int user);
    /** Forgets the sticky broadcast that is filter-equal to `intent`. */
    void unbroadcastIntent(in Intent intent, int user);
    /** Lets the broadcast go on to its next receiver. */
    void finishReceiver(long deliveryId, in BroadcastResult result);

    /** Waits for the provider to start. Null if the authority is unknown. */
    @nullable ProviderHolder getContentProvider(String authority, int user);
    /** Undoes one getContentProvider. */
    oneway void releaseContentProvider(IContentProvider provider);
    /** The providers that this process has created. */
    void publishContentProviders(in ProviderHolder[] providers);
    /** Asks to hear of changes to `uri`, and with `descendants` to everything below it. */
    void registerContentObserver(
            in Uri uri, boolean descendants, IContentObserver observer, int user);
    /** Removes the observer from all of its URIs. */
    void unregisterContentObserver(IContentObserver observer);
    /** Tells the observers of `uri`, except `cause` unless it wants to hear of its own changes. */
    void notifyChange(
            in Uri uri, @nullable IContentObserver cause, boolean causeWantsNotice, int user);

    /** Whether `uid` holds the permission. */
    boolean checkPermission(String permission, int uid);
    /** The system's configuration. */
    Configuration getConfiguration();
    /** Relaunches or tells the activities that the change concerns. */
    void updateConfiguration(in Configuration configuration);
    /** Ends all of a package, and returns once its processes are gone. */
    void forceStopPackage(String packageName, int user);
    /** Kills those of a package's processes that the user would not miss. */
    void killBackgroundProcesses(String packageName, int user);
    /**
     * Returns nothing once the system is idle, or else, after the time, what is under way. A
     * service that waits out its restart delay is not under way.
     */
    String[] waitForIdle(long timeoutMillis);
    /** Processes, activities, services, broadcasts, providers, intents or contexts, as JSON. */
    String dump(String section);
    /**
     * Hands `args` and `output` to the newest live instance of an activity or service, and returns
     * at once. False if there is none.
     */
    boolean dumpComponent(
            in ComponentName name, in String[] args, in ParcelFileDescriptor output, int user);
    /** Ends every process, and then the daemon. */
    void shutdown();

    /** Makes a PendingIntent, or finds the equal one. Null only with the flag NO_CREATE. */
    @nullable PendingIntent getIntentSender(in PendingIntentRequest request, int user);
    /** Sends it as its creator. */
    SendResult sendIntentSender(in PendingIntent sender, in SendRequest request);
    /** For its creator only. */
    void cancelIntentSender(in PendingIntent sender);
    /** Null if it has been cancelled. */
    @nullable PendingIntentInfo getInfoForIntentSender(in PendingIntent sender);

    /** Like startService, and the service must then enter the foreground in time. */
    @nullable ComponentName startForegroundService(
            @nullable String callingPackage, in Intent intent, @nullable String resolvedType,
            int user);
    /** A service enters the foreground, and shows the notification while it is there. */
    void startForeground(IBinder token, int id, in Notification notification);
    /** A service leaves the foreground. */
    void stopForeground(IBinder token, boolean removeNotification);

    /** What the process is about to die of, for the record of its end. */
    void reportCrashDetails(String message, String backtrace);

    /** Waits as getContentProvider does and acquires nothing, so a caller may give it up. */
    void awaitContentProvider(String authority, int user);
}
