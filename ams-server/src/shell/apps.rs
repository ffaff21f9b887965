//! Which Binder connection is which app process's.

use std::collections::HashMap;

use bindery_binder::ProcessId;

use crate::manager::ProcId;

#[derive(Debug, Default)]
pub(super) struct Apps {
    by_connection: HashMap<ProcessId, ProcId>,
    connections: HashMap<ProcId, ProcessId>,
}

impl Apps {
    pub(super) fn insert(&mut self, process: ProcId, connection: ProcessId) {
        self.by_connection.insert(connection, process);
        self.connections.insert(process, connection);
    }

    pub(super) fn remove(&mut self, process: ProcId) {
        if let Some(connection) = self.connections.remove(&process) {
            self.by_connection.remove(&connection);
        }
    }

    pub(super) fn find(&self, connection: ProcessId) -> Option<ProcId> {
        self.by_connection.get(&connection).copied()
    }
}
