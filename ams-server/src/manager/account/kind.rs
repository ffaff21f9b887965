//! What an app can be charged for, and the limits on each.

use crate::settings::Limits;

/// One of the things that the daemon holds because of an app.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Process,
    /// The Binder connection of a wrapped program's process.
    ProgramConnection,
    Activity,
    /// A result or a new intent that waits for an activity.
    Mail,
    SavedState,
    /// A task that will outlast a boot, or has.
    StoredTask,
    Window,
    Binding,
    /// What a service's onBind returned for an intent that nobody is bound with any more.
    EndedBinding,
    ServiceStart,
    ServiceCallback,
    Receiver,
    /// A broadcast that waits for the turn of one app's receivers.
    Broadcast,
    StickyBroadcast,
    /// A broadcast, content change or notification that a process has not handled yet.
    Delivery,
    Observer,
    UriGrant,
    PersistedGrant,
    PendingIntent,
    Alarm,
    Job,
    Notification,
    Channel,
    Listener,
    /// What it has put on the clipboard.
    Clip,
    ClipboardListener,
    /// Also an uninstall or a rollback that an app has asked for.
    InstallSession,
    WaitingCall,
    /// An intent, a URI or a notification that several of the others share.
    Content,
    /// A call of the system's for which a process's queue has no room.
    UnreadCall,
}

/// One of the three sums of bytes in an account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Allowance {
    Held,
    /// Apart, since it is large and the app must be able to work while it has them.
    SavedStates,
    /// Apart, since it outlasts the app's processes, and may outlast a boot.
    Stored,
}

impl Allowance {
    pub(super) const ALL: [Self; 3] = [Self::Held, Self::SavedStates, Self::Stored];

    pub(super) fn limit(self, limits: &Limits) -> usize {
        match self {
            Self::Held => limits.held_bytes,
            Self::SavedStates => limits.saved_state_bytes,
            Self::Stored => limits.stored_bytes,
        }
    }

    pub(super) fn setting(self) -> &'static str {
        match self {
            Self::Held => "limit.held-bytes",
            Self::SavedStates => "limit.saved-state-bytes",
            Self::Stored => "limit.stored-bytes",
        }
    }
}

impl Kind {
    /// What errors and `dumpsys quota` call several of them.
    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Process => "processes",
            Self::ProgramConnection => "connections of wrapped programs",
            Self::Activity => "activities",
            Self::Mail => "waiting results and new intents",
            Self::SavedState => "saved states",
            Self::StoredTask => "stored tasks",
            Self::Window => "window buffers",
            Self::Binding => "service bindings",
            Self::EndedBinding => "ended bindings",
            Self::ServiceStart => "service starts",
            Self::ServiceCallback => "service callbacks",
            Self::Receiver => "registered receivers",
            Self::Broadcast => "queued broadcasts",
            Self::StickyBroadcast => "sticky broadcasts",
            Self::Delivery => "unhandled deliveries",
            Self::Observer => "content observers",
            Self::UriGrant => "URI grants",
            Self::PersistedGrant => "persisted URI grants",
            Self::PendingIntent => "PendingIntents",
            Self::Alarm => "alarms",
            Self::Job => "jobs",
            Self::Notification => "notifications",
            Self::Channel => "notification channels",
            Self::Listener => "notification listeners",
            Self::Clip => "clips",
            Self::ClipboardListener => "clipboard listeners",
            Self::InstallSession => "install sessions",
            Self::WaitingCall => "calls that wait for the system",
            Self::Content => "intents and messages",
            Self::UnreadCall => "unread calls",
        }
    }

    /// How many an app may have, if the account is what counts them.
    pub(super) fn limit(self, limits: &Limits) -> Option<usize> {
        match self {
            Self::Activity | Self::Mail => Some(limits.activities),
            Self::ProgramConnection => Some(limits.processes),
            Self::Binding => Some(limits.bindings),
            Self::ServiceStart => Some(limits.service_starts),
            Self::Receiver => Some(limits.receivers),
            Self::Broadcast => Some(limits.broadcasts),
            Self::StickyBroadcast => Some(limits.sticky_broadcasts),
            Self::Observer | Self::ClipboardListener => Some(limits.observers),
            Self::UriGrant => Some(limits.uri_grants),
            Self::PendingIntent => Some(limits.pending_intents),
            Self::Alarm => Some(limits.alarms),
            Self::Job => Some(limits.jobs),
            Self::StoredTask => Some(limits.stored_tasks),
            Self::Notification => Some(limits.notifications),
            Self::Channel => Some(limits.notification_channels),
            Self::Listener => Some(limits.notification_listeners),
            Self::InstallSession => Some(limits.install_sessions),
            Self::WaitingCall => Some(limits.waiting_calls),
            Self::Process
            | Self::SavedState
            | Self::Window
            | Self::EndedBinding
            | Self::ServiceCallback
            | Self::Delivery
            | Self::PersistedGrant
            | Self::Clip
            | Self::Content
            | Self::UnreadCall => None,
        }
    }

    pub(super) fn allowance(self) -> Allowance {
        match self {
            Self::SavedState => Allowance::SavedStates,
            Self::Channel | Self::PersistedGrant | Self::Job | Self::StoredTask | Self::Clip => {
                Allowance::Stored
            }
            _ => Allowance::Held,
        }
    }

    /// The heap that one takes whatever is in it: its record, its places in tables and indexes
    /// that may be half empty, and its token.
    pub(crate) fn overhead(self) -> usize {
        match self {
            Self::Activity | Self::Job | Self::StoredTask | Self::ProgramConnection => 4096,
            Self::Binding | Self::PendingIntent | Self::Receiver | Self::UnreadCall => 1536,
            Self::Channel | Self::PersistedGrant | Self::Notification => 2048,
            Self::EndedBinding | Self::UriGrant | Self::Observer | Self::StickyBroadcast => 1024,
            Self::ServiceStart | Self::Broadcast | Self::Mail | Self::Listener => 768,
            Self::ServiceCallback | Self::Alarm | Self::Content | Self::Clip => 512,
            Self::ClipboardListener => 768,
            Self::InstallSession => 2048,
            Self::Delivery => 256,
            // An app whose account is full must still be able to run, to answer, and to give things
            // back. Their numbers bound these.
            Self::Process | Self::WaitingCall | Self::Window | Self::SavedState => 0,
        }
    }
}
