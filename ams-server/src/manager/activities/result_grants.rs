//! The URIs that an activity's result grants to the activity that asked for it.

use bindery_binder::{Binder, Exception};
use bindery_proto::Intent;

use super::Activities;
use crate::manager::grants::{self, Holder};
use crate::manager::{Caller, Env};

impl Activities {
    /// Comes before `finish_activity`. After a refusal the activity goes on, as on Android.
    pub(crate) fn grant_result(
        &self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        data: Option<&Intent>,
    ) -> Result<(), Exception> {
        let target = self.own_record(caller, token).and_then(|(_, record)| record.result_to);
        let receiver = target.and_then(|target| self.records.get(target.activity));
        if let (Some(receiver), Some(data)) = (receiver.filter(|it| !it.finishing), data) {
            let package = receiver.class.package();
            let needed = grants::needed_for_intent(env, caller, data, package, receiver.uid)?;
            needed.give(env, &Holder::Activity(receiver.token.clone()));
        }
        Ok(())
    }
}
