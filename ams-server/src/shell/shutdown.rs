//! Ends the system in order. The loop goes on serving meanwhile, since apps need it to finish.
//!
//! The broadcast may take half of the deadline, so that one receiver that hangs does not keep the
//! other apps' activities from saving their work.

use std::time::{Duration, Instant};

use bindery_binder::Exception;
use futures_channel::oneshot::Receiver;
use nix::sys::signal::Signal;

use super::mailbox::Reply;
use super::{End, Shell, TAG};
use crate::manager::{Answer, Env, Manager, Ticket};

#[derive(Debug)]
pub(super) struct Shutdown {
    step: Step,
    step_done: Receiver<Result<Answer, Exception>>,
    deadline: Instant,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Broadcast,
    StopActivities,
}

impl Shell {
    /// SIGTERM is often sent twice, so only a second Ctrl-C means that there is no time.
    pub(super) fn hear_signals(&mut self) -> nix::Result<()> {
        while let Some(signal) = self.outside.signals.read_signal()? {
            match Signal::try_from(signal.ssi_signo.cast_signed())? {
                Signal::SIGQUIT => self.end = Some(End::Asked),
                Signal::SIGINT if self.shutdown.is_some() => self.end = Some(End::Asked),
                Signal::SIGHUP if let Some(policy) = &self.outside.policy => {
                    policy.reload_in_background(&self.outside.broker);
                }
                _ => self.begin_shutdown(),
            }
        }
        Ok(())
    }

    pub(super) fn begin_shutdown(&mut self) {
        if self.shutdown.is_some() {
            return;
        }
        log::info!(target: TAG, "Shutting down");
        self.outside.supervisor.stopping("Telling the apps of the shutdown");
        let limit = self.shared.settings.deadlines.shutdown;
        let deadline = Instant::now() + limit;
        let step_done = self.begin_step(Manager::announce_shutdown, limit / 2);
        self.shutdown = Some(Shutdown { step: Step::Broadcast, step_done, deadline });
    }

    /// Goes on from each step that is done or out of time.
    pub(super) fn advance_shutdown(&mut self) {
        while let Some(shutdown) = &mut self.shutdown
            && let Ok(Some(answer)) = shutdown.step_done.try_recv()
        {
            let Shutdown { step, deadline, .. } = *shutdown;
            if let Ok(Answer::UnderWay(what)) = answer
                && !what.is_empty()
            {
                log::warn!(target: TAG, "The shutdown waits no longer: {}", what.join("; "));
            }
            match step {
                Step::Broadcast => {
                    self.outside.supervisor.status("Stopping the activities");
                    let left = deadline.saturating_duration_since(Instant::now());
                    let step_done = self.begin_step(Manager::stop_for_shutdown, left);
                    self.shutdown =
                        Some(Shutdown { step: Step::StopActivities, step_done, deadline });
                }
                Step::StopActivities => {
                    self.end.get_or_insert(End::Asked);
                    return;
                }
            }
        }
    }

    fn begin_step(
        &mut self,
        step: fn(&mut Manager, &mut Env, Ticket, Duration),
        limit: Duration,
    ) -> Receiver<Result<Answer, Exception>> {
        let (reply, answer) = Reply::for_the_system();
        self.event_with_ticket(reply, |manager, env, ticket| {
            step(manager, env, ticket, limit);
            Ok(())
        });
        answer
    }
}
