//! How important each process is, given what it runs and who depends on it.
//!
//! This looks at every process, so it is for dumps and for rare decisions, never for a start.

use std::collections::{BTreeMap, HashMap};

use log::Level;

use super::processes::ProcessRecord;
use super::{Caller, Env, Importance, Manager, ProcId};

impl Manager {
    /// Whether a caller's requests get the short deadlines.
    pub(crate) fn is_foreground(&self, caller: &Caller) -> bool {
        caller.process.is_none_or(|process| {
            self.activities.importance(process) >= Importance::Visible || self.is_busy(process)
        })
    }

    /// Whether a service callback or a receiver runs in it.
    fn is_busy(&self, process: ProcId) -> bool {
        self.services.is_executing(process) || self.broadcasts.is_receiving(process)
    }

    /// The importance of every process.
    pub(super) fn rank(&self, env: &Env) -> BTreeMap<ProcId, Importance> {
        self.rank_with(env, |process| self.is_busy(process))
    }

    fn rank_with(&self, env: &Env, busy: impl Fn(ProcId) -> bool) -> BTreeMap<ProcId, Importance> {
        let own = |process: &ProcessRecord| {
            let id = process.id;
            let importance = if process.application.persistent {
                Importance::Persistent
            } else if busy(id) {
                Importance::Foreground
            } else {
                self.activities.importance(id).max(self.services.importance(id))
            };
            (id, importance)
        };
        let mut raises: Vec<_> = env.processes.iter().map(own).collect();

        // A host rises toward its client, up to a ceiling that depends on what it hosts.
        let mut hosts: HashMap<ProcId, Vec<(ProcId, Importance)>> = HashMap::new();
        for (client, host) in self.services.dependencies() {
            match client {
                Some(client) => hosts.entry(client).or_default().push((host, Importance::Visible)),
                None => raises.push((host, Importance::Visible)),
            }
        }
        for (client, host) in self.providers.dependencies() {
            hosts.entry(client).or_default().push((host, Importance::Foreground));
        }

        // A process only ever rises, so this ends even where dependencies form a cycle.
        let mut ranks = BTreeMap::new();
        while let Some((process, importance)) = raises.pop() {
            if ranks.get(&process).is_none_or(|rank| *rank < importance) {
                ranks.insert(process, importance);
                let hosts = hosts.get(&process).into_iter().flatten();
                raises.extend(hosts.map(|(host, ceiling)| (*host, importance.min(*ceiling))));
            }
        }
        ranks
    }

    /// Reports a missed deadline, and kills the process unless the user would notice.
    pub(super) fn on_not_responding(&self, env: &mut Env, id: ProcId, reason: &str) {
        let Some(process) = env.processes.get(id) else { return };
        let pid = process.pid.unwrap_or(0);
        let report = format!("ANR in {}\nPID: {pid}\nReason: {reason}", process.name);
        env.log(Level::Error, report);
        // The callback that hangs must not count in its favour.
        let ranks = self.rank_with(env, |_| false);
        if ranks.get(&id).is_none_or(|rank| *rank < Importance::Perceptible) {
            env.kill_process(id, "not responding in the background");
        }
    }
}
