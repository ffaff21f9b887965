//! `dumpsys activity exit-info`: why each package's latest processes ended.

use anyhow::Result;
use bindery_proto::app::{ActivityManagerProxy, ApplicationExitInfo};
use chrono::{DateTime, Local, SecondsFormat};
use serde_json::{Value, json};

use crate::system::System;

pub(super) fn fetch(system: &System, package: Option<&str>) -> Result<Value> {
    let manager = system.process_manager()?;
    let exits =
        manager.get_historical_process_exit_reasons(package, ActivityManagerProxy::USER_ALL)?;
    Ok(exits.iter().map(record).collect())
}

fn record(exit: &ApplicationExitInfo) -> Value {
    let time = DateTime::from_timestamp_millis(exit.timestamp_millis);
    let time =
        time.map(|it| it.with_timezone(&Local).to_rfc3339_opts(SecondsFormat::Millis, false));
    json!({
        "time": time,
        "pid": exit.pid,
        "process": exit.process_name,
        "package": exit.package_name,
        "uid": exit.uid,
        "reason": exit.reason.name(),
        "status": exit.status,
        "oom_adj": exit.oom_adj,
        "description": exit.description,
        "trace": exit.trace.iter().flat_map(|trace| trace.lines()).collect::<Vec<_>>(),
    })
}
