//! A policy file in force.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bindery_binder::{BoxFuture, BrokerPolicy, Exception, Identity, Role, ServiceManager};

use super::TAG;
use super::file::{self, PolicyError};
use super::rules::{Rules, User};
use super::starter::{Sockets, Starter};

#[derive(Debug)]
pub(crate) struct FilePolicy {
    path: PathBuf,
    rules: Mutex<Arc<Rules>>,
    /// Held through a reload, so that the last to begin is the last to take effect.
    reloading: Mutex<()>,
    /// The daemon's own names, which no rule gives to a guest.
    withheld: OnceLock<BTreeSet<String>>,
    starter: Arc<Starter>,
}

impl FilePolicy {
    pub(super) fn read(path: &Path, sockets: Sockets) -> Result<Arc<Self>, PolicyError> {
        Ok(Arc::new(Self {
            path: path.to_owned(),
            rules: Mutex::new(Arc::new(file::read(path)?)),
            reloading: Mutex::default(),
            withheld: OnceLock::new(),
            starter: Arc::new(Starter::new(sockets)),
        }))
    }

    pub(super) fn withhold(&self, names: Vec<String>) {
        self.withheld.get_or_init(|| names.into_iter().collect());
    }

    pub(super) fn admits_anyone(&self) -> bool {
        self.rules().admits_anyone()
    }

    /// Reads the file again, has `apply` put it into force, and logs how that went. If the file is
    /// bad, the old rules stay, and it returns false.
    pub(super) fn reload(&self, apply: impl FnOnce()) -> bool {
        let _reloading = self.reloading.lock();
        match file::read(&self.path) {
            Ok(rules) => {
                *self.rules.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(rules);
                self.starter.forget_failures();
                apply();
                log::info!(target: TAG, "Reloaded the policy {:?}", self.path);
                true
            }
            Err(error) => {
                error.to_string().lines().for_each(|line| log::error!(target: TAG, "{line}"));
                log::error!(target: TAG, "The policy that was in force stays so");
                false
            }
        }
    }

    fn rules(&self) -> Arc<Rules> {
        Arc::clone(&self.rules.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn is_withheld(&self, name: &str) -> bool {
        self.withheld.get().is_some_and(|names| names.contains(name))
    }
}

fn user(guest: &Identity) -> User<'_> {
    (guest.machine_uid(), guest.groups())
}

impl BrokerPolicy for FilePolicy {
    fn admits(&self, guest: &Identity) -> bool {
        self.rules().admits(user(guest))
    }

    fn may_own(&self, who: &Identity, name: &str) -> bool {
        match who.role() {
            Role::Guest => self.rules().may_own(user(who), name),
            // An app's uid is no user of the machine's. It gets the names that are meant for none.
            _ => !self.rules().is_spoken_for(name),
        }
    }

    fn may_find(&self, guest: &Identity, name: &str) -> bool {
        !self.is_withheld(name) && self.rules().may_find(user(guest), name)
    }

    fn is_declared(&self, name: &str) -> bool {
        self.rules().programs.contains_key(name)
    }

    fn start(&self, name: &str, services: ServiceManager) -> BoxFuture<bindery_binder::Result<()>> {
        let program = self.rules().programs.get(name).cloned();
        let outcome = program.map(|program| self.starter.start(name, program, services));
        let name = name.to_owned();
        Box::pin(async move {
            let outcome = match outcome {
                Some(outcome) => {
                    outcome.await.unwrap_or_else(|_| Err("its start was given up".into()))
                }
                None => Err("the policy has just changed".to_owned()),
            };
            let explain =
                |cause| Exception::illegal_state(format!("cannot start {name:?}: {cause}"));
            Ok(outcome.map_err(explain)?)
        })
    }
}
