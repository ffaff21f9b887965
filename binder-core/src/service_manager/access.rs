//! Who may publish, replace and find a name.

use crate::{BrokerPolicy, Exception, Identity, ProcessId, Result, Role};
use std::fmt;
use std::sync::Arc;

/// Says which apps hold which permissions. Owners hold all; isolated processes and guests none.
pub trait PermissionController: Send + Sync + 'static {
    /// Whether the app with this uid holds the permission.
    fn check_permission(&self, permission: &str, uid: u32) -> bool;

    /// What an app must hold to publish services. With none, only owners publish.
    fn permission_to_publish(&self) -> Option<&str> {
        None
    }
}

pub(crate) struct Access {
    pub(crate) permissions: Option<Box<dyn PermissionController>>,
    pub(crate) policy: Option<Arc<dyn BrokerPolicy>>,
    /// The broker's own process.
    pub(crate) host: ProcessId,
}

/// Whom a name belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holder {
    Host,
    Owner(u32),
    App(u32),
    Guest(u32),
}

impl Holder {
    /// None for those who are trusted with any number of names, and with others' objects.
    pub(super) fn max_names(self) -> Option<usize> {
        match self {
            Self::Host | Self::Owner(_) => None,
            Self::App(_) => Some(64),
            Self::Guest(_) => Some(1024),
        }
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Host | Self::Owner(_) => f.write_str("the system or its owner"),
            Self::App(uid) | Self::Guest(uid) => write!(f, "uid {uid}"),
        }
    }
}

fn denied<T>(message: String) -> Result<T> {
    Err(Exception::security(message).into())
}

impl Access {
    pub(super) fn require_owner(&self, who: &Identity, action: &str) -> Result<()> {
        if who.role() == Role::Owner || who.process == self.host {
            return Ok(());
        }
        denied(format!("{who} may not {action}: only an owner may"))
    }

    /// As whom `who` may hold `name`, if that is free.
    pub(super) fn holder(&self, who: &Identity, name: &str, action: &str) -> Result<Holder> {
        let holder = match (who.role(), &self.policy) {
            _ if who.process == self.host => return Ok(Holder::Host),
            (Role::Owner, _) => return Ok(Holder::Owner(who.uid())),
            (Role::Guest, Some(_)) => Holder::Guest(who.machine_uid()),
            _ => self.require_permission(who, action).map(|()| Holder::App(who.uid()))?,
        };
        if self.may_own(who, name) {
            return Ok(holder);
        }
        denied(format!("{who} may not {action}: the policy does not let it own {name:?}"))
    }

    fn require_permission(&self, who: &Identity, action: &str) -> Result<()> {
        let rule = self.permissions.as_ref().and_then(|it| Some((it, it.permission_to_publish()?)));
        let Some((controller, permission)) = rule else { return self.require_owner(who, action) };
        if who.role() == Role::App && controller.check_permission(permission, who.uid()) {
            return Ok(());
        }
        denied(format!("{who} may not {action}: only an owner may, or an app with {permission}"))
    }

    /// What the policy says, if there is one and it concerns `who`.
    pub(super) fn may_own(&self, who: &Identity, name: &str) -> bool {
        let is_trusted = who.role() == Role::Owner || who.process == self.host;
        is_trusted || self.policy.as_ref().is_none_or(|policy| policy.may_own(who, name))
    }

    pub(super) fn may_find(&self, who: &Identity, name: &str) -> bool {
        who.role() != Role::Guest || self.policy.as_ref().is_some_and(|it| it.may_find(who, name))
    }

    pub(super) fn require_find(&self, who: &Identity, name: &str) -> Result<()> {
        if self.may_find(who, name) {
            return Ok(());
        }
        denied(format!("the policy does not let {who} find {name:?}"))
    }

    /// The policy, if it can start a service for `name` and `who` could then find that.
    pub(super) fn starter(&self, who: &Identity, name: &str) -> Option<&dyn BrokerPolicy> {
        let may_start = who.role() != Role::Isolated && self.may_find(who, name);
        self.policy.as_deref().filter(|policy| may_start && policy.is_declared(name))
    }

    /// Whether `new` may replace or remove a live service of `old`'s.
    pub(super) fn check_claim(&self, name: &str, old: Holder, new: Holder) -> Result<()> {
        match (old, new) {
            _ if old == new => Ok(()),
            (_, Holder::Host) => Ok(()),
            (_, Holder::Owner(_)) if self.policy.is_none() => Ok(()),
            (Holder::Guest(old), Holder::Owner(new)) if old == new => Ok(()),
            _ => denied(format!("the service {name:?} belongs to {old}")),
        }
    }
}
