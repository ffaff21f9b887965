//! A host that gives a text to every installed plug-in, and outlives those that crash.

mod bundled;
mod host;
mod plugin;

use bindery_app::prelude::*;

fn main() -> ExitCode {
    App::new()
        .activity::<host::Host>(".Host")
        .service::<bundled::Shout>(".Shout")
        .service::<bundled::Fragile>(".Fragile")
        .run()
}
