//! IPermissionManager. An answer costs a synced write, so it waits for its app's turn.

use bindery_binder::{Binder, Exception, InlineExecutor, Interface, Result};
use bindery_proto::app::PermissionPolicy;
use bindery_proto::permission::{IPermissionManagerAsync, PermissionManagerProxy};
use bindery_proto::user::{app_id, of_caller, user_id};

use super::Published;
use crate::calling::calling_identity;
use crate::packages::{PackageManager, Requests};
use crate::shell::gate::Gate;

const MAX_NAMES: usize = 128;

pub(super) fn service(gate: Gate, packages: PackageManager) -> Published {
    let service = PermissionService { gate, packages, requests: Requests::default() };
    let proxy = PermissionManagerProxy::new_async(service, InlineExecutor);
    (PermissionManagerProxy::SERVICE_NAME, proxy.as_binder().clone())
}

#[derive(Debug)]
struct PermissionService {
    gate: Gate,
    packages: PackageManager,
    requests: Requests,
}

impl PermissionService {
    async fn answer(&self, uid: i32, names: Vec<String>, grants: bool) -> Result<()> {
        let packages = self.packages.clone();
        let store =
            move || names.iter().try_for_each(|name| packages.answer_request(uid, name, grants));
        self.requests.make(app_id(uid), store).await
    }
}

impl IPermissionManagerAsync for PermissionService {
    async fn request_permissions(
        &self,
        token: Binder,
        names: Vec<String>,
        code: i32,
    ) -> Result<()> {
        if names.len() > MAX_NAMES {
            let count = names.len();
            let message = format!("The request has {count} permissions; the limit is {MAX_NAMES}");
            return Err(Exception::illegal_argument(message).into());
        }
        self.gate.check_payload("request", &names)?;
        let (uid, packages) = (of_caller(&calling_identity()), self.packages.snapshot());
        let mut granted = Vec::new();
        if packages.permission_policy() == PermissionPolicy::AUTO_GRANT {
            let is_open = |name: &&String| packages.open_request(name, uid).is_some();
            granted.extend(names.iter().filter(is_open).cloned());
        }
        drop(packages);

        if !granted.is_empty() {
            self.answer(uid, granted, true).await?;
        }
        let ask = self.gate.call(move |manager, env, caller| {
            manager.activities.request_permissions(env, caller, &token, names, code)
        });
        ask.await
    }

    async fn should_show_request_permission_rationale(&self, permission: String) -> Result<bool> {
        Ok(self.packages.snapshot().needs_rationale(&permission, of_caller(&calling_identity())))
    }

    async fn set_user_decision(&self, package: String, name: String, grants: bool) -> Result<()> {
        let (caller, packages) = (of_caller(&calling_identity()), self.packages.snapshot());
        let needed = PermissionManagerProxy::DIALOG_PERMISSION;
        if !packages.check_permission(needed, caller) {
            let message = format!("Permission Denial: an answer from uid {caller} needs {needed}");
            return Err(Exception::security(message).into());
        }
        let uid = packages.uid(&package, user_id(caller));
        let is_open = |uid: &i32| packages.open_request(&name, *uid).is_some();
        let Some(uid) = uid.filter(is_open) else { return Ok(()) };
        drop(packages);
        self.answer(uid, vec![name], grants).await
    }
}
