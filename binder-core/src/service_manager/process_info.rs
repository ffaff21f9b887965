//! An identity, as the service manager lists it.

use crate::generated::i_service_manager::{self, ProcessInfo};
use crate::identity::{Credentials, Details};
use crate::{Identity, ProcessId, Role};
use std::sync::Arc;

const ROLES: [(i32, Role); 3] = [(0, Role::Owner), (1, Role::App), (2, Role::Isolated)];

pub(super) fn from_identity(identity: &Identity) -> ProcessInfo {
    let (uid, role) = identity.as_first_released();
    let is_guest = identity.role() == Role::Guest;
    ProcessInfo {
        id: identity.process.0.cast_signed(),
        pid: identity.pid.cast_signed(),
        uid: uid.cast_signed(),
        role: ROLES.iter().find(|(_, other)| *other == role).map_or(-1, |(code, _)| *code),
        package_name: identity.package().map(str::to_owned),
        is_guest,
        guest_uid: if is_guest { identity.machine_uid().cast_signed() } else { 0 },
        credentials: identity.gid().map(|gid| i_service_manager::Credentials {
            gid: gid.cast_signed(),
            groups: identity.groups().iter().map(|gid| gid.cast_signed()).collect(),
            security_label: identity.security_label().map(str::to_owned),
        }),
    }
}

pub(super) fn to_identity(info: &ProcessInfo) -> Identity {
    let role = ROLES.iter().find(|(code, _)| *code == info.role).map_or(Role::Isolated, |it| it.1);
    let mut identity = Identity::new(role, info.uid.cast_unsigned(), info.package_name.as_deref());
    (identity.process, identity.pid) =
        (ProcessId(info.id.cast_unsigned()), info.pid.cast_unsigned());
    identity.details.0 = Some(Arc::new(Details {
        guest_uid: info.is_guest.then_some(info.guest_uid.cast_unsigned()),
        credentials: info.credentials.as_ref().map(|listed| Credentials {
            gid: listed.gid.cast_unsigned(),
            groups: listed.groups.iter().map(|gid| gid.cast_unsigned()).collect(),
            label: listed.security_label.clone(),
        }),
    }));
    identity
}
