//! The Binder connections of wrapped programs' processes.
//!
//! The manager knows no such process: whatever it wants of the system, its host asks for.

use std::collections::HashMap;
use std::time::Instant;

use bindery_binder::internal::admit_watched;
use bindery_binder::{Exception, Identity, ParcelFileDescriptor, ProcessId};
use bindery_proto::app::ProgramHostProxy;

use super::Shell;
use super::gate::Checked;
use crate::manager::{Caller, Charge, Manager, Uid};

#[derive(Debug, Default)]
pub(super) struct ProgramConnections(HashMap<ProcessId, Connection>);

#[derive(Debug)]
struct Connection {
    host: ProgramHostProxy,
    charge: Charge,
}

impl ProgramConnections {
    pub(super) fn host_of(&self, caller: &Identity) -> Checked<ProgramHostProxy> {
        let host = self.0.get(&caller.process()).map(|connection| connection.host.clone());
        host.ok_or_else(|| {
            Exception::security(format!("Permission Denial: {caller} is no wrapped program"))
        })
    }

    pub(super) fn apps(&self) -> impl Iterator<Item = Uid> {
        self.0.values().map(|connection| connection.charge.payer())
    }
}

impl Shell {
    pub(super) fn admit_program(
        &mut self,
        caller: &Caller,
        host: ProgramHostProxy,
    ) -> Checked<ParcelFileDescriptor> {
        let (identity, charge) = self.event(|_, env| Manager::may_admit_program(env, caller))?;
        let mailbox = self.outside.mailbox.clone();
        let on_end = move |process| {
            mailbox.post(move |shell| {
                shell.programs.0.remove(&process);
                shell.review_shares(Instant::now());
            });
        };
        let admission = admit_watched(&self.outside.broker, identity, on_end)
            .map_err(|error| Exception::illegal_state(error.to_string()))?;
        self.programs.0.insert(admission.process, Connection { host, charge });
        self.review_shares(Instant::now());
        Ok(admission.socket.into())
    }
}
