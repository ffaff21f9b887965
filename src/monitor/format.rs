//! One call as a line, for people or as JSON.

use std::time::Duration;

use bindery_binder::Identity;
use bindery_binder::internal::observe::CallReport;
use chrono::{Local, TimeDelta};
use nix::time::{ClockId, clock_gettime};
use serde_json::{Value, json};

use super::descriptions::Decoded;
use crate::output::{self, printable, shortened};

/// For a name, and in a line for people for each value.
const MAX_BYTES: usize = 200;

pub(super) fn json(server: &Identity, call: &CallReport, contents: Option<Decoded>) -> String {
    let mut line = json!({
        "time_ns": call.time_ns,
        "from_pid": call.caller.pid(),
        "to_pid": server.pid(),
        "interface": call.interface,
        "method": call.method,
        "duration_ns": call.duration_ns,
        "status": call.status,
        "oneway": call.oneway,
        "from_package": call.caller.package(),
        "to_package": server.package(),
    });
    if let Some(Decoded { arguments, result }) = contents {
        line["arguments"] = arguments;
        line["result"] = result;
        line["message"] = call.message.clone().into();
    }
    output::json(&line.to_string())
}

pub(super) fn text(server: &Identity, call: &CallReport, contents: Option<Decoded>) -> String {
    let (from, to) = (process_name(&call.caller), process_name(server));
    let arrow = if call.oneway { "~>" } else { "->" };
    let [interface, method, status] =
        [&call.interface, &call.method, &call.status].map(|name| shortened(name, MAX_BYTES));
    let mut line = format!("{} {from} {arrow} {to} {interface}.{method}", clock(call.time_ns));
    let Decoded { arguments, result } = contents.unwrap_or_default();
    let show = |value: &Value| shortened(&value.to_string(), MAX_BYTES);
    if let Value::Object(arguments) = arguments {
        let named: Vec<_> =
            arguments.iter().map(|(name, it)| format!("{name}: {}", show(it))).collect();
        line += &format!("({})", named.join(", "));
    }
    line += &format!(" {:.1?} {status}", Duration::from_nanos(call.duration_ns));
    match (&call.message, result) {
        (Some(message), _) => line += &format!(": {}", shortened(message, MAX_BYTES)),
        (None, Value::Null) => {}
        (None, result) => line += &format!(": {}", show(&result)),
    }
    printable(&line)
}

/// Its pid, and an app's package.
pub(super) fn process_name(process: &Identity) -> String {
    match process.package() {
        Some(package) => format!("{}:{}", process.pid(), shortened(package, MAX_BYTES)),
        None => process.pid().to_string(),
    }
}

/// The time of day at a moment of `CLOCK_MONOTONIC`.
fn clock(time_ns: u64) -> String {
    let now = clock_gettime(ClockId::CLOCK_MONOTONIC).map(Duration::from).unwrap_or_default();
    let ago = TimeDelta::from_std(now.saturating_sub(Duration::from_nanos(time_ns)));
    (Local::now() - ago.unwrap_or_default()).format("%H:%M:%S%.6f").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_cannot_add_a_line_or_change_its_sender() {
        let evil = "\u{1b}[2J\u{9b}\n12:00:00 1 -> 2 x.y";
        let call = CallReport {
            time_ns: u64::MAX,
            duration_ns: u64::MAX,
            caller: Identity::app(1, evil),
            object: 0,
            interface: evil.repeat(1000),
            method: evil.to_owned(),
            code: 1,
            oneway: false,
            status: evil.to_owned(),
            arguments: None,
            reply: None,
            message: Some(evil.to_owned()),
        };
        let server = Identity::app(2, "org.server");
        let contents = || Some(Decoded { arguments: json!({evil: evil}), result: evil.into() });
        let (text, json) = (text(&server, &call, contents()), json(&server, &call, contents()));
        assert!(!text.contains(char::is_control) && text.len() < 1000, "{text}");
        assert!(!json.contains(char::is_control), "{json}");
        assert_eq!(serde_json::from_str::<Value>(&json).unwrap()["to_package"], "org.server");
    }
}
