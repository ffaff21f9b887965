//! The apps that the system tests install, all in one executable. A test's manifest picks the
//! classes that it needs.

mod activities;
mod backup;
mod broadcasts;
mod callers;
mod checks;
mod clipboard;
mod daemon;
mod durability;
mod failures;
mod floods;
mod greedy;
mod guest;
mod health;
mod instrumented;
mod intruder;
mod launch;
mod linked;
mod notifications;
mod preferences;
mod probe;
mod providers;
mod publisher;
mod relay;
mod resources;
mod services;
mod system_windows;
mod users;
mod windows;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    if std::env::args().nth(1).as_deref() == Some("plain-client") {
        return health::play_a_plain_client();
    }
    if std::env::args().nth(1).as_deref() == Some("intruder") {
        return intruder::play_a_wrapped_program();
    }
    if std::env::args().nth(1).as_deref() == Some("linked") {
        return linked::play_a_wrapped_program();
    }
    if std::env::args().nth(1).as_deref() == Some("guest") {
        return guest::play_a_users_program();
    }
    let apps = [
        activities::register,
        backup::register,
        broadcasts::register,
        callers::register,
        checks::register,
        clipboard::register,
        daemon::register,
        durability::register,
        failures::register,
        floods::register,
        greedy::register,
        instrumented::register,
        intruder::register,
        health::register,
        launch::register,
        linked::register,
        notifications::register,
        preferences::register,
        probe::register,
        providers::register,
        publisher::register,
        relay::register,
        resources::register,
        services::register,
        system_windows::register,
        users::register,
        windows::register,
    ];
    apps.into_iter().fold(App::new(), |app, register| register(app)).run()
}
