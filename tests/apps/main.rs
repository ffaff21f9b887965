//! The apps that the system tests install, all in one executable. A test's manifest picks the
//! classes that it needs.

mod checks;
mod failures;
mod launch;
mod probe;
mod relay;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    let apps =
        [checks::register, failures::register, launch::register, probe::register, relay::register];
    apps.into_iter().fold(App::new(), |app, register| register(app)).run()
}
