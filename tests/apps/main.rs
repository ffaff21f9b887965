//! The apps that the system tests install, all in one executable. A test's manifest picks the
//! classes that it needs.

mod activities;
mod checks;
mod failures;
mod launch;
mod probe;
mod providers;
mod relay;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    let apps = [
        activities::register,
        checks::register,
        failures::register,
        launch::register,
        probe::register,
        providers::register,
        relay::register,
    ];
    apps.into_iter().fold(App::new(), |app, register| register(app)).run()
}
