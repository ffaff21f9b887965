//! A client that finds its service again after the service or the broker has restarted.
//!
//! It follows the name by a watch. What costs more than that, such as having the service started,
//! is done only once somebody has asked for it in vain.

use super::process::Connection;
use super::{ReconnectingProcess, has_link, pauses, spawn, within};
use crate::blocking::first;
use crate::changing::Changing;
use crate::process::Unclaimed;
use crate::{Binder, Error, ExceptionKind, Interface, ProcessState, Result};
use std::fmt;
use std::future::pending;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Long enough for a caller that polls to hear of a failure, and too short for it to grow stale.
const FAILURE_KEPT: Duration = Duration::from_secs(1);

/// Hands out a live proxy for the service of one name, through restarts of the service and of the
/// broker. Ask it for each call, or again after `DeadObject`. It repeats no call: only you know
/// whether that is safe.
///
/// All clients and services for one socket share [a connection](ReconnectingProcess), so a proxy
/// from one can be passed to another. Dropping the last of them ends it, and the proxies with it.
pub struct ReconnectingClient<I> {
    handle: Arc<Handle>,
    interface: PhantomData<fn() -> I>,
}

/// Ends the task when the last clone goes.
struct Handle {
    follower: Arc<Follower>,
    process: ReconnectingProcess,
}

struct Follower {
    connection: Arc<Connection>,
    name: String,
    state: Changing<State>,
}

#[derive(Default)]
struct State {
    /// It may have come by an earlier connection: a proxy works without a broker.
    service: Option<Binder>,
    /// Why the last search failed, and when.
    failure: Option<(Error, Instant)>,
    /// How many wait for an answer.
    askers: usize,
    is_wanted: bool,
    is_dropped: bool,
}

/// What the present broker says that the name stands for.
type Named = Changing<Option<Binder>>;

impl State {
    fn live_service(&self) -> Option<Binder> {
        self.service.clone().filter(Binder::is_alive)
    }

    /// A failure is told once, and the next to ask has it tried again. No new try mends a bad name.
    fn ask(&mut self) -> Option<Result<Binder>> {
        self.failure.take_if(|(error, when)| !is_bad_name(error) && when.elapsed() > FAILURE_KEPT);
        let failure = || self.failure.as_ref().map(|(error, _)| Err(error.clone()));
        let answer = self.live_service().map(Ok).or_else(failure);
        self.failure.take_if(|(error, _)| !is_bad_name(error));
        self.is_wanted |= answer.is_none();
        answer
    }
}

/// Once the last has left, nothing is wanted.
struct Asker<'a>(&'a Changing<State>);

impl<'a> Asker<'a> {
    fn new(state: &'a Changing<State>) -> Self {
        state.update(|state| state.askers += 1);
        Self(state)
    }
}

impl Drop for Asker<'_> {
    fn drop(&mut self) {
        self.0.update(|state| {
            state.askers -= 1;
            state.is_wanted &= state.askers > 0;
        });
    }
}

fn is_bad_name(error: &Error) -> bool {
    error.exception().is_some_and(|it| it.kind() == ExceptionKind::IllegalArgument)
}

impl<I: Interface> ReconnectingClient<I> {
    /// Starts to look for `name` at the broker on `path`. Neither need be there yet.
    pub fn new(path: impl Into<PathBuf>, name: &str) -> Result<Self> {
        let process = ReconnectingProcess::new(path)?;
        let connection = Arc::clone(process.connection());
        let follower =
            Arc::new(Follower { connection, name: name.to_owned(), state: Changing::default() });
        spawn(Arc::clone(&follower).run());
        Ok(Self { handle: Arc::new(Handle { follower, process }), interface: PhantomData })
    }

    /// The service, whenever it comes. The broker starts it if its policy says how.
    ///
    /// It fails if the name can never be one, if the broker refuses this process or this name, or
    /// if the service does not start. After the last two, a later call tries again.
    pub fn get(&self) -> Result<I> {
        self.get_timeout(Duration::MAX)
    }

    /// Like [`get`](Self::get), and fails with `TimedOut` after `timeout`, which may be zero.
    pub fn get_timeout(&self, timeout: Duration) -> Result<I> {
        within(timeout, self.get_async())
    }

    /// Like [`get`](Self::get), on any executor.
    pub fn get_async(&self) -> impl Future<Output = Result<I>> + Send + use<I> {
        let handle = Arc::clone(&self.handle);
        // Boxed, since the first release's future was `Unpin`.
        Box::pin(async move {
            let service = handle.follower.service();
            handle.process.connection().unless_refused(service).await.map(I::from_binder)
        })
    }
}

impl Follower {
    async fn service(&self) -> Result<Binder> {
        if let Some(service) = self.state.read(State::live_service) {
            return Ok(service);
        }
        let _asker = Asker::new(&self.state);
        loop {
            if let Some(answer) = self.state.update(State::ask) {
                return answer;
            }
            self.state.until(|state| !state.is_wanted).await;
        }
    }

    async fn run(self: Arc<Self>) {
        let follow_each_broker = async {
            loop {
                let process = self.connection.current().await;
                first(self.connection.outlast(&process), self.follow(&process)).await;
            }
        };
        first(self.state.until(|state| state.is_dropped), follow_each_broker).await;
    }

    async fn follow(&self, process: &ProcessState) {
        let (manager, named) = (process.service_manager(), Arc::new(Named::default()));
        let _watch = loop {
            let named = Arc::clone(&named);
            match manager.watch_async(&self.name, move |service| named.set(service)).await {
                Ok(watch) => break watch,
                Err(error) => self.fail(error).await,
            }
        };
        let mut seen = named.get();
        loop {
            let act = async {
                match &seen {
                    Some(service) => self.take_up(service, process, &named).await,
                    None => self.have_started(process, &named).await,
                }
            };
            first(named.differs_from(&seen), act).await;
            seen = named.get();
            if seen.is_none() {
                self.state.update(|state| state.service.take());
            }
        }
    }

    async fn wanted(&self) {
        self.state.until(|state| state.is_wanted).await;
    }

    /// Tells whoever has asked, and returns when it is worth trying again.
    async fn fail(&self, error: Error) {
        if error.is_dead_object() {
            // The broker is gone, and the next connection starts afresh.
            return pending().await;
        }
        let failure = Some((error, Instant::now()));
        self.state.update(|state| (state.is_wanted, state.failure) = (false, failure));
        self.wanted().await;
    }

    async fn have_started(&self, process: &ProcessState, named: &Named) {
        self.wanted().await;
        loop {
            match process.service_manager().wait_for_service_async(&self.name).await {
                Ok(service) => return named.set(Some(service)),
                Err(error) => self.fail(error).await,
            }
        }
    }

    /// Hands the service out. If it then seems dead while the broker still has it, only the link
    /// is lost. A pair gets one link in its life, so that takes a new connection.
    async fn take_up(&self, service: &Binder, process: &ProcessState, named: &Named) {
        if has_link(service).await {
            self.state.update(|state| {
                (state.failure, state.is_wanted) = (None, false);
                state.service.replace(service.clone())
            });
        }
        for pause in pauses() {
            self.wanted().await;
            process.core().sleep(pause).await;
            match process.service_manager().check_service_async(&self.name).await {
                Ok(now) if now.as_ref() == Some(service) => self.try_new_connection().await,
                Ok(now) => return named.set(now),
                Err(error) => self.fail(error).await,
            }
        }
    }

    /// The others who share the connection must move too, so it is kept only if it helps.
    async fn try_new_connection(&self) {
        let Connection { path, options, .. } = &*self.connection;
        let Ok(process) = options.clone().connect_async(path).await else { return };
        let mut trial = Unclaimed(Some(process.clone()));
        if let Ok(Some(service)) = process.service_manager().check_service_async(&self.name).await
            && has_link(&service).await
        {
            trial.0 = None;
            self.connection.adopt(process);
        }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.follower.state.update(|state| {
            state.is_dropped = true;
            state.service.take()
        });
    }
}

impl<I> Clone for ReconnectingClient<I> {
    fn clone(&self) -> Self {
        Self { handle: Arc::clone(&self.handle), interface: PhantomData }
    }
}

impl<I> fmt::Debug for ReconnectingClient<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Follower { connection, name, .. } = &*self.handle.follower;
        let path = &connection.path;
        f.debug_struct("ReconnectingClient").field("path", path).field("name", name).finish()
    }
}
