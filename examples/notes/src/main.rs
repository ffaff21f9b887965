//! The executable of the package `org.example.notes`.

use bindery_app::prelude::*;

fn main() -> ExitCode {
    bindery_notes::register(App::new()).run()
}
