//! The host's side of one plug-in. Nothing that a plug-in does is an error of the host's.

use std::time::Duration;

use bindery_app::binder::CallOptions;
use bindery_app::prelude::*;
use bindery_ui::{Ui, Widgets};
use plugin_host::PluginProxy;

/// After this a plug-in counts as stuck.
const DEADLINE: Duration = Duration::from_secs(30);

pub(crate) struct Plugin {
    pub(crate) name: ComponentName,
    pub(crate) connection: Option<ServiceConnection>,
    pub(crate) state: State,
    pub(crate) answer: Answer,
}

pub(crate) enum State {
    Starting,
    Ready(PluginProxy),
    /// Its process has died, and the system will start another.
    Restarting,
    /// It cannot be bound, or it kept crashing and the system has given up.
    Stopped,
}

impl From<ServiceEvent<PluginProxy>> for State {
    fn from(event: ServiceEvent<PluginProxy>) -> Self {
        match event {
            ServiceEvent::Connected { service, .. } => {
                Self::Ready(service.with_options(CallOptions::new().timeout(DEADLINE)))
            }
            ServiceEvent::Disconnected { .. } => Self::Restarting,
            _ => Self::Stopped,
        }
    }
}

pub(crate) enum Answer {
    NotAsked,
    Awaited,
    Given(binder::Result<String>),
}

impl Plugin {
    /// The service, unless it is down or still at work on the last text.
    pub(crate) fn free_service(&self) -> Option<PluginProxy> {
        match (&self.state, &self.answer) {
            (_, Answer::Awaited) => None,
            (State::Ready(service), _) => Some(service.clone()),
            _ => None,
        }
    }

    pub(crate) fn unbind(self, cx: &dyn Context) -> Result<()> {
        match self.connection {
            Some(connection) => cx.unbind_service(&connection),
            None => Ok(()),
        }
    }

    pub(crate) fn show(&self, ui: &mut Ui) {
        let state = match self.state {
            State::Starting => "starting",
            State::Ready(_) => "ready",
            State::Restarting => "restarting",
            State::Stopped => "stopped",
        };
        let answer = match &self.answer {
            Answer::NotAsked => "Not asked yet".to_owned(),
            Answer::Awaited => "Working".to_owned(),
            Answer::Given(Ok(text)) => text.clone(),
            Answer::Given(Err(error)) if error.is_dead_object() => "Crashed".to_owned(),
            Answer::Given(Err(error)) => format!("Failed: {error}"),
        };
        ui.list_item(&answer, &format!("{} is {state}", self.name.short()));
    }
}
