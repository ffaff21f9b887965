//! Notices the death of plain programs, by the binders that they have left with the manager.

use std::collections::HashMap;

use bindery_binder::{Binder, DeathLink};

use super::Mailbox;

#[derive(Debug)]
struct Watch {
    count: usize,
    link: DeathLink,
}

#[derive(Debug, Default)]
pub(super) struct Watches(HashMap<Binder, Watch>);

impl Watches {
    pub(super) fn add(&mut self, binder: Binder, mailbox: &Mailbox) {
        if let Some(watch) = self.0.get_mut(&binder) {
            watch.count += 1;
            return;
        }
        let report = {
            let (binder, mailbox) = (binder.clone(), mailbox.clone());
            move || {
                mailbox.post(move |shell| {
                    shell.event(|manager, env| manager.on_binder_died(env, &binder));
                });
            }
        };
        match binder.link_to_death(report.clone()) {
            Ok(link) => {
                self.0.insert(binder, Watch { count: 1, link });
            }
            Err(_) => report(),
        }
    }

    pub(super) fn remove(&mut self, binder: &Binder) {
        let Some(watch) = self.0.get_mut(binder) else { return };
        watch.count -= 1;
        if watch.count == 0
            && let Some(watch) = self.0.remove(binder)
        {
            // It fails if the binder is dead, and then there is nothing to unlink.
            let _ = binder.unlink_to_death(watch.link);
        }
    }
}
