//! What most apps need, for one `use bindery_app::prelude::*`.

pub use std::process::ExitCode;
pub use std::sync::Arc;

pub use bindery_binder::{Binder, Interface};
pub use bindery_proto::content::Configuration;
pub use bindery_proto::content::pm::ProviderInfo;
pub use bindery_proto::{
    BindFlags, Bundle, ComponentName, ContentValues, Intent, IntentFilter, IntentFlags, Uri,
    UriMatcher,
};

pub use crate::content::{
    Cell, ContentProvider, ContentResolver, Cursor, MatrixCursor, Query, Selection,
};
pub use crate::{
    Activity, ActivityContext, ActivityHandle, AnyProxy, App, Application, ApplicationContext,
    ApplicationHandle, Broadcast, BroadcastOptions, BroadcastReceiver, Context, ContextFlags,
    Error, Handler, HandlerThread, IntentReceiver, Looper, PendingResult, PreferenceListener,
    RESULT_CANCELED, RESULT_FIRST_USER, RESULT_OK, ReceiverOptions, Result, Service,
    ServiceConnection, ServiceContext, ServiceEvent, ServiceHandle, SharedPreferences, StartFlags,
    StartMode, UserHandle, WriteMode, binder,
};
