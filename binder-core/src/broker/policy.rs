//! Who, besides the owner, may use a broker, and for which names.

use crate::{BoxFuture, Identity, Result, ServiceManager};

/// Lets other users' programs join as [guests](crate::Role::Guest), says which names they may
/// use, and starts services on demand. `bindery broker --policy` reads one from a file.
///
/// A guest's user is its [`machine_uid`](Identity::machine_uid).
///
/// Under any policy, a name whose service is alive can be replaced or removed only by the user who
/// published it. The methods run on the broker's threads, so they must not block. After a change
/// of the rules, call [`Broker::apply_policy`](crate::Broker::apply_policy).
pub trait BrokerPolicy: Send + Sync + 'static {
    /// Whether a program that is no owner may join.
    fn admits(&self, guest: &Identity) -> bool;

    /// Whether a guest, or an app that has the permission to publish, may publish under `name`.
    fn may_own(&self, who: &Identity, name: &str) -> bool;

    /// Whether a guest may look `name` up, list it, watch it and wait for it. A
    /// [`ReconnectingService`](crate::ReconnectingService) needs that for its own name.
    fn may_find(&self, guest: &Identity, name: &str) -> bool;

    /// Whether [`start`](Self::start) can start a service for `name`.
    fn is_declared(&self, _name: &str) -> bool {
        false
    }

    /// Starts the service of a declared name, which somebody waits for. It is called for each
    /// waiter, and the service may have come meanwhile.
    ///
    /// The future succeeds once `services` has the name, and its error goes to the waiter. It is
    /// dropped if the waiter leaves.
    fn start(&self, _name: &str, _services: ServiceManager) -> BoxFuture<Result<()>> {
        Box::pin(std::future::pending())
    }
}
