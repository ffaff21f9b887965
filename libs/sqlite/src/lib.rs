//! SQLite for Bindery apps: a [`Database`] with versioned upgrades, and a [`SqliteProvider`] that
//! shares some of its tables.
//!
//! ```no_run
//! use bindery_app::prelude::*;
//! use bindery_sqlite::{Contract, Schema, SqliteProvider, Table};
//!
//! struct Planets;
//!
//! impl Contract for Planets {
//!     const DATABASE: &str = "planets.db";
//!
//!     fn schema() -> Schema {
//!         Schema::new()
//!             .step("CREATE TABLE planets (_id INTEGER PRIMARY KEY, name TEXT NOT NULL)")
//!             .step("ALTER TABLE planets ADD COLUMN moons INTEGER NOT NULL DEFAULT 0")
//!     }
//!
//!     fn tables() -> Vec<Table> {
//!         vec![Table::new("planets")]
//!     }
//! }
//!
//! fn main() -> ExitCode {
//!     App::new().provider::<SqliteProvider<Planets>>(".Planets").run()
//! }
//! ```
//!
//! [`rusqlite`] is part of this API: use the re-export, so that the versions agree. A release that
//! moves to an incompatible one is itself incompatible.

mod clause;
mod database;
mod error;
mod pool;
mod provider;
mod results;
mod schema;
mod session;
mod table;
#[cfg(test)]
mod tests;
mod vetting;

pub use rusqlite;

pub use self::database::Database;
pub use self::provider::{Contract, SqliteProvider};
pub use self::schema::Schema;
pub use self::table::Table;

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
