package bindery.app;

import android.content.ComponentName;
import android.content.Intent;
import android.net.Uri;
import android.os.Bundle;
import android.os.PersistableBundle;
import bindery.app.job.JobParameters;
import bindery.backup.BackupMode;
import bindery.content.BroadcastDelivery;
import bindery.content.Configuration;
import bindery.content.IClipboardListener;
import bindery.content.IContentObserver;
import bindery.content.IIntentReceiver;
import bindery.content.pm.ActivityInfo;
import bindery.content.pm.ApplicationInfo;
import bindery.content.pm.ProviderInfo;
import bindery.content.pm.ReceiverInfo;
import bindery.content.pm.ServiceInfo;
import bindery.view.EditorInfo;
import bindery.view.InputEvent;
import bindery.view.WindowState;

/**
 * What the activity manager asks of an app process. Everything that reaches the main thread goes
 * through this one object, so it arrives in the order in which it was decided.
 */
oneway interface IApplicationThread {
    /** What a new process needs to become an app. */
    @RustNonExhaustive
    parcelable BindData {
        String processName;
        ApplicationInfo application;
        /** In the order in which to create them. */
        ProviderInfo[] providers;
        Configuration configuration;
        /** What to run before the Application's onCreate, if the process was started for that. */
        @nullable IInstrumentationManager.Launch instrumentation;
    }

    /** What is needed to create an activity. */
    @RustNonExhaustive
    parcelable LaunchData {
        Intent intent;
        ActivityInfo info;
        ApplicationInfo application;
        Configuration configuration;
        /** The package that started it. */
        @nullable String referrer;
        @nullable Bundle savedState;
        ResultInfo[] results;
        ReferrerIntent[] newIntents;
        /** False for an activity that is visible but not in front: it ends up paused. */
        boolean resume;
        /** What a persistable activity last saved, perhaps before the system was booted. */
        @nullable PersistableBundle persistentState;
    }

    /** The answer of an activity that was started for a result. */
    @RustNonExhaustive
    parcelable ResultInfo {
        int requestCode;
        int resultCode;
        @nullable Intent data;
        /** Set if the framework has asked for it, and not the activity's own code. */
        @nullable String resultWho;
    }

    /** A new intent, and the package that sent it. */
    @RustNonExhaustive
    parcelable ReferrerIntent {
        Intent intent;
        @nullable String referrer;
    }

    /** Creates the Application and the providers. Answered by publishContentProviders, if any. */
    void bindApplication(in BindData data);

    /** Answered by activityIdle if it resumes. */
    void scheduleLaunchActivity(IBinder token, in LaunchData data);
    /** Answered by activityIdle. */
    void scheduleResumeActivity(IBinder token);
    /** Answered by activityPaused. */
    void schedulePauseActivity(IBinder token, boolean finishing, boolean userLeaving);
    /** Answered by activityStopped. */
    void scheduleStopActivity(IBinder token);
    /** Takes the activity down from whatever state it is in. Answered by activityDestroyed. */
    void scheduleDestroyActivity(IBinder token, boolean finishing);
    /** Replaces the instance. The new one ends up paused, or resumed and sends activityIdle. */
    void scheduleRelaunchActivity(
            IBinder token, in Configuration configuration, in ResultInfo[] results,
            in ReferrerIntent[] newIntents, boolean resume);
    /** A stopped activity gets these after its next onStart; a resumed one is paused around them. */
    void scheduleNewIntent(IBinder token, in ReferrerIntent[] intents);
    /** Delivered like new intents. */
    void scheduleSendResult(IBinder token, in ResultInfo[] results);
    /** Restarts a stopped activity that has been uncovered, without resuming it. */
    void scheduleWindowVisibility(IBinder token, boolean visible);
    /** Stops a paused activity while the screen is off. Answered by activityStopped. */
    void scheduleSleeping(IBinder token, boolean sleeping);
    /** The system's configuration has changed: for the Application, services and providers. */
    void scheduleConfigurationChanged(in Configuration configuration);
    /** For an activity that handles the change itself. */
    void scheduleActivityConfigurationChanged(IBinder token, in Configuration configuration);

    /** Each of the five service calls is answered by one serviceDoneExecuting. */
    void scheduleCreateService(IBinder token, in ServiceInfo info, in ApplicationInfo application);
    /** Unless it is a rebind, publishService comes first. */
    void scheduleBindService(IBinder token, in Intent intent, boolean rebind);
    /** unbindFinished comes first. */
    void scheduleUnbindService(IBinder token, in Intent intent);
    /** Calls onStartCommand, or onTaskRemoved. */
    void scheduleServiceArgs(
            IBinder token, in @nullable Intent intent, int flags, int startId, boolean taskRemoved);
    /** Calls onDestroy. */
    void scheduleStopService(IBinder token);
    /** IServiceConnection.connected, for a connection of this process. */
    void scheduleServiceConnection(
            IServiceConnection connection, in ComponentName name, ConnectionEvent event,
            @nullable IBinder service);

    /** Runs a receiver of the manifest. Answered by finishReceiver. */
    void scheduleReceiver(
            in ReceiverInfo info, in ApplicationInfo application, in BroadcastDelivery delivery);
    /** IIntentReceiver.performReceive, for a receiver of this process. */
    void scheduleRegisteredReceiver(IIntentReceiver receiver, in BroadcastDelivery delivery);

    /** Creates a provider in a process that is already bound. Answered by publishContentProviders. */
    void scheduleInstallProvider(in ProviderInfo info, in ApplicationInfo application);
    /** IContentObserver.onChange, for an observer of this process. */
    void scheduleContentChange(IContentObserver observer, boolean selfChange, in Uri uri);

    /**
     * Answered by idleCheckDone once the main thread has done all that was sent before. With a
     * negative serial, the drawing and the writes that this has set off need not be waited for.
     */
    void scheduleIdleCheck(long serial);
    /** Answered by reportContexts from a Binder thread, so a blocked main thread is no obstacle. */
    void countContexts(long serial);
    /** Has an activity or service write to `output` on the main thread, and then closes it. */
    void dumpComponent(IBinder token, in String[] args, in ParcelFileDescriptor output);

    /** Passes a notification to a listener of this process. */
    void scheduleNotificationPosted(
            INotificationListener listener, in StatusBarNotification notification);
    /** Tells a listener of this process that a notification is gone. */
    void scheduleNotificationRemoved(
            INotificationListener listener, in NotificationKey key, RemovalReason reason);

    /** Answered by IWindowManager.eventHandled, unless the serial is 0. */
    void scheduleWindowState(IBinder token, in WindowState state, long serial);
    /** The coordinates are the screen's. Answered by IWindowManager.eventHandled. */
    void scheduleInput(IBinder token, in InputEvent event, long serial);

    /** Calls onTrimMemory of every component. */
    void scheduleTrimMemory(TrimLevel level);
    /** Calls onLowMemory of every component. */
    void scheduleLowMemory();
    /** Has the main thread crash with this message. */
    void scheduleCrash(String message);

    /** Answered by IBackupManager.agentConnected. */
    void scheduleCreateBackupAgent(in ApplicationInfo application, BackupMode mode);
    /** Answered by IBackupManager.agentDisconnected. */
    void scheduleDestroyBackupAgent(in ApplicationInfo application);

    /** The process is cached, and is to be frozen if it is at rest. */
    @RustDefault
    void prepareToFreeze(IFreezeListener listener);

    /** Answers `submitLayers`. With a refusal, the former layers still show. */
    @RustDefault
    void scheduleLayersTaken(IBinder token, long epoch, @nullable String refusal);
    /** Answers `requestFrame`: the display was refreshed at this time of CLOCK_MONOTONIC. */
    @RustDefault
    void scheduleFrame(IBinder token, long timeNanos, long refreshNanos);
    /** For a keyboard's window: a text field has the focus, or with null no longer has. */
    @RustDefault
    void scheduleEditor(IBinder token, long session, in @nullable EditorInfo editor);

    /** For a service that has been created. Answered by IJobScheduler.acknowledgeStartMessage. */
    @RustDefault
    void scheduleStartJob(IBinder token, in JobParameters params);
    /** Answered by IJobScheduler.acknowledgeStopMessage. */
    @RustDefault
    void scheduleStopJob(IBinder token, in JobParameters params);
    /** Tells where the main thread is, without its help. */
    @RustDefault
    void dumpMainStack(IStackListener listener);
    /** Tells a listener of this process that the clipboard has changed. */
    @RustDefault
    void scheduleClipboardChanged(IClipboardListener listener);
}
