//! `dumpsys binder`: asks each process for its own Binder state.
//!
//! It prints no process id of Binder's: whoever knows one can have the broker make a link.

use std::thread;
use std::time::Duration;

use anyhow::Result;
use bindery_binder::{
    Error, Identity, PeerDump, ProcessDump, ProcessState, Role, SlowCall, TransportError,
    WaitingCall,
};
use bindery_server::internal::is_stopped;
use serde_json::{Value, json};

/// A process answers without its handlers, so only one that gets no CPU takes this long.
const PATIENCE: Duration = Duration::from_secs(5);
/// How many are asked at once, so that their waits overlap.
const BATCH: usize = 64;

pub(super) fn fetch(own: &ProcessState) -> Result<Value> {
    let mut processes = own.service_manager().list_processes()?;
    processes.retain(|process| process != own.identity());
    let mut records = Vec::new();
    for batch in processes.chunks(BATCH) {
        thread::scope(|scope| {
            let asking: Vec<_> =
                batch.iter().map(|each| scope.spawn(|| record(own, each))).collect();
            records
                .extend(asking.into_iter().map(|thread| thread.join().expect("it cannot panic")));
        });
    }
    Ok(records.into())
}

fn record(own: &ProcessState, process: &Identity) -> Value {
    let (state, dump) = if is_stopped(process.pid()) {
        ("stopped".to_owned(), None)
    } else {
        match own.dump_process(process.process(), PATIENCE) {
            Ok(dump) => ("running".to_owned(), Some(dump)),
            Err(Error::Transport(TransportError::TimedOut { .. })) => ("silent".to_owned(), None),
            Err(error) if error.is_dead_object() => ("gone".to_owned(), None),
            Err(error) => (format!("error: {error}"), None),
        }
    };
    let role = match process.role() {
        Role::Owner => "owner",
        Role::App => "app",
        Role::Guest => "guest",
        _ => "isolated",
    };
    let mut record = json!({
        "pid": process.pid(),
        "uid": process.uid(),
        "package": process.package(),
        "role": role,
        "state": state,
        "groups": process.groups(),
        "security_label": process.security_label(),
    });
    if let Some(dump) = dump {
        add_details(&mut record, &dump, own.identity());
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
