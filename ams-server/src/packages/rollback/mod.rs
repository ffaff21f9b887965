//! Rollbacks: the way back from an update to the code and the data that were there before it.
//!
//! All that is known of one is in its packages' records, so it comes and goes in the same step as
//! the update, and as the rollback itself.

mod commit;
mod enabling;
mod expiry;
mod queries;
mod records;

pub(crate) use self::commit::RollbackCause;
pub(super) use self::enabling::Plan;
pub(super) use self::expiry::Aging;
pub(super) use self::records::{Earlier, RolledBack};
