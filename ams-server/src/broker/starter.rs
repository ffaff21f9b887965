//! Starts services on demand: one start at a time for each name, and ever more seldom while they
//! fail.
//!
//! Each start has a thread, which waits for the name to be published and then for the program to end.

use std::collections::HashMap;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use bindery_binder::ServiceManager;
use futures_channel::oneshot;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::eventfd::{EfdFlags, EventFd};

use super::TAG;
use super::program::{Program, Running};

/// Between two starts of one name, for a service that publishes itself and dies at once.
const SPACING: Duration = Duration::from_millis(250);
const FIRST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// For one name. A program may give up its name and go on serving those who have found it.
const MAX_PROGRAMS: usize = 4;

/// The error says why the service has not come.
type Outcome = Result<(), String>;

/// Where a program that is started finds the broker.
#[derive(Debug)]
pub(super) struct Sockets {
    pub(super) for_owners: PathBuf,
    pub(super) for_guests: Option<PathBuf>,
}

#[derive(Debug)]
pub(super) struct Starter {
    sockets: Sockets,
    names: Mutex<HashMap<String, Starts>>,
}

/// The starts of one name.
#[derive(Debug, Default)]
struct Starts {
    /// Empty unless one is under way.
    waiters: Vec<oneshot::Sender<Outcome>>,
    not_before: Option<Instant>,
    /// Why the last one failed, and how long the pause after it is.
    failure: Option<(String, Duration)>,
    /// The thread of each start has a clone, until its program has ended.
    tickets: Arc<()>,
}

impl Starts {
    fn programs(&self) -> usize {
        Arc::strong_count(&self.tickets) - 1
    }

    fn time_to_wait(&self) -> Duration {
        self.not_before.map_or(Duration::ZERO, |it| it.saturating_duration_since(Instant::now()))
    }

    fn end(&mut self, outcome: &Outcome) -> Vec<oneshot::Sender<Outcome>> {
        let pause = self.failure.take().map_or(FIRST_PAUSE, |(_, it)| LONGEST_PAUSE.min(it * 2));
        self.failure = outcome.clone().err().map(|cause| (cause, pause));
        self.not_before = Some(Instant::now() + if outcome.is_ok() { SPACING } else { pause });
        std::mem::take(&mut self.waiters)
    }
}

impl Starter {
    pub(super) fn new(sockets: Sockets) -> Self {
        Self { sockets, names: Mutex::default() }
    }

    fn names(&self) -> MutexGuard<'_, HashMap<String, Starts>> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A new policy may have mended them.
    pub(super) fn forget_failures(&self) {
        self.names().retain(|_, starts| {
            (starts.failure, starts.not_before) = (None, None);
            starts.programs() > 0
        });
    }

    /// Begins a start, or joins the one that is under way.
    pub(super) fn start(
        self: &Arc<Self>,
        name: &str,
        program: Program,
        services: ServiceManager,
    ) -> oneshot::Receiver<Outcome> {
        let (waiter, outcome) = oneshot::channel();
        let mut names = self.names();
        let starts = names.entry(name.to_owned()).or_default();
        let delay = starts.time_to_wait();
        let refusal = match &starts.failure {
            _ if !starts.waiters.is_empty() => None,
            Some((cause, _)) if !delay.is_zero() => {
                Some(format!("{cause}; it can be tried again in {} s", delay.as_secs() + 1))
            }
            _ if starts.programs() >= MAX_PROGRAMS => Some(format!(
                "{MAX_PROGRAMS} programs that were started for it still run, which is the limit"
            )),
            _ => {
                let ticket = Arc::clone(&starts.tickets);
                let (starter, name) = (Arc::clone(self), name.to_owned());
                let run = move || {
                    starter.run(&name, &program, services, delay);
                    drop(ticket);
                };
                let started = thread::Builder::new().name("start-service".into()).spawn(run);
                started.err().map(|error| format!("there is no thread for it: {error}"))
            }
        };
        match refusal {
            Some(cause) => _ = waiter.send(Err(cause)),
            None => {
                starts.waiters.retain(|waiter| !waiter.is_canceled());
                starts.waiters.push(waiter);
            }
        }
        outcome
    }

    fn run(&self, name: &str, program: &Program, services: ServiceManager, delay: Duration) {
        thread::sleep(delay);
        let mut running = None;
        let outcome = self.attempt(name, program, &services, &mut running);
        drop(services);
        if let Err(cause) = &outcome {
            log::warn!(target: TAG, "Cannot start {name:?}: {cause}");
            running.iter_mut().for_each(Running::kill);
        }
        let waiters = self.names().entry(name.to_owned()).or_default().end(&outcome);
        // Outside the lock: a waiter runs on this thread, and may ask for the next start.
        waiters.into_iter().for_each(|waiter| _ = waiter.send(outcome.clone()));
        // This thread's end would end the program.
        if let Some(Err(cause)) = running.map(Running::wait).filter(|_| outcome.is_ok()) {
            log::warn!(target: TAG, "The service {name:?} has ended: {cause}");
        }
    }

    fn attempt(
        &self,
        name: &str,
        program: &Program,
        services: &ServiceManager,
        running: &mut Option<Running>,
    ) -> Outcome {
        let published = EventFd::from_flags(EfdFlags::EFD_CLOEXEC).map_err(|it| it.to_string())?;
        let published = Arc::new(published);
        let bell = Arc::clone(&published);
        let ring = move |service: Option<_>| _ = service.map(|_| bell.write(1));
        let _watch = services.watch(name, ring).map_err(|error| error.to_string())?;
        if services.check_service(name).is_ok_and(|service| service.is_some()) {
            return Ok(());
        }
        log::info!(target: TAG, "Starting {name:?}");
        let running = running.insert(program.spawn(&self.sockets)?);
        let mut has_ended = false;
        let due = Instant::now() + program.timeout;
        loop {
            let left = due.saturating_duration_since(Instant::now());
            let fds = [published.as_fd()]
                .into_iter()
                .chain((!has_ended).then(|| Running::as_fd(running)));
            let mut fds: Vec<_> = fds.map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
            // After an interruption nothing is ready, and the loop goes on.
            let _ = poll(&mut fds, PollTimeout::try_from(left).unwrap_or(PollTimeout::MAX));
            match fds.iter().position(|fd| fd.any() == Some(true)) {
                Some(0) => return Ok(()),
                // One that succeeds, as `systemctl start` does, has left the rest to another.
                Some(_) => {
                    running.ending()?;
                    has_ended = true;
                }
                None if left.is_zero() => {
                    let (path, timeout) = (program.path(), program.timeout);
                    return Err(format!("{path} has not published it within {timeout:?}"));
                }
                None => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_whose_programs_still_run_is_not_started_again_even_after_a_reload() {
        let starter = Arc::new(Starter::new(Sockets { for_owners: "/".into(), for_guests: None }));
        let ticket = Arc::clone(&starter.names().entry("name".to_owned()).or_default().tickets);
        let _running = vec![ticket; MAX_PROGRAMS];
        starter.forget_failures();
        let broker = bindery_binder::Broker::builder().start().unwrap();
        let program = Program { words: Vec::new(), account: None, timeout: Duration::ZERO };
        let mut outcome = starter.start("name", program, broker.process().service_manager());
        assert!(outcome.try_recv().unwrap().unwrap().unwrap_err().starts_with("4 programs"));
    }

    #[test]
    fn the_pause_doubles_up_to_a_minute_and_a_success_ends_it() {
        let mut starts = Starts::default();
        let mut pause_after = |outcome: Outcome| {
            starts.end(&outcome);
            starts.failure.as_ref().map(|(_, pause)| pause.as_secs())
        };
        let pauses = [(); 8].map(|()| pause_after(Err(String::new())));
        assert_eq!(pauses, [1, 2, 4, 8, 16, 32, 60, 60].map(Some));
        assert_eq!((pause_after(Ok(())), pause_after(Err(String::new()))), (None, Some(1)));
    }
}
