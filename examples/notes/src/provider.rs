//! Where the notes are kept.

use bindery_app::prelude::*;
use bindery_sqlite::{Contract, Schema, Table};

/// All notes, the starred first and then the newest. One note is at `notes_uri()/<_id>`.
///
/// The columns are `_id`, `title`, `body`, `starred` (0 or 1) and `created` (Unix seconds).
pub fn notes_uri() -> Uri {
    Uri::parse("content://org.example.notes/notes")
}

/// The notes' database.
#[derive(Debug)]
pub struct Notes;

/// AUTOINCREMENT never gives an id twice, so a granted URI cannot come to name another note.
const FIRST_VERSION: &str = "
    CREATE TABLE notes (
        _id INTEGER PRIMARY KEY AUTOINCREMENT,
        body TEXT NOT NULL DEFAULT '',
        created INTEGER NOT NULL DEFAULT (unixepoch())
    ) STRICT";

/// Notes get titles and stars. The first line of each old note becomes its title.
const SECOND_VERSION: &str = "
    ALTER TABLE notes ADD COLUMN title TEXT NOT NULL DEFAULT '';
    ALTER TABLE notes ADD COLUMN starred INTEGER NOT NULL DEFAULT 0 CHECK (starred IN (0, 1));
    UPDATE notes SET
        title = substr(body, 1, instr(body || char(10), char(10)) - 1),
        body = substr(body, instr(body || char(10), char(10)) + 1);
    CREATE INDEX notes_in_order ON notes (starred, _id)";

impl Contract for Notes {
    const DATABASE: &str = "notes.db";

    fn schema() -> Schema {
        Schema::new().step(FIRST_VERSION).step(SECOND_VERSION)
    }

    fn tables() -> Vec<Table> {
        let notes = Table::new("notes")
            .columns(["_id", "title", "body", "starred", "created"])
            .default_sort_order("starred DESC, _id DESC")
            .mime_subtype("vnd.org.example.note");
        vec![notes]
    }
}
