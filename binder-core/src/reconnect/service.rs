//! A service that is published again after the broker has restarted.

use super::process::Connection;
use super::{ReconnectingProcess, has_link, spawn, within};
use crate::blocking::{block_on, first};
use crate::changing::Changing;
use crate::{Binder, Error, Exception, ProcessState, Result, WeakBinder};
use std::fmt;
use std::future::pending;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// Keeps an object published under one name, through restarts of the broker. Clients that have
/// the object keep calling it meanwhile.
///
/// It gives up if the broker refuses the name, or another service takes it. Dropping it withdraws
/// the name. If nothing else shares [its connection](ReconnectingProcess), that ends too.
#[must_use = "dropping it withdraws the name"]
pub struct ReconnectingService {
    keeper: Arc<Keeper>,
    _process: ReconnectingProcess,
    _service: Binder,
}

struct Keeper {
    connection: Arc<Connection>,
    name: String,
    /// Weak, so that the user's object is not dropped by whichever thread polls the task.
    service: WeakBinder,
    state: Changing<State>,
}

#[derive(Default)]
struct State {
    is_published: bool,
    /// Why it has given up.
    failure: Option<Error>,
    is_dropped: bool,
}

impl ReconnectingService {
    /// Starts to publish `service`, an object of this process, at the broker on `path`. That need
    /// not be there yet.
    pub fn new(path: impl Into<PathBuf>, name: &str, service: &Binder) -> Result<Self> {
        if !service.is_local() {
            let message = format!("the service {name:?} must be an object of this process");
            return Err(Exception::illegal_argument(message).into());
        }
        let process = ReconnectingProcess::new(path)?;
        let keeper = Arc::new(Keeper {
            connection: Arc::clone(process.connection()),
            name: name.to_owned(),
            service: service.downgrade(),
            state: Changing::default(),
        });
        spawn(Arc::clone(&keeper).run());
        Ok(Self { keeper, _process: process, _service: service.clone() })
    }

    /// Waits until clients can find the service. It fails if this has given up.
    pub fn published(&self) -> Result<()> {
        self.published_timeout(Duration::MAX)
    }

    /// Like [`published`](Self::published), and fails with `TimedOut` after `timeout`, which may
    /// be zero.
    pub fn published_timeout(&self, timeout: Duration) -> Result<()> {
        within(timeout, self.published_async())
    }

    /// Like [`published`](Self::published), on any executor.
    pub async fn published_async(&self) -> Result<()> {
        let outcome = |state: &State| match &state.failure {
            Some(failure) => Some(Err(failure.clone())),
            None => state.is_published.then_some(Ok(())),
        };
        self.keeper.state.find(outcome).await
    }

    /// Waits until this has given up, and says why. A program that only serves can end its `main`
    /// with that error.
    pub fn join(&self) -> Error {
        block_on(self.join_async())
    }

    /// Like [`join`](Self::join), on any executor.
    pub async fn join_async(&self) -> Error {
        self.keeper.state.find(|state| state.failure.clone()).await
    }
}

impl Keeper {
    async fn run(self: Arc<Self>) {
        let failure = self.keep_with_each_broker().await.err();
        self.state.update(|state| state.failure = failure);
    }

    /// Succeeds when the handle is dropped.
    async fn keep_with_each_broker(&self) -> Result<()> {
        let connect = || {
            let dropped = async {
                self.dropped().await;
                None
            };
            first(dropped, async { Some(self.connection.current().await) })
        };
        // A service that is not let in at its start is to say so. Later it has clients to serve.
        let mut next = self.connection.unless_refused(async { Ok(connect().await) }).await?;
        while let Some(process) = next {
            let outlasted = async {
                self.connection.outlast(&process).await;
                Ok(())
            };
            let kept = async {
                match self.keep(&process).await {
                    Err(error) if error.is_dead_object() => pending().await,
                    ended => ended,
                }
            };
            first(outlasted, kept).await?;
            self.state.update(|state| state.is_published = false);
            next = connect().await;
        }
        Ok(())
    }

    async fn dropped(&self) {
        self.state.until(|state| state.is_dropped).await;
    }

    async fn keep(&self, process: &ProcessState) -> Result<()> {
        let (manager, name) = (process.service_manager(), &self.name);
        let changes = Arc::new(Changing::<u64>::default());
        let counter = Arc::clone(&changes);
        // First, so that a refusal leaves no name behind.
        let _watch = manager.watch_async(name, move |_| counter.update(|it| *it += 1)).await?;
        self.publish(process).await?;
        loop {
            let (seen, is_dropped) = (changes.get(), self.state.read(|state| state.is_dropped));
            let named = manager.check_service_async(name).await?;
            let is_ours = named.is_some() && named == self.service.upgrade();
            match named {
                _ if is_dropped && is_ours => {
                    return manager.remove_service_async(name).await.map(drop);
                }
                _ if is_dropped => return Ok(()),
                _ if is_ours => first(changes.differs_from(&seen), self.dropped()).await,
                // The last call of a process that was killed may have been to publish.
                Some(other) if has_link(&other).await => {
                    let message = format!("another service has taken the name {name:?}");
                    return Err(Exception::illegal_state(message).into());
                }
                _ => self.publish(process).await?,
            }
        }
    }

    async fn publish(&self, process: &ProcessState) -> Result<()> {
        if let Some(service) = self.service.upgrade() {
            process.service_manager().add_service_async(&self.name, &service).await?;
            self.state.update(|state| state.is_published = true);
        }
        Ok(())
    }
}

impl Drop for ReconnectingService {
    fn drop(&mut self) {
        self.keeper.state.update(|state| state.is_dropped = true);
    }
}

impl fmt::Debug for ReconnectingService {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Keeper { connection, name, .. } = &*self.keeper;
        let path = &connection.path;
        f.debug_struct("ReconnectingService").field("path", path).field("name", name).finish()
    }
}
