//! What most apps need, for one `use bindery_app::prelude::*`.

pub use std::process::ExitCode;
pub use std::sync::Arc;

pub use bindery_binder::{Binder, Interface};
pub use bindery_proto::app::job::job_info::{BackoffPolicy, NetworkType};
pub use bindery_proto::app::job::{JobInfo, JobParameters};
pub use bindery_proto::app::notification_channel::Importance;
pub use bindery_proto::app::{Notification, NotificationChannel, TrimLevel};
pub use bindery_proto::content::Configuration;
pub use bindery_proto::content::pm::ProviderInfo;
pub use bindery_proto::{
    BindFlags, Bundle, ComponentName, ContentValues, Intent, IntentFilter, IntentFlags,
    PendingIntent, PendingIntentFlags, PersistableBundle, Uri, UriMatcher,
};

pub use crate::content::{
    Cell, ContentProvider, ContentResolver, Cursor, MatrixCursor, Query, Selection,
};
pub use crate::view::{
    Canvas, Dialog, InputEvent, KeyAction, KeyCode, KeyEvent, Menu, MenuItem, MotionAction,
    MotionEvent, View,
};
pub use crate::{
    Activity, ActivityContext, ActivityHandle, AlarmTime, AnyProxy, App, Application,
    ApplicationContext, ApplicationHandle, Broadcast, BroadcastOptions, BroadcastReceiver, Context,
    ContextFlags, Error, Handler, HandlerThread, IntentReceiver, JobService, Looper, Message,
    Messenger, NotificationEvent, PendingResult, PreferenceListener, RESULT_CANCELED,
    RESULT_FIRST_USER, RESULT_OK, ReceiverOptions, Result, SendOptions, Service, ServiceConnection,
    ServiceContext, ServiceEvent, ServiceHandle, SharedPreferences, StartFlags, StartMode,
    StopForeground, UserHandle, WriteMode, binder,
};
