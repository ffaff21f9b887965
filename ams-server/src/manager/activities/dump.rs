//! What `dumpsys activity activities` and `am wait-idle` say about activities.

use serde_json::{Value, json};

use super::Activities;
use super::record::{Record, State};
use super::tasks::Task;
use crate::manager::processes::Processes;

impl Activities {
    /// The tasks front to back, each with its activities bottom to top.
    pub(crate) fn dump(&self, processes: &Processes) -> Value {
        self.tasks.front_to_back().map(|task| self.dump_task(task, processes)).collect()
    }

    /// Names the steps that have not ended.
    pub(crate) fn under_way(&self, what: &mut Vec<String>) {
        for record in self.awake.iter().filter_map(|&id| self.records.get(id)) {
            let doing = match record.state {
                State::Absent => "is waiting to be launched",
                State::Resuming => "is resuming",
                State::Pausing => "is pausing",
                State::Stopping => "is stopping",
                State::Destroying => "is being destroyed",
                State::Resumed | State::Paused | State::Started | State::Stopped => continue,
            };
            what.push(format!("activity {} {doing}", record.class));
        }
        if self.fallback.is_under_way() {
            what.push("home or the locked activity is about to return".to_owned());
        }
    }

    fn dump_task(&self, task: &Task, processes: &Processes) -> Value {
        let records = task.activities.iter().filter_map(|&id| self.records.get(id));
        let activities = records.map(|record| dump_activity(record, processes));
        json!({
            "id": task.id,
            "user": task.origin.user,
            "affinity": task.origin.affinity,
            "locked": self.is_locked_task(task.id),
            "activities": activities.collect::<Value>(),
        })
    }
}

fn dump_activity(record: &Record, processes: &Processes) -> Value {
    let process = record.instance_process().and_then(|id| processes.get(id));
    json!({
        "component": record.class.to_string(),
        "state": state_name(record),
        "finishing": record.finishing,
        "process": record.info.component.process_name,
        "pid": process.and_then(|process| process.pid),
        "intent": record.intent.to_string(),
        "saved_state_bytes": record.saved_state.as_ref().map(|state| state.bytes),
    })
}

fn state_name(record: &Record) -> &'static str {
    match record.state {
        State::Absent if record.saved_state.is_none() => "initializing",
        State::Resuming | State::Resumed => "resumed",
        State::Pausing => "pausing",
        State::Paused => "paused",
        State::Started => "started",
        State::Stopping => "stopping",
        State::Absent | State::Stopped => "stopped",
        State::Destroying => "destroying",
    }
}
