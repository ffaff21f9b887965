//! A notes app. Its notes are in a SQLite database, which it shares through a provider.
//! Two activities list and edit them.

mod editor;
mod list;
mod note;
mod provider;

use bindery_app::App;
use bindery_sqlite::SqliteProvider;

pub use self::provider::{Notes, notes_uri};

include!(concat!(env!("OUT_DIR"), "/resources.rs"));

/// Adds the classes that the manifest names.
pub fn register(app: App) -> App {
    app.provider::<SqliteProvider<Notes>>("org.example.notes.NotesProvider")
        .activity::<list::NoteList>("org.example.notes.NoteList")
        .activity::<editor::NoteEditor>("org.example.notes.NoteEditor")
}
