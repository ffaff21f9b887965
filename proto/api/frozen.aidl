// bindery-aidl description 1
parcelable bindery.app.ApplicationExitInfo {
  String packageName;
  String processName;
  int pid;
  int uid;
  bindery.app.ExitReason reason = bindery.app.ExitReason.UNKNOWN;
  int status;
  int oomAdj;
  long timestampMillis;
  String description;
  @nullable String trace;
}
@Backing(type="int") enum bindery.app.ConnectionEvent {
  CONNECTED = 0,
  DISCONNECTED = 1,
  BINDING_DIED = 2,
  NULL_BINDING = 3,
}
@Backing(type="int") enum bindery.app.ExitReason {
  UNKNOWN = 0,
  EXIT_SELF = 1,
  SIGNALED = 2,
  LOW_MEMORY = 3,
  CRASH = 4,
  CRASH_NATIVE = 5,
  ANR = 6,
  INITIALIZATION_FAILURE = 7,
  USER_REQUESTED = 10,
  USER_STOPPED = 11,
  OTHER = 13,
  PACKAGE_STATE_CHANGE = 15,
}
interface bindery.app.IActivityManager {
  const String SERVICE_NAME = "activity";
  const int USER_ALL = -1;
  const int USER_CURRENT = -2;
  void attachApplication(in bindery.app.IApplicationThread thread) = 0;
  void handleApplicationCrash(in String message) = 1;
  void idleCheckDone(in long serial) = 2;
  void reportContexts(in long serial, in bindery.app.IActivityManager.ContextCounts counts) = 3;
  bindery.app.IActivityManager.StartResult startActivity(in bindery.app.IActivityManager.StartRequest request) = 4;
  bindery.app.IActivityManager.StartResult startActivityAsUser(in bindery.app.IActivityManager.StartRequest request, in int user) = 5;
  bindery.app.IActivityManager.WaitResult startActivityAndWait(in bindery.app.IActivityManager.StartRequest request, in int user) = 6;
  boolean finishActivity(in android.os.IBinder token, in int resultCode, in @nullable android.content.Intent resultData) = 7;
  boolean moveTaskToBack(in android.os.IBinder token) = 8;
  boolean removeTask(in int taskId) = 9;
  void activityIdle(in android.os.IBinder token) = 10;
  void activityPaused(in android.os.IBinder token) = 11;
  void activityStopped(in android.os.IBinder token, in @nullable android.os.Bundle savedState) = 12;
  void activityDestroyed(in android.os.IBinder token) = 13;
  @nullable android.content.ComponentName startService(in @nullable String callingPackage, in android.content.Intent intent, in @nullable String resolvedType, in int user) = 14;
  boolean stopService(in android.content.Intent intent, in @nullable String resolvedType, in int user) = 15;
  boolean stopServiceToken(in android.os.IBinder token, in int startId) = 16;
  boolean bindService(in @nullable String callingPackage, in @nullable android.os.IBinder activity, in android.content.Intent intent, in @nullable String resolvedType, in bindery.app.IServiceConnection connection, in int flags, in int user) = 17;
  boolean unbindService(in bindery.app.IServiceConnection connection) = 18;
  void publishService(in android.os.IBinder token, in android.content.Intent intent, in @nullable android.os.IBinder service) = 19;
  void unbindFinished(in android.os.IBinder token, in android.content.Intent intent, in boolean wantsRebind) = 20;
  void serviceDoneExecuting(in android.os.IBinder token, in int startId, in int mode) = 21;
  @nullable android.content.Intent registerReceiver(in @nullable String callingPackage, in @nullable bindery.content.IIntentReceiver receiver, in android.content.IntentFilter filter, in @nullable String senderPermission, in boolean exported, in int user) = 22;
  void unregisterReceiver(in bindery.content.IIntentReceiver receiver) = 23;
  void broadcastIntent(in bindery.app.IActivityManager.BroadcastRequest request, in int user) = 24;
  void unbroadcastIntent(in android.content.Intent intent, in int user) = 25;
  void finishReceiver(in long deliveryId, in bindery.content.BroadcastResult result) = 26;
  @nullable bindery.app.IActivityManager.ProviderHolder getContentProvider(in String authority, in int user) = 27;
  oneway void releaseContentProvider(in bindery.content.IContentProvider provider) = 28;
  void publishContentProviders(in bindery.app.IActivityManager.ProviderHolder[] providers) = 29;
  void registerContentObserver(in android.net.Uri uri, in boolean descendants, in bindery.content.IContentObserver observer, in int user) = 30;
  void unregisterContentObserver(in bindery.content.IContentObserver observer) = 31;
  void notifyChange(in android.net.Uri uri, in @nullable bindery.content.IContentObserver cause, in boolean causeWantsNotice, in int user) = 32;
  boolean checkPermission(in String permission, in int uid) = 33;
  bindery.content.Configuration getConfiguration() = 34;
  void updateConfiguration(in bindery.content.Configuration configuration) = 35;
  void forceStopPackage(in String packageName, in int user) = 36;
  void killBackgroundProcesses(in String packageName, in int user) = 37;
  String[] waitForIdle(in long timeoutMillis) = 38;
  String dump(in String section) = 39;
  boolean dumpComponent(in android.content.ComponentName name, in String[] args, in android.os.ParcelFileDescriptor output, in int user) = 40;
  void shutdown() = 41;
  @nullable android.app.PendingIntent getIntentSender(in bindery.app.PendingIntentRequest request, in int user) = 42;
  bindery.app.SendResult sendIntentSender(in android.app.PendingIntent sender, in bindery.app.SendRequest request) = 43;
  void cancelIntentSender(in android.app.PendingIntent sender) = 44;
  @nullable bindery.app.PendingIntentInfo getInfoForIntentSender(in android.app.PendingIntent sender) = 45;
  @nullable android.content.ComponentName startForegroundService(in @nullable String callingPackage, in android.content.Intent intent, in @nullable String resolvedType, in int user) = 46;
  void startForeground(in android.os.IBinder token, in int id, in bindery.app.Notification notification) = 47;
  void stopForeground(in android.os.IBinder token, in boolean removeNotification) = 48;
  void reportCrashDetails(in String message, in String backtrace) = 49;
  void awaitContentProvider(in String authority, in int user) = 50;
}
parcelable bindery.app.IActivityManager.BroadcastRequest {
  @nullable String callingPackage;
  android.content.Intent intent;
  @nullable String resolvedType;
  @nullable String receiverPermission;
  boolean ordered;
  boolean sticky;
  bindery.content.BroadcastResult initialResult;
  @nullable bindery.content.IIntentReceiver resultTo;
}
parcelable bindery.app.IActivityManager.ContextCounts {
  int applications;
  int activities;
  int services;
  int contextImpls;
  int total;
  int leaked;
}
parcelable bindery.app.IActivityManager.ProviderHolder {
  bindery.content.pm.ProviderInfo info;
  bindery.content.IContentProvider provider;
}
parcelable bindery.app.IActivityManager.StartRequest {
  @nullable String callingPackage;
  android.content.Intent intent;
  @nullable String resolvedType;
  @nullable android.os.IBinder source;
  int requestCode = -1;
}
@Backing(type="int") enum bindery.app.IActivityManager.StartResult {
  SUCCESS = 0,
  TASK_TO_FRONT = 2,
  DELIVERED_TO_TOP = 3,
  INTENT_NOT_RESOLVED = -1,
  CLASS_NOT_FOUND = -2,
  FORWARD_AND_REQUEST_CONFLICT = -3,
  NOT_CURRENT_USER_ACTIVITY = -8,
}
parcelable bindery.app.IActivityManager.WaitResult {
  bindery.app.IActivityManager.StartResult result = bindery.app.IActivityManager.StartResult.SUCCESS;
  @nullable android.content.ComponentName activity;
  boolean shown;
  long thisTimeNanos;
  long totalTimeNanos;
}
interface bindery.app.IActivityTaskManager {
  const String SERVICE_NAME = "activity_task";
  bindery.app.RecentTaskInfo[] getRecentTasks(in int maxNum) = 0;
  boolean moveTaskToFront(in int taskId) = 1;
  @nullable bindery.app.IActivityTaskManager.ActivityPlace getActivityPlace(in android.os.IBinder token) = 2;
  boolean onBackPressed(in android.os.IBinder token) = 3;
  void finishActivityAffinity(in android.os.IBinder token) = 4;
  void finishSubActivity(in android.os.IBinder token, in int requestCode) = 5;
  void finishAndRemoveTask(in android.os.IBinder token, in int resultCode, in @nullable android.content.Intent resultData) = 6;
  boolean navigateUpTo(in android.os.IBinder token, in android.content.Intent intent) = 7;
}
parcelable bindery.app.IActivityTaskManager.ActivityPlace {
  int taskId;
  boolean isTaskRoot;
  @nullable android.content.ComponentName callingActivity;
}
interface bindery.app.IAlarmManager {
  const String SERVICE_NAME = "alarm";
  const String EXTRA_ALARM_COUNT = "android.intent.extra.ALARM_COUNT";
  void set(in @nullable String callingPackage, in bindery.app.IAlarmManager.Clock clock, in long triggerAtMillis, in long intervalMillis, in android.app.PendingIntent operation) = 0;
  boolean remove(in android.app.PendingIntent operation) = 1;
  String dump() = 2;
}
@Backing(type="int") enum bindery.app.IAlarmManager.Clock {
  RTC = 1,
  ELAPSED_REALTIME = 3,
}
interface bindery.app.IApplicationThread {
  oneway void bindApplication(in bindery.app.IApplicationThread.BindData data) = 0;
  oneway void scheduleLaunchActivity(in android.os.IBinder token, in bindery.app.IApplicationThread.LaunchData data) = 1;
  oneway void scheduleResumeActivity(in android.os.IBinder token) = 2;
  oneway void schedulePauseActivity(in android.os.IBinder token, in boolean finishing, in boolean userLeaving) = 3;
  oneway void scheduleStopActivity(in android.os.IBinder token) = 4;
  oneway void scheduleDestroyActivity(in android.os.IBinder token, in boolean finishing) = 5;
  oneway void scheduleRelaunchActivity(in android.os.IBinder token, in bindery.content.Configuration configuration, in bindery.app.IApplicationThread.ResultInfo[] results, in bindery.app.IApplicationThread.ReferrerIntent[] newIntents, in boolean resume) = 6;
  oneway void scheduleNewIntent(in android.os.IBinder token, in bindery.app.IApplicationThread.ReferrerIntent[] intents) = 7;
  oneway void scheduleSendResult(in android.os.IBinder token, in bindery.app.IApplicationThread.ResultInfo[] results) = 8;
  oneway void scheduleWindowVisibility(in android.os.IBinder token, in boolean visible) = 9;
  oneway void scheduleSleeping(in android.os.IBinder token, in boolean sleeping) = 10;
  oneway void scheduleConfigurationChanged(in bindery.content.Configuration configuration) = 11;
  oneway void scheduleActivityConfigurationChanged(in android.os.IBinder token, in bindery.content.Configuration configuration) = 12;
  oneway void scheduleCreateService(in android.os.IBinder token, in bindery.content.pm.ServiceInfo info, in bindery.content.pm.ApplicationInfo application) = 13;
  oneway void scheduleBindService(in android.os.IBinder token, in android.content.Intent intent, in boolean rebind) = 14;
  oneway void scheduleUnbindService(in android.os.IBinder token, in android.content.Intent intent) = 15;
  oneway void scheduleServiceArgs(in android.os.IBinder token, in @nullable android.content.Intent intent, in int flags, in int startId, in boolean taskRemoved) = 16;
  oneway void scheduleStopService(in android.os.IBinder token) = 17;
  oneway void scheduleServiceConnection(in bindery.app.IServiceConnection connection, in android.content.ComponentName name, in bindery.app.ConnectionEvent event, in @nullable android.os.IBinder service) = 18;
  oneway void scheduleReceiver(in bindery.content.pm.ReceiverInfo info, in bindery.content.pm.ApplicationInfo application, in bindery.content.BroadcastDelivery delivery) = 19;
  oneway void scheduleRegisteredReceiver(in bindery.content.IIntentReceiver receiver, in bindery.content.BroadcastDelivery delivery) = 20;
  oneway void scheduleInstallProvider(in bindery.content.pm.ProviderInfo info, in bindery.content.pm.ApplicationInfo application) = 21;
  oneway void scheduleContentChange(in bindery.content.IContentObserver observer, in boolean selfChange, in android.net.Uri uri) = 22;
  oneway void scheduleIdleCheck(in long serial) = 23;
  oneway void countContexts(in long serial) = 24;
  oneway void dumpComponent(in android.os.IBinder token, in String[] args, in android.os.ParcelFileDescriptor output) = 25;
  oneway void scheduleNotificationPosted(in bindery.app.INotificationListener listener, in bindery.app.StatusBarNotification notification) = 26;
  oneway void scheduleNotificationRemoved(in bindery.app.INotificationListener listener, in bindery.app.NotificationKey key, in bindery.app.RemovalReason reason) = 27;
  oneway void scheduleWindowState(in android.os.IBinder token, in bindery.view.WindowState state, in long serial) = 28;
  oneway void scheduleInput(in android.os.IBinder token, in bindery.view.InputEvent event, in long serial) = 29;
  oneway void scheduleTrimMemory(in bindery.app.TrimLevel level) = 30;
  oneway void scheduleLowMemory() = 31;
  oneway void scheduleCrash(in String message) = 32;
  oneway void scheduleCreateBackupAgent(in bindery.content.pm.ApplicationInfo application, in bindery.backup.BackupMode mode) = 33;
  oneway void scheduleDestroyBackupAgent(in bindery.content.pm.ApplicationInfo application) = 34;
}
parcelable bindery.app.IApplicationThread.BindData {
  String processName;
  bindery.content.pm.ApplicationInfo application;
  bindery.content.pm.ProviderInfo[] providers;
  bindery.content.Configuration configuration;
  @nullable bindery.app.IInstrumentationManager.Launch instrumentation;
}
parcelable bindery.app.IApplicationThread.LaunchData {
  android.content.Intent intent;
  bindery.content.pm.ActivityInfo info;
  bindery.content.pm.ApplicationInfo application;
  bindery.content.Configuration configuration;
  @nullable String referrer;
  @nullable android.os.Bundle savedState;
  bindery.app.IApplicationThread.ResultInfo[] results;
  bindery.app.IApplicationThread.ReferrerIntent[] newIntents;
  boolean resume;
}
parcelable bindery.app.IApplicationThread.ReferrerIntent {
  android.content.Intent intent;
  @nullable String referrer;
}
parcelable bindery.app.IApplicationThread.ResultInfo {
  int requestCode;
  int resultCode;
  @nullable android.content.Intent data;
}
interface bindery.app.IInstrumentationManager {
  const String SERVICE_NAME = "instrumentation";
  @nullable bindery.app.IInstrumentationManager.Outcome startInstrumentation(in bindery.app.IInstrumentationManager.Launch launch, in int user) = 0;
  void finishInstrumentation(in int code, in android.os.Bundle results) = 1;
}
parcelable bindery.app.IInstrumentationManager.Launch {
  android.content.ComponentName name;
  android.os.Bundle arguments;
  @nullable bindery.app.IInstrumentationWatcher watcher;
}
parcelable bindery.app.IInstrumentationManager.Outcome {
  int code;
  android.os.Bundle results;
  boolean finished;
}
interface bindery.app.IInstrumentationWatcher {
  void instrumentationStatus(in int code, in android.os.Bundle results) = 0;
}
interface bindery.app.INotificationListener {
  oneway void onNotificationPosted(in bindery.app.StatusBarNotification notification) = 0;
  oneway void onNotificationRemoved(in bindery.app.NotificationKey key, in bindery.app.RemovalReason reason) = 1;
}
interface bindery.app.INotificationManager {
  const String SERVICE_NAME = "notification";
  const String ACCESS_NOTIFICATIONS = "android.permission.ACCESS_NOTIFICATIONS";
  void createNotificationChannel(in @nullable String callingPackage, in bindery.app.NotificationChannel channel) = 0;
  void deleteNotificationChannel(in @nullable String callingPackage, in String channelId) = 1;
  bindery.app.NotificationChannel[] getNotificationChannels(in @nullable String callingPackage) = 2;
  boolean areNotificationsEnabled(in @nullable String callingPackage) = 3;
  boolean enqueueNotification(in @nullable String callingPackage, in @nullable String tag, in int id, in bindery.app.Notification notification) = 4;
  void cancelNotification(in @nullable String callingPackage, in @nullable String tag, in int id) = 5;
  void cancelAllNotifications(in @nullable String callingPackage) = 6;
  bindery.app.StatusBarNotification[] getActiveNotifications(in @nullable String callingPackage) = 7;
  void registerListener(in bindery.app.INotificationListener listener) = 8;
  void unregisterListener(in bindery.app.INotificationListener listener) = 9;
  boolean clickNotification(in bindery.app.NotificationKey key) = 10;
  boolean dismissNotification(in bindery.app.NotificationKey key) = 11;
  void setChannelImportance(in String packageName, in int user, in String channelId, in bindery.app.NotificationChannel.Importance importance) = 12;
  String dump() = 13;
}
interface bindery.app.IProcessManager {
  const String SERVICE_NAME = "process";
  bindery.app.ApplicationExitInfo[] getHistoricalProcessExitReasons(in @nullable String packageName, in int user) = 0;
  void crashApplication(in String process, in int user) = 1;
  void setProcessMemoryTrimLevel(in String process, in int user, in bindery.app.TrimLevel level) = 2;
  String dumpMemory() = 3;
  String[] checkExecutable(in String packageName, in int user) = 4;
}
interface bindery.app.IServiceConnection {
  oneway void connected(in android.content.ComponentName name, in bindery.app.ConnectionEvent event, in @nullable android.os.IBinder service) = 0;
}
parcelable bindery.app.Notification {
  const int FLAG_ONGOING_EVENT = 2;
  const int FLAG_AUTO_CANCEL = 16;
  const int FLAG_FOREGROUND_SERVICE = 64;
  String channelId;
  String title;
  String text;
  int flags;
  @nullable android.app.PendingIntent contentIntent;
  @nullable android.app.PendingIntent deleteIntent;
  bindery.app.Notification.Action[] actions;
  long timeoutMillis;
  android.os.Bundle extras;
}
parcelable bindery.app.Notification.Action {
  String title;
  android.app.PendingIntent intent;
}
parcelable bindery.app.NotificationChannel {
  String id;
  String name;
  String description;
  bindery.app.NotificationChannel.Importance importance = bindery.app.NotificationChannel.Importance.DEFAULT;
}
@Backing(type="int") enum bindery.app.NotificationChannel.Importance {
  NONE = 0,
  MIN = 1,
  LOW = 2,
  DEFAULT = 3,
  HIGH = 4,
}
parcelable bindery.app.NotificationKey {
  int user;
  String packageName;
  @nullable String tag;
  int id;
}
parcelable bindery.app.PendingIntentInfo {
  bindery.app.PendingIntentKind kind = bindery.app.PendingIntentKind.BROADCAST;
  @nullable String creatorPackage;
  int creatorUid;
  boolean immutable;
}
@Backing(type="int") enum bindery.app.PendingIntentKind {
  BROADCAST = 1,
  ACTIVITY = 2,
  SERVICE = 4,
  FOREGROUND_SERVICE = 5,
}
parcelable bindery.app.PendingIntentRequest {
  @nullable String callingPackage;
  bindery.app.PendingIntentKind kind = bindery.app.PendingIntentKind.BROADCAST;
  int requestCode;
  android.content.Intent intent;
  @nullable String resolvedType;
  int flags;
}
parcelable bindery.app.RecentTaskInfo {
  int taskId;
  android.content.Intent baseIntent;
  android.content.ComponentName baseActivity;
  android.content.ComponentName topActivity;
  int numActivities;
}
@Backing(type="int") enum bindery.app.RemovalReason {
  CLICK = 1,
  PACKAGE_CHANGED = 5,
  APP_CANCEL = 8,
  APP_CANCEL_ALL = 9,
  LISTENER_CANCEL = 10,
  CHANNEL_BANNED = 17,
  TIMEOUT = 19,
  CHANNEL_REMOVED = 20,
}
parcelable bindery.app.SendRequest {
  int code;
  @nullable android.content.Intent fillIn;
  @nullable String resolvedType;
  boolean activityOnly;
  @nullable android.os.IBinder source;
  int requestCode = -1;
}
@Backing(type="int") enum bindery.app.SendResult {
  SENT = 0,
  CANCELED = 1,
  UNDELIVERED = 2,
}
parcelable bindery.app.StatusBarNotification {
  bindery.app.NotificationKey key;
  int uid;
  long postTimeMillis;
  bindery.app.NotificationChannel.Importance importance = bindery.app.NotificationChannel.Importance.DEFAULT;
  bindery.app.Notification notification;
}
@Backing(type="int") enum bindery.app.TrimLevel {
  RUNNING_MODERATE = 5,
  RUNNING_LOW = 10,
  RUNNING_CRITICAL = 15,
  UI_HIDDEN = 20,
  BACKGROUND = 40,
  MODERATE = 60,
  COMPLETE = 80,
}
@Backing(type="int") enum bindery.backup.BackupMode {
  INCREMENTAL = 0,
  FULL = 1,
  RESTORE = 2,
  RESTORE_FULL = 3,
}
parcelable bindery.backup.BackupResult {
  bindery.backup.BackupResult.Status status = bindery.backup.BackupResult.Status.SUCCESS;
  String message;
  long dataBytes;
  long stateBytes;
}
@Backing(type="int") enum bindery.backup.BackupResult.Status {
  SUCCESS = 0,
  TRANSPORT_ABORTED = -1000,
  PACKAGE_REJECTED = -1002,
  AGENT_FAILURE = -1003,
  QUOTA_EXCEEDED = -1005,
  NOT_ALLOWED = -2001,
  PACKAGE_NOT_FOUND = -2002,
}
interface bindery.backup.IBackupAgent {
  oneway void transfer(in android.os.ParcelFileDescriptor input, in android.os.ParcelFileDescriptor output, in long versionCode) = 0;
}
interface bindery.backup.IBackupManager {
  const String SERVICE_NAME = "backup";
  void dataChanged(in String packageName, in int user) = 0;
  bindery.backup.BackupResult backUp(in String packageName, in boolean incremental, in int user) = 1;
  bindery.backup.BackupResult restore(in String packageName, in int user) = 2;
  boolean wipe(in String packageName, in int user) = 3;
  String[] getBackedUpPackages(in int user) = 4;
  String[] getChangedPackages(in int user) = 5;
  void agentConnected(in @nullable bindery.backup.IBackupAgent agent) = 6;
  void opComplete(in bindery.backup.BackupResult result) = 7;
  void agentDisconnected() = 8;
}
parcelable bindery.content.BroadcastDelivery {
  long id;
  android.content.Intent intent;
  bindery.content.BroadcastResult result;
  boolean ordered;
  boolean initialSticky;
  int sendingUser;
}
parcelable bindery.content.BroadcastResult {
  int code = -1;
  @nullable String data;
  @nullable android.os.Bundle extras;
  boolean aborted;
}
parcelable bindery.content.Configuration {
  const int CHANGE_LOCALE = 4;
  const int CHANGE_ORIENTATION = 128;
  const int CHANGE_UI_MODE = 512;
  const int CHANGE_SCREEN_SIZE = 1024;
  const int CHANGE_DENSITY = 4096;
  const int CHANGE_FONT_SCALE = 1073741824;
  String locale = "en-US";
  bindery.content.Configuration.Orientation orientation = bindery.content.Configuration.Orientation.LANDSCAPE;
  bindery.content.Configuration.UiMode uiMode = bindery.content.Configuration.UiMode.DAY;
  float fontScale = 1.0;
  int density = 160;
  int screenLongSide = 1280;
  int screenShortSide = 720;
}
@Backing(type="int") enum bindery.content.Configuration.Orientation {
  PORTRAIT = 1,
  LANDSCAPE = 2,
}
@Backing(type="int") enum bindery.content.Configuration.UiMode {
  DAY = 16,
  NIGHT = 32,
}
parcelable bindery.content.ContentProviderOperation {
  bindery.content.ContentProviderOperation.Kind kind = bindery.content.ContentProviderOperation.Kind.INSERT;
  android.net.Uri uri;
  android.content.ContentValues values;
  bindery.content.Selection selection;
  bindery.content.ContentProviderOperation.ValueBackReference[] valueBackReferences;
  bindery.content.ContentProviderOperation.SelectionBackReference[] selectionBackReferences;
  long expectedCount = -1;
}
@Backing(type="int") enum bindery.content.ContentProviderOperation.Kind {
  INSERT = 1,
  UPDATE = 2,
  DELETE = 3,
  ASSERT = 4,
}
parcelable bindery.content.ContentProviderOperation.SelectionBackReference {
  int argument;
  int operation;
}
parcelable bindery.content.ContentProviderOperation.ValueBackReference {
  String column;
  int operation;
}
parcelable bindery.content.ContentProviderResult {
  @nullable android.net.Uri uri;
  long count;
}
parcelable bindery.content.CursorDescriptor {
  String[] columnNames;
  long count;
  byte[] firstWindow;
  @nullable bindery.content.IBulkCursor rest;
  @nullable bindery.os.SharedBuffer window;
}
interface bindery.content.IBulkCursor {
  void fillWindow(in long start, in long required) = 0;
  oneway void readAhead() = 1;
}
interface bindery.content.IContentObserver {
  oneway void onChange(in boolean selfChange, in android.net.Uri uri) = 0;
}
interface bindery.content.IContentProvider {
  const int FILE_NOT_FOUND = 1;
  const int OPERATION_FAILED = 2;
  bindery.content.CursorDescriptor query(in android.net.Uri uri, in bindery.content.Query query) = 0;
  @nullable String getType(in android.net.Uri uri) = 1;
  @nullable android.net.Uri insert(in android.net.Uri uri, in android.content.ContentValues values) = 2;
  long bulkInsert(in android.net.Uri uri, in android.content.ContentValues[] rows) = 3;
  long update(in android.net.Uri uri, in android.content.ContentValues values, in bindery.content.Selection selection) = 4;
  long delete(in android.net.Uri uri, in bindery.content.Selection selection) = 5;
  @nullable android.os.Bundle call(in String method, in @nullable String arg, in @nullable android.os.Bundle extras) = 6;
  android.os.ParcelFileDescriptor openFile(in android.net.Uri uri, in String mode) = 7;
  bindery.content.ContentProviderResult[] applyBatch(in bindery.content.ContentProviderOperation[] operations) = 8;
}
interface bindery.content.IIntentReceiver {
  oneway void performReceive(in bindery.content.BroadcastDelivery delivery) = 0;
}
interface bindery.content.IUriGrantsManager {
  const String SERVICE_NAME = "uri_grants";
  void grantUriPermission(in String toPackage, in android.net.Uri uri, in int modeFlags, in int user) = 0;
  void revokeUriPermission(in @nullable String fromPackage, in android.net.Uri uri, in int modeFlags, in int user) = 1;
  boolean checkUriPermission(in android.net.Uri uri, in int uid, in int modeFlags, in int user) = 2;
  void takePersistableUriPermission(in android.net.Uri uri, in int modeFlags, in int user) = 3;
  void releasePersistableUriPermission(in android.net.Uri uri, in int modeFlags, in int user) = 4;
  bindery.content.UriPermission[] getPersistedUriPermissions() = 5;
}
parcelable bindery.content.Query {
  @nullable String[] projection;
  bindery.content.Selection selection;
  @nullable String sortOrder;
}
parcelable bindery.content.Selection {
  @nullable String clause;
  String[] args;
}
parcelable bindery.content.UriPermission {
  android.net.Uri uri;
  boolean read;
  boolean write;
  boolean prefix;
  long persistedTimeMillis;
}
parcelable bindery.content.pm.ActivityInfo {
  bindery.content.pm.ComponentInfo component;
  @nullable String targetActivity;
  bindery.content.pm.LaunchMode launchMode = bindery.content.pm.LaunchMode.STANDARD;
  @nullable String taskAffinity;
  int configChanges;
  @nullable String theme;
  boolean translucent;
  boolean noDisplay;
  boolean noHistory;
  boolean excludeFromRecents;
  boolean clearTaskOnLaunch;
  boolean finishOnTaskLaunch;
  boolean alwaysRetainTaskState;
  boolean allowTaskReparenting;
  boolean stateNotNeeded;
  boolean multiprocess;
  @nullable String screenOrientation;
  @nullable String parentActivityName;
  bindery.content.pm.DocumentLaunchMode documentLaunchMode = bindery.content.pm.DocumentLaunchMode.NONE;
  boolean relinquishTaskIdentity;
}
parcelable bindery.content.pm.ApplicationInfo {
  String packageName;
  @nullable String className;
  String processName;
  int uid;
  @nullable String label;
  @nullable String icon;
  @nullable String theme;
  @nullable String permission;
  @nullable String appComponentFactory;
  @nullable String backupAgent;
  boolean allowBackup = true;
  boolean fullBackupOnly;
  boolean persistent;
  boolean debuggable;
  boolean enabled = true;
  boolean standIn;
  int minSdkVersion = 1;
  int targetSdkVersion = 1;
  long versionCode;
  String codeDir;
  String executable;
  String dataDir;
  android.os.Bundle metaData;
  boolean cantSaveState;
  boolean restoreAnyVersion;
}
parcelable bindery.content.pm.ComponentInfo {
  android.content.ComponentName name;
  String processName;
  boolean exported;
  boolean enabled = true;
  @nullable String permission;
  boolean singleUser;
  @nullable String label;
  @nullable String icon;
  android.os.Bundle metaData;
}
@Backing(type="int") enum bindery.content.pm.DocumentLaunchMode {
  NONE = 0,
  INTO_EXISTING = 1,
  ALWAYS = 2,
  NEVER = 3,
}
interface bindery.content.pm.IPackageManager {
  const String SERVICE_NAME = "package";
  const int MATCH_DEFAULT_ONLY = 65536;
  const int MATCH_DISABLED_COMPONENTS = 512;
  const int ERROR_FAILED = 1;
  @nullable bindery.content.pm.PackageInfo getPackageInfo(in String packageName, in int user) = 0;
  @nullable bindery.content.pm.ApplicationInfo getApplicationInfo(in String packageName, in int user) = 1;
  bindery.content.pm.ApplicationInfo[] getInstalledApplications(in int user) = 2;
  String[] getPackagesForUid(in int uid) = 3;
  @nullable bindery.content.pm.ActivityInfo getActivityInfo(in android.content.ComponentName name, in int user) = 4;
  @nullable bindery.content.pm.ServiceInfo getServiceInfo(in android.content.ComponentName name, in int user) = 5;
  @nullable bindery.content.pm.ReceiverInfo getReceiverInfo(in android.content.ComponentName name, in int user) = 6;
  @nullable bindery.content.pm.ProviderInfo getProviderInfo(in android.content.ComponentName name, in int user) = 7;
  @nullable bindery.content.pm.ProviderInfo resolveContentProvider(in String authority, in int user) = 8;
  bindery.content.pm.ResolveInfo[] queryIntentActivities(in android.content.Intent intent, in @nullable String resolvedType, in int flags, in int user) = 9;
  bindery.content.pm.ResolveInfo[] queryIntentServices(in android.content.Intent intent, in @nullable String resolvedType, in int flags, in int user) = 10;
  bindery.content.pm.ResolveInfo[] queryIntentReceivers(in android.content.Intent intent, in @nullable String resolvedType, in int flags, in int user) = 11;
  @nullable bindery.content.pm.PermissionInfo getPermissionInfo(in String permission) = 12;
  boolean checkPermission(in String permission, in String packageName, in int user) = 13;
  void grantRuntimePermission(in String packageName, in String permission, in int user) = 14;
  void revokeRuntimePermission(in String packageName, in String permission, in int user) = 15;
  bindery.content.pm.IPackageManager.EnabledState getApplicationEnabledSetting(in String packageName, in int user) = 16;
  void setApplicationEnabledSetting(in String packageName, in bindery.content.pm.IPackageManager.EnabledState state, in int user) = 17;
  bindery.content.pm.IPackageManager.EnabledState getComponentEnabledSetting(in android.content.ComponentName name, in int user) = 18;
  void setComponentEnabledSetting(in android.content.ComponentName name, in bindery.content.pm.IPackageManager.EnabledState state, in int user) = 19;
  bindery.content.pm.IPackageManager.InstallResult installPackage(in bindery.content.pm.IPackageManager.InstallRequest request) = 20;
  void deletePackage(in String packageName, in boolean keepData) = 21;
  void clearApplicationUserData(in String packageName, in int user) = 22;
  String dump(in @nullable String packageName) = 23;
  void deletePackageAsUser(in String packageName, in boolean keepData, in int user) = 24;
  void installExistingPackage(in String packageName, in int user) = 25;
}
@Backing(type="int") enum bindery.content.pm.IPackageManager.EnabledState {
  DEFAULT = 0,
  ENABLED = 1,
  DISABLED = 2,
}
parcelable bindery.content.pm.IPackageManager.InstallRequest {
  String path;
  boolean standIn;
  @nullable String packageName;
  boolean replace;
  boolean allowDowngrade;
  boolean grantPermissions;
  int user = -1;
}
parcelable bindery.content.pm.IPackageManager.InstallResult {
  String packageName;
  String[] warnings;
}
parcelable bindery.content.pm.InstrumentationInfo {
  android.content.ComponentName name;
  String targetPackage;
}
@Backing(type="int") enum bindery.content.pm.LaunchMode {
  STANDARD = 0,
  SINGLE_TOP = 1,
  SINGLE_TASK = 2,
  SINGLE_INSTANCE = 3,
  SINGLE_INSTANCE_PER_TASK = 4,
}
parcelable bindery.content.pm.PackageInfo {
  bindery.content.pm.ApplicationInfo application;
  @nullable String versionName;
  @nullable String sharedUserId;
  String signer;
  boolean stopped;
  bindery.content.pm.ActivityInfo[] activities;
  bindery.content.pm.ServiceInfo[] services;
  bindery.content.pm.ReceiverInfo[] receivers;
  bindery.content.pm.ProviderInfo[] providers;
  bindery.content.pm.InstrumentationInfo[] instrumentations;
  bindery.content.pm.PermissionInfo[] permissions;
  String[] requestedPermissions;
  String[] grantedPermissions;
}
parcelable bindery.content.pm.PathPermission {
  bindery.content.pm.PatternMatcher path;
  @nullable String readPermission;
  @nullable String writePermission;
}
parcelable bindery.content.pm.PatternMatcher {
  String pattern;
  bindery.content.pm.PatternMatcher.Kind kind = bindery.content.pm.PatternMatcher.Kind.LITERAL;
}
@Backing(type="int") enum bindery.content.pm.PatternMatcher.Kind {
  LITERAL = 0,
  PREFIX = 1,
  SIMPLE_GLOB = 2,
  ADVANCED_GLOB = 3,
  SUFFIX = 4,
}
parcelable bindery.content.pm.PermissionInfo {
  String name;
  String packageName;
  bindery.content.pm.PermissionInfo.Protection protection = bindery.content.pm.PermissionInfo.Protection.NORMAL;
  @nullable String group;
  @nullable String label;
}
@Backing(type="int") enum bindery.content.pm.PermissionInfo.Protection {
  NORMAL = 0,
  DANGEROUS = 1,
  SIGNATURE = 2,
}
parcelable bindery.content.pm.ProviderInfo {
  bindery.content.pm.ComponentInfo component;
  String[] authorities;
  @nullable String readPermission;
  @nullable String writePermission;
  bindery.content.pm.PathPermission[] pathPermissions;
  boolean grantUriPermissions;
  bindery.content.pm.PatternMatcher[] uriPermissionPatterns;
  int initOrder;
  boolean multiprocess;
}
parcelable bindery.content.pm.ReceiverInfo {
  bindery.content.pm.ComponentInfo component;
}
parcelable bindery.content.pm.ResolveInfo {
  bindery.content.pm.ComponentInfo component;
  int priority;
  boolean isDefault;
  int matchQuality;
}
parcelable bindery.content.pm.ServiceInfo {
  bindery.content.pm.ComponentInfo component;
  boolean isolatedProcess;
  boolean stopWithTask;
  String[] foregroundServiceTypes;
}
interface bindery.log.ILogService {
  const String SERVICE_NAME = "logcat";
  bindery.log.ILogService.Batch read(in bindery.log.LogBuffer[] buffers, in long cursor, in int waitMillis) = 0;
  void clear(in bindery.log.LogBuffer[] buffers) = 1;
}
parcelable bindery.log.ILogService.Batch {
  bindery.log.LogEntry[] entries;
  long cursor;
  long end;
}
@Backing(type="byte") enum bindery.log.LogBuffer {
  MAIN = 0,
  CRASH = 1,
  LIFECYCLE = 2,
}
parcelable bindery.log.LogEntry {
  bindery.log.LogBuffer buffer = bindery.log.LogBuffer.MAIN;
  long timeNanos;
  long wallTimeNanos;
  int pid;
  int tid;
  int uid;
  String process;
  bindery.log.LogPriority priority = bindery.log.LogPriority.INFO;
  String tag;
  String message;
  @nullable bindery.log.LogEntry.Callback callback;
}
parcelable bindery.log.LogEntry.Callback {
  String kind;
  String component;
  long instance;
  String name;
}
@Backing(type="byte") enum bindery.log.LogPriority {
  VERBOSE = 2,
  DEBUG = 3,
  INFO = 4,
  WARN = 5,
  ERROR = 6,
  FATAL = 7,
}
interface bindery.os.IMessenger {
  oneway void send(in int what, in int arg1, in int arg2, in android.os.Bundle data, in @nullable android.os.IBinder replyTo) = 0;
}
interface bindery.os.IUserManager {
  const String SERVICE_NAME = "user";
  bindery.os.UserInfo[] getUsers() = 0;
  bindery.os.UserInfo getUserInfo(in int user) = 1;
  bindery.os.UserInfo createUser(in String name) = 2;
  void removeUser(in int user) = 3;
  void startUser(in int user) = 4;
  void switchUser(in int user) = 5;
  void stopUser(in int user) = 6;
}
parcelable bindery.os.UserInfo {
  int id;
  String name;
  boolean running;
  boolean current;
}
parcelable bindery.view.Frame {
  long number;
  int width;
  int height;
  bindery.os.SharedBuffer pixels;
  bindery.view.Rect damage;
}
interface bindery.view.IDisplay {
  const String SERVICE_NAME = "display";
  const int MIN_SIDE = 64;
  const int MAX_SIDE = 4096;
  const int MAX_TEXT_BYTES = 16384;
  bindery.view.IDisplay.Info getInfo() = 0;
  void setSize(in int width, in int height) = 1;
  bindery.view.IFrameSource watch() = 2;
  boolean injectInput(in bindery.view.InputEvent event, in boolean wait) = 3;
}
parcelable bindery.view.IDisplay.Info {
  int width;
  int height;
  int density;
  boolean awake;
}
interface bindery.view.IFrameSource {
  bindery.view.Frame nextFrame(in long after) = 0;
}
interface bindery.view.IWindowManager {
  const String SERVICE_NAME = "window";
  void updateLayers(in android.os.IBinder token, in long epoch, in bindery.view.Layer[] layers) = 0;
  oneway void eventHandled(in long serial) = 1;
  String dump() = 2;
}
union bindery.view.InputEvent {
  bindery.view.MotionEvent motion;
  bindery.view.KeyEvent key;
  String text;
}
@Backing(type="int") enum bindery.view.KeyAction {
  DOWN = 0,
  UP = 1,
}
@Backing(type="int") enum bindery.view.KeyCode {
  UNKNOWN = 0,
  SOFT_LEFT = 1,
  SOFT_RIGHT = 2,
  HOME = 3,
  BACK = 4,
  CALL = 5,
  ENDCALL = 6,
  DIGIT_0 = 7,
  DIGIT_1 = 8,
  DIGIT_2 = 9,
  DIGIT_3 = 10,
  DIGIT_4 = 11,
  DIGIT_5 = 12,
  DIGIT_6 = 13,
  DIGIT_7 = 14,
  DIGIT_8 = 15,
  DIGIT_9 = 16,
  STAR = 17,
  POUND = 18,
  DPAD_UP = 19,
  DPAD_DOWN = 20,
  DPAD_LEFT = 21,
  DPAD_RIGHT = 22,
  DPAD_CENTER = 23,
  VOLUME_UP = 24,
  VOLUME_DOWN = 25,
  POWER = 26,
  CAMERA = 27,
  CLEAR = 28,
  A = 29,
  B = 30,
  C = 31,
  D = 32,
  E = 33,
  F = 34,
  G = 35,
  H = 36,
  I = 37,
  J = 38,
  K = 39,
  L = 40,
  M = 41,
  N = 42,
  O = 43,
  P = 44,
  Q = 45,
  R = 46,
  S = 47,
  T = 48,
  U = 49,
  V = 50,
  W = 51,
  X = 52,
  Y = 53,
  Z = 54,
  COMMA = 55,
  PERIOD = 56,
  ALT_LEFT = 57,
  ALT_RIGHT = 58,
  SHIFT_LEFT = 59,
  SHIFT_RIGHT = 60,
  TAB = 61,
  SPACE = 62,
  SYM = 63,
  EXPLORER = 64,
  ENVELOPE = 65,
  ENTER = 66,
  DEL = 67,
  GRAVE = 68,
  MINUS = 69,
  EQUALS = 70,
  LEFT_BRACKET = 71,
  RIGHT_BRACKET = 72,
  BACKSLASH = 73,
  SEMICOLON = 74,
  APOSTROPHE = 75,
  SLASH = 76,
  AT = 77,
  NUM = 78,
  HEADSETHOOK = 79,
  FOCUS = 80,
  PLUS = 81,
  MENU = 82,
  NOTIFICATION = 83,
  SEARCH = 84,
  MEDIA_PLAY_PAUSE = 85,
  MEDIA_STOP = 86,
  MEDIA_NEXT = 87,
  MEDIA_PREVIOUS = 88,
  MEDIA_REWIND = 89,
  MEDIA_FAST_FORWARD = 90,
  MUTE = 91,
  PAGE_UP = 92,
  PAGE_DOWN = 93,
  BUTTON_A = 96,
  BUTTON_B = 97,
  BUTTON_C = 98,
  BUTTON_X = 99,
  BUTTON_Y = 100,
  BUTTON_Z = 101,
  BUTTON_L1 = 102,
  BUTTON_R1 = 103,
  BUTTON_L2 = 104,
  BUTTON_R2 = 105,
  BUTTON_THUMBL = 106,
  BUTTON_THUMBR = 107,
  BUTTON_START = 108,
  BUTTON_SELECT = 109,
  BUTTON_MODE = 110,
  ESCAPE = 111,
  FORWARD_DEL = 112,
  CTRL_LEFT = 113,
  CTRL_RIGHT = 114,
  CAPS_LOCK = 115,
  SCROLL_LOCK = 116,
  META_LEFT = 117,
  META_RIGHT = 118,
  FUNCTION = 119,
  SYSRQ = 120,
  BREAK = 121,
  MOVE_HOME = 122,
  MOVE_END = 123,
  INSERT = 124,
  FORWARD = 125,
  MEDIA_PLAY = 126,
  MEDIA_PAUSE = 127,
  F1 = 131,
  F2 = 132,
  F3 = 133,
  F4 = 134,
  F5 = 135,
  F6 = 136,
  F7 = 137,
  F8 = 138,
  F9 = 139,
  F10 = 140,
  F11 = 141,
  F12 = 142,
  NUMPAD_ENTER = 160,
  VOLUME_MUTE = 164,
  APP_SWITCH = 187,
  SLEEP = 223,
  WAKEUP = 224,
  CUT = 277,
  COPY = 278,
  PASTE = 279,
}
parcelable bindery.view.KeyEvent {
  const int META_SHIFT_ON = 1;
  const int META_ALT_ON = 2;
  const int META_CTRL_ON = 4096;
  const int META_META_ON = 65536;
  bindery.view.KeyAction action = bindery.view.KeyAction.DOWN;
  bindery.view.KeyCode code = bindery.view.KeyCode.UNKNOWN;
  int metaState;
  int repeatCount;
}
parcelable bindery.view.Layer {
  const int MAX_TEXT_BYTES = 256;
  const int MAX_ROWS = 64;
  const float MAX_UNIT = 8.0;
  const float MAX_TEXT_SIZE = 160.0;
  bindery.view.Rect frame;
  int background;
  int foreground;
  int dim;
  boolean floating;
  float unit;
  float textSize;
  @nullable bindery.view.Layer.TitleBar titleBar;
  bindery.view.Layer.Row[] rows;
  @nullable bindery.view.Layer.Surface surface;
}
parcelable bindery.view.Layer.Row {
  String text;
  boolean enabled;
  boolean checked;
  boolean selected;
}
parcelable bindery.view.Layer.Surface {
  bindery.os.SharedBuffer buffer;
  int offset;
  bindery.view.Rect damage;
}
parcelable bindery.view.Layer.TitleBar {
  int height;
  int background;
  int foreground;
  String text;
  boolean menuButton;
}
@Backing(type="int") enum bindery.view.MotionAction {
  DOWN = 0,
  UP = 1,
  MOVE = 2,
  CANCEL = 3,
  HOVER_MOVE = 7,
  SCROLL = 8,
  HOVER_EXIT = 10,
}
parcelable bindery.view.MotionEvent {
  bindery.view.MotionAction action = bindery.view.MotionAction.DOWN;
  float x;
  float y;
  float scrollX;
  float scrollY;
  int metaState;
}
parcelable bindery.view.Rect {
  int left;
  int top;
  int right;
  int bottom;
}
parcelable bindery.view.WindowState {
  long epoch;
  bindery.view.Rect screen;
  boolean visible;
  boolean focused;
  boolean watched;
}
