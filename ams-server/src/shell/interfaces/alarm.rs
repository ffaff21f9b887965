//! IAlarmManager.

use bindery_binder::{InlineExecutor, Interface, Result};
use bindery_proto::PendingIntent;
use bindery_proto::app::i_alarm_manager::Clock;
use bindery_proto::app::{AlarmManagerProxy, IAlarmManagerAsync};

use super::Published;
use crate::manager::{AlarmRequest, Manager};
use crate::shell::alarm_clocks;
use crate::shell::gate::Gate;

pub(super) fn service(gate: Gate) -> Published {
    let proxy = AlarmManagerProxy::new_async(AlarmManagerService(gate), InlineExecutor);
    (AlarmManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct AlarmManagerService(Gate);

impl IAlarmManagerAsync for AlarmManagerService {
    async fn set(
        &self,
        package: Option<String>,
        clock: Clock,
        due_millis: i64,
        interval_millis: i64,
        operation: PendingIntent,
    ) -> Result<()> {
        let request = AlarmRequest { package, clock, due_millis, interval_millis, operation };
        self.0.call(move |manager, env, caller| manager.set_alarm(env, caller, request)).await
    }

    async fn remove(&self, operation: PendingIntent) -> Result<bool> {
        self.0.call(move |manager, env, _| Ok(manager.alarms.remove(env, &operation))).await
    }

    async fn dump(&self) -> Result<String> {
        let dump = self.0.call(|manager, env, caller| {
            Manager::may_dump(env, caller)?;
            Ok(manager.alarms.dump(alarm_clocks::read).to_string())
        });
        dump.await
    }
}
