//! A timeline in the JSON trace format that the Perfetto UI opens.

use std::collections::BTreeSet;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::timeline::{Kind, Slice, Timeline};

pub(super) fn write(timeline: &Timeline, out: &mut impl Write) -> io::Result<()> {
    let names = names(timeline).into_iter();
    let events = names.chain(timeline.slices.iter().map(slice)).chain(arrows(timeline));
    write!(out, "{{\"traceEvents\":[")?;
    for (index, event) in events.enumerate() {
        write!(out, "{}\n{event}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")
}

fn names(timeline: &Timeline) -> Vec<Value> {
    let threads: BTreeSet<_> = timeline.slices.iter().map(|slice| slice.thread).collect();
    let pids: BTreeSet<_> = threads.iter().map(|(pid, _)| *pid).collect();
    let mut events = Vec::new();
    for pid in pids {
        let args = json!({ "name": timeline.process_name(pid) });
        events.push(json!({ "ph": "M", "name": "process_name", "pid": pid, "args": args }));
    }
    for thread @ (pid, tid) in threads {
        let args = json!({ "name": timeline.thread_names.get(&thread) });
        events.push(
            json!({ "ph": "M", "name": "thread_name", "pid": pid, "tid": tid, "args": args }),
        );
    }
    events
}

fn slice(slice: &Slice) -> Value {
    let category = match slice.kind {
        Kind::Call { .. } => "call",
        Kind::Handler => "handler",
        Kind::Message => "message",
        Kind::Span => "span",
        Kind::Mark => "mark",
        Kind::Start { .. } => "start",
    };
    let ((pid, tid), name, ts) = (slice.thread, &slice.name, micros(slice.begin_ns));
    let mut event =
        json!({ "ph": "i", "cat": category, "name": name, "pid": pid, "tid": tid, "ts": ts });
    if let Some(end_ns) = slice.end_ns {
        event["ph"] = "X".into();
        event["dur"] = micros(end_ns.saturating_sub(slice.begin_ns)).into();
    }
    event
}

/// Each is two events, which belong to the slices that enclose them.
fn arrows(timeline: &Timeline) -> impl Iterator<Item = Value> {
    timeline.arrows.iter().enumerate().flat_map(|(id, arrow)| {
        let target = &timeline.slices[arrow.to];
        [("s", arrow.from), ("f", (target.thread, target.begin_ns))].map(|(end, at)| {
            let ((pid, tid), time_ns) = at;
            json!({
                "ph": end, "bp": "e", "id": id, "cat": "flow", "name": "flow",
                "pid": pid, "tid": tid, "ts": micros(time_ns),
            })
        })
    })
}

fn micros(nanos: u64) -> f64 {
    nanos as f64 / 1e3
}
