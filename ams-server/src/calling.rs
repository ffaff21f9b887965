//! Who calls the daemon.

use bindery_binder::internal::is_in_callback;
use bindery_binder::{Identity, Role};
use bindery_proto::user::LAST_ISOLATED_UID;

/// The caller of the handler that this thread runs, who is the daemon itself in a local call.
///
/// On the shell's thread or a worker's, Binder would name the daemon too, which passes every check.
/// So a check that has been moved out of its handler gets somebody with no rights.
pub(crate) fn calling_identity() -> Identity {
    if is_in_callback() {
        return bindery_binder::calling_identity();
    }
    Identity::new(Role::Isolated, LAST_ISOLATED_UID.cast_unsigned(), None)
}

#[cfg(test)]
mod tests {
    use bindery_proto::user;

    #[test]
    fn outside_a_handler_the_caller_has_no_rights() {
        assert!(user::is_isolated(user::of_caller(&super::calling_identity())));
    }
}
