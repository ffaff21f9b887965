//! `dumpsys binder`: asks each process for its own Binder state.
//!
//! It prints no process id of Binder's: whoever knows one can have the broker make a link.

use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use bindery_binder::internal::observe::{Counting, set_counting};
use bindery_binder::{
    Error, Identity, PeerDump, ProcessDump, ProcessState, Role, SlowCall, TransportError,
    WaitingCall,
};
use bindery_server::internal::is_stopped;
use serde_json::{Value, json};

use super::prometheus::Metrics;
use super::{methods, print};
use crate::output::{announce, warn};
use crate::system::{System, program_name};
use crate::usage_error;

/// A process answers without its handlers, so only one that gets no CPU takes this long.
const PATIENCE: Duration = Duration::from_secs(5);
/// How many are asked at once, so that their waits overlap.
const BATCH: usize = 64;

const HOW_TO_COUNT: &str =
    "no process counts its calls; `bindery dumpsys binder --stats on` has all of them do so";

/// Each process's objects, references, queues and slowest calls, and the statistics of its methods
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery dumpsys binder
  bindery dumpsys binder --stats on
  bindery dumpsys binder --prometheus")]
pub(super) struct Command {
    /// Have all processes count calls, errors and latency for each method, also those that start later
    #[arg(long, value_enum)]
    stats: Option<Switch>,
    /// Print those statistics alone, in Prometheus's text format
    #[arg(long, conflicts_with = "stats")]
    prometheus: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Switch {
    /// Begin to count
    On,
    /// Stop, and forget the figures
    Off,
    /// Forget the figures
    Reset,
}

/// What a process has said, or its state if it has not.
type Answer = Result<ProcessDump, String>;

impl Command {
    pub(super) fn run(&self, is_json: bool) -> Result<()> {
        if is_json && (self.prometheus || self.stats.is_some()) {
            return Err(usage_error("--json does not go with --prometheus or --stats"));
        }
        let system = System::connect()?;
        if let Some(switch) = self.stats {
            return switch.apply(&system);
        }
        let (own, answers) = (system.process().identity(), ask_all(system.process())?);
        let any_counts =
            answers.iter().any(|(_, it)| it.as_ref().is_ok_and(|it| it.methods.is_some()));
        if self.prometheus {
            if !any_counts {
                warn(HOW_TO_COUNT);
            }
            return Ok(io::stdout().write_all(metrics(&answers).render().as_bytes())?);
        }
        let records = answers.iter().map(|(process, answer)| record(process, answer, own, is_json));
        print(&records.collect(), is_json)?;
        if !any_counts && !is_json {
            announce(format_args!("Note: {HOW_TO_COUNT}"));
        }
        Ok(())
    }
}

impl Switch {
    fn apply(self, system: &System) -> Result<()> {
        let (counting, done) = match self {
            Self::On => (Counting::On, "Calls are counted from now on"),
            Self::Off => (Counting::Off, "Calls are no longer counted"),
            Self::Reset => (Counting::Reset, "The statistics are reset"),
        };
        set_counting(system.process(), counting).context("cannot change the statistics")?;
        // A process that answers a new connection has read what the broker told it before.
        ask_all(System::connect()?.process())?;
        announce(done);
        Ok(())
    }
}

fn ask_all(own: &ProcessState) -> Result<Vec<(Identity, Answer)>> {
    let mut processes = own.service_manager().list_processes()?;
    processes.retain(|process| process != own.identity());
    let mut answers = Vec::new();
    for batch in processes.chunks(BATCH) {
        thread::scope(|scope| {
            let asking: Vec<_> = batch.iter().map(|each| scope.spawn(|| ask(own, each))).collect();
            answers
                .extend(asking.into_iter().map(|thread| thread.join().expect("it cannot panic")));
        });
    }
    Ok(processes.into_iter().zip(answers).collect())
}

fn ask(own: &ProcessState, process: &Identity) -> Answer {
    if is_stopped(process.pid()) {
        return Err("stopped".to_owned());
    }
    let mut dump = own.dump_process(process.process(), PATIENCE).map_err(|error| match error {
        Error::Transport(TransportError::TimedOut { .. }) => "silent".to_owned(),
        error if error.is_dead_object() => "gone".to_owned(),
        error => format!("error: {error}"),
    })?;
    dump.methods = dump.methods.map(methods::checked);
    Ok(dump)
}

fn metrics(answers: &[(Identity, Answer)]) -> Metrics {
    let mut metrics = Metrics::default();
    for (process, answer) in answers {
        let name = process.package().map(str::to_owned).or_else(|| program_name(process.pid()));
        let methods = answer.as_ref().ok().and_then(|dump| dump.methods.as_deref());
        metrics.add(process.pid(), &name.unwrap_or_default(), methods);
    }
    metrics
}

fn record(process: &Identity, answer: &Answer, asker: &Identity, is_json: bool) -> Value {
    let state = answer.as_ref().map_or_else(String::as_str, |_| "running");
    let role = match process.role() {
        Role::Owner => "owner",
        Role::App => "app",
        Role::Guest => "guest",
        _ => "isolated",
    };
    let mut record = json!({
        "pid": process.pid(),
        "uid": process.machine_uid(),
        "package": process.package(),
        "role": role,
        "state": state,
        "groups": process.groups(),
        "security_label": process.security_label(),
    });
    if let Ok(dump) = answer {
        add_details(&mut record, dump, asker);
        let show = if is_json { methods::for_scripts } else { methods::for_people };
        record["methods"] =
            dump.methods.as_ref().map_or(Value::Null, |it| it.iter().map(show).collect());
    }
    record
}

fn add_details(record: &mut Value, dump: &ProcessDump, asker: &Identity) {
    record["threads"] = dump.threads.into();
    record["busy_threads"] = dump.busy_threads.into();
    let objects = dump.objects.iter();
    record["objects"] =
        objects.map(|each| json!({"interface": each.interface, "count": each.count})).collect();
    record["peers"] = dump.peers.iter().filter(|peer| peer.identity != *asker).map(peer).collect();
    record["waiting_calls"] = dump.waiting_calls.iter().map(waiting_call).collect();
    record["slowest_calls"] = dump.slowest_calls.iter().map(slow_call).collect();
}

fn peer(peer: &PeerDump) -> Value {
    json!({
        "pid": peer.identity.pid(),
        "package": peer.identity.package(),
        "objects_held": peer.objects_held,
        "proxies": peer.proxies,
        "calls_to": peer.calls_to,
        "calls_from": peer.calls_from,
        "oneway_bytes_to": peer.oneway_bytes_to,
        "oneway_bytes_from": peer.oneway_bytes_from,
        "segment_bytes": peer.segment_bytes,
    })
}

fn waiting_call(call: &WaitingCall) -> Value {
    json!({
        "thread": call.thread,
        "interface": call.interface,
        "method": call.method,
        "callee_pid": call.callee_pid,
    })
}

fn slow_call(call: &SlowCall) -> Value {
    json!({
        "interface": call.interface,
        "method": call.method,
        "caller_pid": call.caller.pid(),
        "caller_package": call.caller.package(),
        "duration_ms": u64::try_from(call.duration.as_millis()).unwrap_or(u64::MAX),
    })
}
