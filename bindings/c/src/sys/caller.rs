//! Who calls, and for how long.

use bindery_binder::internal::{enforce_all_permissions, enforce_any_permission};
use bindery_binder::{Caller, Error, Exception, Identity, Role, call_time_left};

use super::boundary::{NewText, Outcome, Text, TextList};
use super::boundary::{attempt, free, handle, need, or_zero};
use super::handle::Handle;

/// Who made a call, as the broker vouches for it. It stays valid after the call, on any thread.
pub struct bindery_caller {
    caller: Caller,
    identity: Identity,
}

/// What a process may do in its system. Later releases may add more.
#[repr(C)]
pub enum bindery_role {
    /// A null handle, or a role that this header does not know.
    None = 0,
    /// The system itself, or a program of its owner.
    Owner = 1,
    /// An app.
    App = 2,
    /// A process without rights.
    Isolated = 3,
    /// Another user's program, which the broker's policy has let in.
    Guest = 4,
}

/// The caller of the call that this thread is serving. Outside a call from another process, and so on
/// any thread that a handler starts, it is null: that has no identity and no permission.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_get_caller() -> Option<Handle<bindery_caller>> {
    handle(|| {
        let caller = Caller::current();
        Some(bindery_caller { identity: caller.identity()?, caller })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_free(caller: Option<Handle<bindery_caller>>) {
    free(caller);
}

/// It is 0 for a oneway call, and for a process outside the broker's pid namespace.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_pid(caller: Option<&bindery_caller>) -> i32 {
    caller.map_or(0, |caller| caller.identity.pid().cast_signed())
}

/// An app's own uid, or else the effective uid of the process. For null it is `UINT32_MAX`.
/// In a system with apps, a guest's has 2^31 added.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_uid(caller: Option<&bindery_caller>) -> u32 {
    caller.map_or(u32::MAX, |caller| caller.identity.uid())
}

/// For a guest, its user's uid on the machine; for any other, `bindery_caller_get_uid`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_machine_uid(caller: Option<&bindery_caller>) -> u32 {
    caller.map_or(u32::MAX, |caller| caller.identity.machine_uid())
}

/// Whether the group is its effective or a supplementary one. Apps have none.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_is_in_group(caller: Option<&bindery_caller>, gid: u32) -> bool {
    caller.is_some_and(|caller| caller.identity.groups().contains(&gid))
}

/// A `bindery_role`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_role(caller: Option<&bindery_caller>) -> i32 {
    let role = match caller.map(|caller| caller.identity.role()) {
        Some(Role::Owner) => bindery_role::Owner,
        Some(Role::App) => bindery_role::App,
        Some(Role::Isolated) => bindery_role::Isolated,
        Some(Role::Guest) => bindery_role::Guest,
        _ => bindery_role::None,
    };
    role as i32
}

/// The package that an app's process was started for, or null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_package(caller: Option<&bindery_caller>) -> NewText {
    or_zero(|| caller?.identity.package().map(NewText::new))
}

/// Its label in SELinux, AppArmor or Smack, or null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_get_security_label(caller: Option<&bindery_caller>) -> NewText {
    or_zero(|| caller?.identity.security_label().map(NewText::new))
}

/// Gives a `BINDERY_EXCEPTION_SECURITY` for a handler to return, unless the caller holds the
/// permission now.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_enforce_permission(
    caller: Option<&bindery_caller>,
    permission: Text,
) -> Outcome {
    attempt(|| {
        let permission = permission.get("permission")?;
        match caller {
            Some(caller) => Ok(caller.caller.enforce_permission(permission)?),
            None => Err(Error::from(Exception::security(format!(
                "Access denied, requires: {permission}"
            )))
            .into()),
        }
    })
}

/// Whether it has stopped waiting for its call: it timed out, cancelled or died.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_caller_is_cancelled(caller: Option<&bindery_caller>) -> bool {
    or_zero(|| Some(caller?.caller.is_cancelled()))
}

/// In a handler, the microseconds until its caller's deadline. Negative if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_get_time_left() -> i64 {
    call_time_left().map_or(-1, |left| left.as_micros().try_into().unwrap_or(i64::MAX))
}

/// AIDL's `@EnforcePermission`, for the start of a handler: the caller must hold all `permissions`, or
/// with `any` one of them. A call from within this process passes, and so does a thread that serves
/// no call. Anywhere else, use `bindery_caller_enforce_permission`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_enforce_on_arrival(permissions: TextList, any: bool) -> Outcome {
    attempt(|| {
        let permissions = permissions.get("permissions")?;
        need(permissions.first(), "permissions")?;
        let enforce = if any { enforce_any_permission } else { enforce_all_permissions };
        Ok(enforce(&permissions)?)
    })
}
