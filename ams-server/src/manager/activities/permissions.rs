//! An activity's request for permissions. The dialog is an ordinary app's, started for a result in
//! the task of the one that asks. It need not be exported, so that only the system says who asks.

use bindery_binder::{Binder, Exception};
use bindery_proto::app::PermissionPolicy;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::permission::PermissionManagerProxy as Permissions;
use bindery_proto::user::ROOT_UID;
use bindery_proto::{ComponentName, Intent, IntentFlags, Value};
use log::Level;

use super::Activities;
use super::record::ResultTarget;
use crate::manager::{Caller, Env, Uid, UserId};

const RESULT_OK: i32 = -1;

pub(super) fn asks_for_permissions(intent: &Intent) -> bool {
    intent.get_action() == Some(Permissions::ACTION_REQUEST_PERMISSIONS)
}

pub(super) fn may_ask_the_user(env: &Env, uid: Uid) -> bool {
    env.packages.check_permission(Permissions::DIALOG_PERMISSION, uid)
}

fn find_dialog(env: &Env, intent: &Intent, user: UserId) -> Option<ComponentName> {
    let matches = env.packages.query_activities(intent, None, user);
    let mut names = matches.iter().map(|found| &found.info.component.name);
    let uid = |name: &ComponentName| env.packages.uid(name.package(), user);
    names.find(|name| uid(name).is_some_and(|uid| may_ask_the_user(env, uid))).cloned()
}

impl Activities {
    /// What the device owner's policy grants has been granted before this.
    pub(crate) fn request_permissions(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        token: &Binder,
        names: Vec<String>,
        request_code: i32,
    ) -> Result<(), Exception> {
        if request_code < 0 {
            let message = format!("The request code is {request_code}, and must be at least 0");
            return Err(Exception::illegal_argument(message));
        }
        let Some((activity, record)) = self.own_record(caller, token) else { return Ok(()) };
        let package = record.class.package().to_owned();
        let mut undecided = Vec::new();
        for name in &names {
            if env.packages.open_request(name, caller.uid).is_some() && !undecided.contains(name) {
                undecided.push(name.clone());
            }
        }
        let intent = Intent::new()
            .action(Permissions::ACTION_REQUEST_PERMISSIONS)
            .extra(Permissions::EXTRA_NAMES, Value::StringArray(names));

        if !undecided.is_empty() && env.packages.permission_policy() == PermissionPolicy::PROMPT {
            if let Some(dialog) = find_dialog(env, &intent, caller.user()) {
                let intent = intent
                    .class(dialog)
                    .flags(IntentFlags::ACTIVITY_NO_USER_ACTION)
                    .extra(Permissions::EXTRA_PACKAGE_NAME, package)
                    .extra(Permissions::EXTRA_UNDECIDED, Value::StringArray(undecided));
                let source = Some(token.clone());
                let request = StartRequest { intent, source, request_code, ..Default::default() };
                let system = Caller { uid: ROOT_UID, ..caller.clone() };
                return self.start_activity(env, &system, request, caller.user()).map(drop);
            }
            let message = format!(
                "Denying {} to {package}: no app can ask the user. Use `bindery pm grant`, or \
                 `bindery pm install --launcher`",
                undecided.join(", ")
            );
            env.log_about(caller.uid, Level::Warn, message);
        }
        let target = ResultTarget { activity, request_code, is_for_permissions: true };
        self.check_room_for_result(env, target)?;
        self.send_result(env, target, RESULT_OK, Some(intent));
        Ok(())
    }
}
