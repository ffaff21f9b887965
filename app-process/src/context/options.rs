//! The small values that a context's methods take.

use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::content::BroadcastResult;
use bindery_proto::{Bundle, user};

use crate::IntentReceiver;

/// One of the system's users, or one of two stand-ins for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UserHandle(i32);

impl UserHandle {
    /// The first user, who always exists.
    pub const SYSTEM: Self = Self(user::USER_SYSTEM);
    /// Every running user. Only for broadcasts.
    pub const ALL: Self = Self(ActivityManagerProxy::USER_ALL);
    /// The user in the foreground.
    pub const CURRENT: Self = Self(ActivityManagerProxy::USER_CURRENT);

    /// The user with this number.
    pub const fn new(id: i32) -> Self {
        Self(id)
    }

    /// The user's number.
    pub const fn id(self) -> i32 {
        self.0
    }
}

bitflags::bitflags! {
    /// How to make a package context. With none, it has the package's resources alone.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct ContextFlags: i32 {
        /// Its code too, which must be in this executable.
        const INCLUDE_CODE = 1;
        /// Allows `INCLUDE_CODE` for a package of another app id.
        const IGNORE_SECURITY = 2;
        /// Marks the context as one whose package is not trusted.
        const RESTRICTED = 4;
    }
}

/// Whose broadcasts a registered receiver hears.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReceiverOptions {
    pub(super) exported: bool,
    pub(super) permission: Option<String>,
}

impl ReceiverOptions {
    /// Those of every app.
    pub const EXPORTED: Self = Self { exported: true, permission: None };
    /// Those of this app and of the system.
    pub const NOT_EXPORTED: Self = Self { exported: false, permission: None };

    /// Only those of senders that hold `permission`.
    #[must_use]
    pub fn permission(mut self, permission: impl Into<String>) -> Self {
        self.permission = Some(permission.into());
        self
    }
}

/// How to send a broadcast. By default it goes in no order to all receivers of the context's user.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct BroadcastOptions {
    pub(super) permission: Option<String>,
    pub(super) user: Option<UserHandle>,
    pub(super) ordered: bool,
    pub(super) sticky: bool,
    pub(super) initial_result: BroadcastResult,
    pub(super) result_to: Option<IntentReceiver>,
}

impl BroadcastOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only to receivers that hold `permission`.
    pub fn permission(mut self, permission: impl Into<String>) -> Self {
        self.permission = Some(permission.into());
        self
    }

    /// To the receivers of another user, or of [all](UserHandle::ALL).
    pub fn user(mut self, user: UserHandle) -> Self {
        self.user = Some(user);
        self
    }

    /// To one receiver at a time, by priority. Each can change the result, or abort.
    pub fn ordered(mut self) -> Self {
        self.ordered = true;
        self
    }

    /// Kept for receivers that register later. Needs `android.permission.BROADCAST_STICKY`.
    pub fn sticky(mut self) -> Self {
        self.sticky = true;
        self
    }

    /// Ordered, and the first receiver finds this result.
    pub fn initial_result(
        mut self,
        code: i32,
        data: Option<String>,
        extras: Option<Bundle>,
    ) -> Self {
        self.initial_result = BroadcastResult { code, data, extras, ..BroadcastResult::default() };
        self.ordered()
    }

    /// Ordered, and `receiver` runs last, with the final result, whatever the others do.
    pub fn result_to(mut self, receiver: IntentReceiver) -> Self {
        self.result_to = Some(receiver);
        self.ordered()
    }
}
