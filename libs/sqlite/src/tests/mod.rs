//! Tests on real files, within one process.

mod confinement;
mod rows;
mod upgrades;

use std::time::Duration;

use bindery_app::Result;
use bindery_app::content::{ContentProvider, ContentValues, Cursor, Query};
use bindery_app::proto::Uri;
use tempfile::TempDir;

use crate::{Contract, Schema, SqliteProvider, Table};

struct Shop;

impl Contract for Shop {
    const DATABASE: &str = "shop.db";
    const TIME_LIMIT: Duration = Duration::from_secs(600);
    const CURSOR_BYTES: u64 = 3 << 20;

    fn schema() -> Schema {
        Schema::new().step(
            "CREATE TABLE items (_id INTEGER PRIMARY KEY, name TEXT UNIQUE, price, cost DEFAULT 7);
             CREATE TABLE secrets (word TEXT);
             INSERT INTO secrets VALUES ('swordfish');
             CREATE TABLE audit (item INTEGER);
             CREATE TRIGGER audited AFTER DELETE ON items
                 BEGIN INSERT INTO audit VALUES (old._id); END;
             CREATE VIEW cheap AS SELECT _id, name FROM items WHERE price < 3;
             CREATE VIRTUAL TABLE manuals USING fts5 (body);
             INSERT INTO manuals VALUES ('brew the tea'), ('pour the milk');
             CREATE VIEW endless AS
                 WITH RECURSIVE n(_id) AS (SELECT 1 UNION ALL SELECT _id + 1 FROM n)
                 SELECT _id FROM n",
        )
    }

    fn tables() -> Vec<Table> {
        vec![
            Table::new("items").columns(["_id", "name", "price"]).also_changes("offers/cheap"),
            Table::new("cheap").path("offers/cheap").default_sort_order("name DESC").read_only(),
            Table::new("manuals").id_column("rowid").read_only(),
            Table::new("endless").read_only(),
        ]
    }
}

/// A shop with tea at 2, milk at 1 and cake at 5.
fn shop() -> (TempDir, SqliteProvider<Shop>) {
    let folder = TempDir::new().unwrap();
    let provider = SqliteProvider::at(folder.path().join(Shop::DATABASE));
    provider
        .bulk_insert(&uri("items"), &[item("tea", 2), item("milk", 1), item("cake", 5)])
        .unwrap();
    (folder, provider)
}

fn item(name: &str, price: i32) -> ContentValues {
    ContentValues::new().with("name", name).with("price", price)
}

fn uri(path: &str) -> Uri {
    Uri::parse(&format!("content://shop/{path}"))
}

fn lines(mut cursor: Cursor) -> Vec<String> {
    let mut lines = Vec::new();
    while cursor.move_to_next().unwrap() {
        lines.push(cursor.row_text().unwrap());
    }
    lines
}

#[track_caller]
fn rows(provider: &impl ContentProvider, path: &str, query: Query) -> Vec<String> {
    lines(provider.query(&uri(path), &query).unwrap())
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(outcome: Result<T>, expected: &str) {
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains(expected), "{error:?} lacks {expected:?}");
}
