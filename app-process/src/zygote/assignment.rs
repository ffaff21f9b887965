//! What the system has started this executable for.

use std::env;
use std::sync::OnceLock;

use bindery_proto::host::{STAND_IN_VARIABLE, ZYGOTE_VARIABLE};

struct Assignment {
    package: String,
    stand_in: bool,
}

/// Kept, because the variables are removed: a program that the app runs is not a zygote.
fn assignment() -> Option<&'static Assignment> {
    static ASSIGNMENT: OnceLock<Option<Assignment>> = OnceLock::new();
    let read = || {
        let package = env::var(ZYGOTE_VARIABLE).ok()?;
        Some(Assignment { package, stand_in: env::var_os(STAND_IN_VARIABLE).is_some() })
    };
    ASSIGNMENT.get_or_init(read).as_ref()
}

/// The package that the system started this executable for. `None` if something else started it,
/// which lets one executable be both an app and a command.
pub fn package() -> Option<&'static str> {
    assignment().map(|assignment| assignment.package.as_str())
}

/// Whether the system started its own executable to play a stand-in.
pub fn is_stand_in() -> bool {
    assignment().is_some_and(|assignment| assignment.stand_in)
}
