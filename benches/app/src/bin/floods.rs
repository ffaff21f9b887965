//! The buggy app of the `flood` regime, and its victim. They are those of the tests.

#[path = "../../../../tests/apps/floods/mod.rs"]
mod floods;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    floods::register(App::new()).run()
}
