//! How each package's latest processes ended. It is here and not in the manager because a record
//! carries the time of day.

use std::collections::{BTreeMap, VecDeque};
use std::time::SystemTime;

use bindery_proto::app::ApplicationExitInfo;
use bindery_proto::user::user_id;

use crate::manager::{ProcId, USER_ALL, UserId};

/// For each package and user, as on Android.
const KEPT: usize = 16;

#[derive(Debug)]
struct Record {
    serial: u64,
    process: ProcId,
    info: ApplicationExitInfo,
}

#[derive(Debug, Default)]
pub(super) struct ExitHistory {
    packages: BTreeMap<(String, UserId), VecDeque<Record>>,
    last_serial: u64,
}

impl ExitHistory {
    pub(super) fn record(&mut self, process: ProcId, mut info: ApplicationExitInfo) {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        info.timestamp_millis = since_1970.as_millis().try_into().unwrap_or(i64::MAX);
        let key = (info.package_name.clone(), user_id(info.uid));
        let records = self.packages.entry(key).or_default();
        if let Some(earlier) = records.iter_mut().find(|record| record.process == process) {
            earlier.info = info;
            return;
        }
        self.last_serial += 1;
        records.truncate(KEPT - 1);
        records.push_front(Record { serial: self.last_serial, process, info });
    }

    pub(super) fn forget(&mut self, package: &str, user: UserId) {
        self.packages.retain(|key, _| !matches(key, Some(package), user));
    }

    /// Newest first.
    pub(super) fn list(&self, package: Option<&str>, user: UserId) -> Vec<ApplicationExitInfo> {
        let chosen = self.packages.iter().filter(|(key, _)| matches(key, package, user));
        let mut records: Vec<_> = chosen.flat_map(|(_, records)| records).collect();
        records.sort_by_key(|record| record.serial);
        records.into_iter().rev().map(|record| record.info.clone()).collect()
    }
}

fn matches(key: &(String, UserId), package: Option<&str>, user: UserId) -> bool {
    package.is_none_or(|package| package == key.0) && (user == USER_ALL || user == key.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exit(package: &str, pid: i32) -> ApplicationExitInfo {
        ApplicationExitInfo { package_name: package.into(), pid, uid: 10_000, ..Default::default() }
    }

    #[test]
    fn a_package_keeps_its_latest_exits_and_crowds_out_no_others() {
        let mut history = ExitHistory::default();
        history.record(ProcId(0), exit("quiet", 0));
        for pid in 1..=100 {
            history.record(ProcId(pid.try_into().unwrap()), exit("busy", pid));
        }
        history.record(ProcId(99), exit("busy", -99));
        let pids: Vec<_> = history.list(None, USER_ALL).iter().map(|info| info.pid).collect();
        assert_eq!((pids.len(), &pids[..3], pids[KEPT]), (KEPT + 1, &[100, -99, 98][..], 0));
        assert_eq!(history.list(Some("busy"), 10), []);
        history.forget("busy", 0);
        assert_eq!(history.list(None, 0).len(), 1);
    }
}
