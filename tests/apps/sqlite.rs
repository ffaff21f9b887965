//! The test apps that link SQLite, in an executable of their own so that the others stay small.

mod providers;
mod updates;

use bindery_app::prelude::*;
use bindery_sqlite::{Contract, Schema, SqliteProvider, Table};

fn main() -> ExitCode {
    updates::register(providers::register(App::new()))
        .provider::<SqliteProvider<Books>>("test.sqlite.Books")
        .provider::<SqliteProvider<FirstNotes>>("test.sqlite.FirstNotes")
        .run()
}

/// `books` has 100,000 rows, `many` six times as many, and `endless` no last one.
struct Books;

impl Contract for Books {
    const DATABASE: &str = "books.db";
    const TIME_LIMIT: std::time::Duration = std::time::Duration::from_secs(600);

    fn schema() -> Schema {
        Schema::new().step(
            "CREATE VIEW endless AS
                 WITH RECURSIVE n(_id) AS (SELECT 0 UNION ALL SELECT _id + 1 FROM n)
                 SELECT _id FROM n;
             CREATE TABLE books (_id INTEGER PRIMARY KEY, title TEXT, rating REAL);
             INSERT INTO books
                 SELECT _id, 'The book on shelf number ' || _id, _id / 4.0 FROM endless LIMIT 100000;
             CREATE VIEW many AS
                 SELECT books.* FROM books, (VALUES (1), (2), (3), (4), (5), (6))",
        )
    }

    fn tables() -> Vec<Table> {
        ["books", "many", "endless"].map(Table::new).into()
    }
}

/// The database of the notes app, as its first release made it.
struct FirstNotes;

impl Contract for FirstNotes {
    const DATABASE: &str = "notes.db";

    fn schema() -> Schema {
        Schema::new().step(
            "CREATE TABLE notes (
                 _id INTEGER PRIMARY KEY AUTOINCREMENT,
                 body TEXT NOT NULL DEFAULT '',
                 created INTEGER NOT NULL DEFAULT (unixepoch())
             ) STRICT",
        )
    }

    fn tables() -> Vec<Table> {
        vec![Table::new("notes")]
    }
}
