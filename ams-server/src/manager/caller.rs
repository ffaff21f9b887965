//! Who is calling. The shell fills this in from what Binder vouches for, never from arguments.

use std::fmt;

use bindery_binder::Exception;
use bindery_proto::user::{ROOT_UID, is_isolated, user_id};

use super::processes::ProcessRecord;
use super::{ProcId, Uid, UserId};

/// All that an isolated process may say after it has attached: how it and its service are doing.
const OPEN_TO_ISOLATED: [&str; 8] = [
    "handleApplicationCrash",
    "idleCheckDone",
    "publishService",
    "reportContexts",
    "reportCrashDetails",
    "serviceDoneExecuting",
    "stopServiceToken",
    "unbindFinished",
];

/// The sender of a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Caller {
    pub(crate) uid: Uid,
    /// Who pays for the call. It is another app only when that sends this one's PendingIntent.
    pub(crate) payer: Uid,
    pub(crate) pid: i32,
    /// None for a plain program of the owner's.
    pub(crate) process: Option<ProcId>,
    /// The name of the process, for messages.
    pub(crate) name: String,
}

impl Caller {
    /// The owner, outside any app process.
    pub(crate) fn owner(pid: i32) -> Self {
        Self { uid: ROOT_UID, payer: ROOT_UID, pid, process: None, name: "null".to_owned() }
    }

    pub(crate) fn app(process: &ProcessRecord) -> Self {
        let ProcessRecord { id, uid, pid, name, application, .. } = process;
        Self {
            uid: *uid,
            payer: application.uid,
            pid: pid.unwrap_or(0),
            process: Some(*id),
            name: name.clone(),
        }
    }

    pub(crate) fn is_owner(&self) -> bool {
        self.uid == ROOT_UID
    }

    pub(crate) fn user(&self) -> UserId {
        user_id(self.uid)
    }

    /// The first check on every call but a report.
    pub(crate) fn refuse_isolated(&self) -> Result<(), Exception> {
        if is_isolated(self.uid) {
            return Err(Exception::security(format!("Permission Denial: {self} is isolated")));
        }
        Ok(())
    }

    /// The process that reports on itself or its components with this method.
    pub(crate) fn reporter(&self, method: &str) -> Result<ProcId, Exception> {
        if !OPEN_TO_ISOLATED.contains(&method) {
            self.refuse_isolated()?;
        }
        self.app_process(method)
    }

    /// The caller's process, for a method that only an app process may call.
    pub(crate) fn app_process(&self, method: &str) -> Result<ProcId, Exception> {
        self.process.ok_or_else(|| {
            Exception::security(format!("Permission Denial: {method} from {self}, which is no app"))
        })
    }
}

/// As in Android's denials: `name (pid=1, uid=2)`.
impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (pid={}, uid={})", self.name, self.pid, self.uid)
    }
}
