//! Asking for dangerous permissions while the app runs.

use bindery_proto::app::i_application_thread::ResultInfo;
use bindery_proto::permission::PermissionManagerProxy as Permissions;

use crate::{Activity, ActivityContext, Result};

impl<A: Activity> ActivityContext<A> {
    /// Asks for dangerous permissions that the manifest requests. The user decides, or the device
    /// owner's policy. The answer comes to
    /// [`on_request_permissions_result`](Activity::on_request_permissions_result), also when there
    /// was nothing to decide.
    pub fn request_permissions(&self, permissions: &[&str], request_code: i32) -> Result<()> {
        let names: Vec<_> = permissions.iter().map(|name| (*name).to_owned()).collect();
        let token = &self.scope.0.outer.token;
        Ok(self.permission_manager()?.request_permissions(token, &names, request_code)?)
    }

    /// Whether the user has denied it once, and so should be told what it is for. After a second
    /// denial the user is asked no more, and this is false again.
    pub fn should_show_request_permission_rationale(&self, permission: &str) -> Result<bool> {
        Ok(self.permission_manager()?.should_show_request_permission_rationale(permission)?)
    }

    fn permission_manager(&self) -> Result<Permissions> {
        self.as_context().required_service(Permissions::SERVICE_NAME)
    }
}

pub(super) fn is_answer(result: &ResultInfo) -> bool {
    result.result_who.as_deref() == Some(Permissions::ACTION_REQUEST_PERMISSIONS)
}

/// What is granted is asked of the system, and not taken from the dialog.
pub(super) fn deliver<A: Activity>(
    activity: &mut A,
    cx: &mut ActivityContext<A>,
    result: &ResultInfo,
) -> Result<()> {
    let data = result.data.as_ref();
    let names = data.and_then(|it| it.get_extra::<&[String]>(Permissions::EXTRA_NAMES));
    let names = names.unwrap_or_default();
    let granted: Vec<_> =
        names.iter().map(|name| cx.check_self_permission(name)).collect::<Result<_>>()?;
    activity.on_request_permissions_result(cx, result.request_code, names, &granted)
}
