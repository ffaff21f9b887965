//! What `dumpsys` shows.

use bindery_binder::Exception;
use serde_json::{Value, json};

use super::processes::ProcessRecord;
use super::{Answer, Env, Manager, Ticket};

impl Manager {
    /// Answers the ticket with one section as JSON.
    pub(crate) fn dump(
        &mut self,
        env: &mut Env,
        section: &str,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let value = match section {
            "processes" => self.dump_processes(env),
            "activities" => self.activities.dump(env.processes),
            "services" => self.services.dump(env.processes, env.now),
            "broadcasts" => self.broadcasts.dump(env.processes),
            "providers" => self.providers.dump(env.processes),
            "permissions" => env.grants.dump(),
            "intents" => self.pending_intents.dump(),
            "contexts" => {
                self.census.begin(env, ticket);
                return Ok(());
            }
            _ => {
                let found = self.machines().find_map(|machine| machine.dump_section(env, section));
                found.ok_or_else(|| {
                    Exception::illegal_argument(format!(
                        "There is no section {section:?}; there are processes, activities, \
                         services, broadcasts, providers, permissions, intents, contexts, quota \
                         and the names of some system services"
                    ))
                })?
            }
        };
        env.answer(ticket, Answer::Json(value.to_string()));
        Ok(())
    }

    pub(crate) fn dump_processes(&mut self, env: &mut Env) -> Value {
        self.adjust(env);
        let row = |process: &ProcessRecord| {
            Some(json!({
                "pid": process.pid?,
                "name": process.name,
                "package": process.application.package_name,
                "uid": process.uid,
                "oom_adj": self.ranking.oom_adj(env.processes, process.id),
                "waits_for_debugger": self.debugging.is_waiting(process.id),
            }))
        };
        env.processes.iter().filter_map(row).collect()
    }
}
