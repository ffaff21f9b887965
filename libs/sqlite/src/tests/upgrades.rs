//! Opening files of every age.

use std::{fs, thread};

use bindery_app::content::{ContentProvider, Query};
use tempfile::TempDir;

use super::{Shop, assert_fails, uri};
use crate::{Contract, Database, Schema, SqliteProvider, Table};

fn first() -> Schema {
    Schema::new().step("CREATE TABLE a (n INTEGER PRIMARY KEY); INSERT INTO a VALUES (1)")
}

fn second() -> Schema {
    first().step_with(|sql| sql.execute("UPDATE a SET n = n + ?", [10]).map(drop))
}

fn number(database: &Database, query: &str) -> i64 {
    database.read(|sql| sql.query_one(query, [], |row| row.get(0))).unwrap()
}

#[test]
fn each_step_runs_once_however_many_open_the_file_together() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.db");
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| Database::open_at(&path, &second()).unwrap());
        }
    });
    let database = Database::open_at(&path, &second().step("UPDATE a SET n = n * 2")).unwrap();
    assert_eq!(number(&database, "SELECT n FROM a"), 22);
    assert_eq!(number(&database, "PRAGMA user_version"), 3);
    let setting = |name| database.write(|sql| sql.pragma_query_value(None, name, |it| it.get(0)));
    assert_eq!(
        [setting("synchronous"), setting("foreign_keys")].map(Result::ok),
        [Some(2), Some(1)]
    );
}

#[test]
fn a_failed_upgrade_is_undone_whole() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("a.db");
    Database::open_at(&path, &first()).unwrap();
    let failures = [
        ("DROP TABLE missing", "from version 1 to 3 failed and was undone: step 3: no such table"),
        ("COMMIT", "step 3: not authorized"),
        ("CREATE TABLE b (n REFERENCES a); INSERT INTO b VALUES (5)", "b breaks a foreign key"),
    ];
    for (step, expected) in failures {
        assert_fails(Database::open_at(&path, &second().step(step)), expected);
        assert_eq!(number(&Database::open_at(&path, &first()).unwrap(), "SELECT n FROM a"), 1);
    }
}

#[test]
fn a_newer_file_and_one_that_is_no_database_are_refused_and_kept() {
    let folder = TempDir::new().unwrap();
    let (newer, text) = (folder.path().join("newer.db"), folder.path().join("text.db"));
    Database::open_at(&newer, &second()).unwrap();
    fs::write(&text, "a shopping list, and not a database at all").unwrap();
    let cases = [
        (newer, "newer.db: Can't downgrade database from version 2 to 1"),
        (text, "not a database"),
    ];
    for (path, expected) in cases {
        let before = fs::read(&path).unwrap();
        assert_fails(Database::open_at(&path, &first()), expected);
        assert_eq!(fs::read(&path).unwrap(), before);
    }
}

#[test]
fn a_contract_that_names_a_missing_column_is_told_so() {
    struct Mistaken;

    impl Contract for Mistaken {
        const DATABASE: &str = "shop.db";

        fn schema() -> Schema {
            Shop::schema()
        }

        fn tables() -> Vec<Table> {
            vec![Table::new("secrets")]
        }
    }

    let folder = TempDir::new().unwrap();
    let provider = SqliteProvider::<Mistaken>::at(folder.path().join("shop.db"));
    let expected = "\"secrets\" cannot be shared: no such column: secrets._id";
    assert_fails(provider.query(&uri("secrets"), &Query::new()), expected);
}
