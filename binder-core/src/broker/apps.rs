//! What the broker holds for each app, and for each program of the owner's.

use crate::Identity;
use crate::account::{Payer, Tally, Warnings};
use std::collections::HashMap;
use std::sync::{Arc, Weak};

#[derive(Debug, Default)]
pub(super) struct App {
    pub(super) processes: Tally,
    /// The links that it has asked for, and whose other end the broker still holds.
    pub(super) undelivered_links: Tally,
    pub(super) warnings: Warnings,
}

/// An app is known for as long as it has a connection or an undelivered link.
#[derive(Debug, Default)]
pub(super) struct Apps(HashMap<Payer, Weak<App>>);

impl Apps {
    pub(super) fn of(&mut self, identity: &Identity) -> Arc<App> {
        let payer = Payer::of(identity);
        self.0.get(&payer).and_then(Weak::upgrade).unwrap_or_else(|| {
            self.0.retain(|_, app| app.strong_count() > 0);
            let app = Arc::default();
            self.0.insert(payer, Arc::downgrade(&app));
            app
        })
    }
}

/// Counts one undelivered link for as long as it lasts.
#[derive(Debug)]
pub(super) struct UndeliveredLink(Arc<App>);

impl UndeliveredLink {
    pub(super) fn new(app: &Arc<App>) -> Self {
        app.undelivered_links.add(1);
        Self(Arc::clone(app))
    }
}

impl Drop for UndeliveredLink {
    fn drop(&mut self) {
        self.0.undelivered_links.subtract(1);
    }
}
