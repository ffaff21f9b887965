//! The steps of an orderly shutdown. Each answers its ticket as a wait for idleness does.

use std::time::Duration;

use bindery_proto::{Intent, IntentFlags};

use super::{Env, Manager, Ticket};

impl Manager {
    /// Tells the apps, while everything still works.
    pub(crate) fn announce_shutdown(&mut self, env: &mut Env, ticket: Ticket, limit: Duration) {
        self.jobs.close(env);
        let intent = Intent::new().action(Intent::ACTION_SHUTDOWN);
        self.announce(env, intent.flags(IntentFlags::RECEIVER_FOREGROUND));
        self.idle.wait(env, ticket, limit);
    }

    /// Stops the activities, and has every process finish the writes that it has queued.
    pub(crate) fn stop_for_shutdown(&mut self, env: &mut Env, ticket: Ticket, limit: Duration) {
        self.activities.set_asleep(env, true);
        let all: Vec<_> = env.processes.iter().map(|process| process.id).collect();
        for process in all {
            env.processes.mark_unchecked(process);
        }
        self.idle.wait(env, ticket, limit);
    }
}
