//! The policy of a whole system's broker.

use std::sync::Arc;
use std::thread;

use bindery_binder::Broker;
use bindery_proto::host::Home;

use super::alone::make_folder_of;
use super::{FilePolicy, Sockets, TAG};
use crate::{Error, Settings};

impl FilePolicy {
    /// None unless the settings name one.
    pub(crate) fn of_system(home: &Home, settings: &Settings) -> Result<Option<Arc<Self>>, Error> {
        let (path, for_guests) = (&settings.sharing.policy, settings.sharing.socket.clone());
        if path.is_none() && for_guests.is_some() {
            let source = "binder.guest-socket is set, and binder.policy is not".into();
            return Err(Error::Step { step: "let other users in", source });
        }
        let sockets = Sockets { for_owners: home.socket(), for_guests };
        let policy = path.as_ref().map(|path| Self::read(path, sockets)).transpose();
        policy.map_err(Error::during("use the policy"))
    }

    /// For when the daemon has published its services. The home is private, so other users get a
    /// socket of their own.
    pub(crate) fn let_guests_in(&self, broker: &Broker, settings: &Settings) -> Result<(), Error> {
        let services = broker.process().service_manager();
        let mut names = services.list_services().map_err(Error::during("list the services"))?;
        // A program that was waiting for the broker may have published its own by now.
        names.retain(|name| matches!(services.check_service(name), Ok(Some(it)) if it.is_local()));
        self.withhold(names);
        let Some(socket) = &settings.sharing.socket else {
            if self.admits_anyone() {
                log::warn!(target: TAG, "No other user can connect: binder.guest-socket is not set");
            }
            return Ok(());
        };
        make_folder_of(socket).map_err(Error::during("make the folder of binder.guest-socket"))?;
        let listening = broker.listen_for_guests(socket, settings.sharing.socket_mode);
        listening.map_err(Error::during("let other users in"))
    }

    /// Reading the file and looking its users up may take long, so a thread does that.
    pub(crate) fn reload_in_background(self: &Arc<Self>, broker: &Arc<Broker>) {
        let (policy, broker) = (Arc::clone(self), Arc::downgrade(broker));
        let apply = move || broker.upgrade().iter().for_each(|broker| broker.apply_policy());
        let reloading =
            thread::Builder::new().name("policy".into()).spawn(move || policy.reload(apply));
        if let Err(error) = reloading {
            log::error!(target: TAG, "Cannot start a thread to reload the policy: {error}");
        }
    }
}
