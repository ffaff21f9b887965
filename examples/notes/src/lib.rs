//! A notes app. Its notes are in a SQLite database, which it shares through a provider.

mod provider;

use bindery_app::App;
use bindery_sqlite::SqliteProvider;

pub use self::provider::{Notes, notes_uri};

/// Adds the classes that the manifest names.
pub fn register(app: App) -> App {
    app.provider::<SqliteProvider<Notes>>("org.example.notes.NotesProvider")
}
