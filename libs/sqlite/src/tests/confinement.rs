//! What a caller's SQL cannot do.

use std::time::Duration;

use bindery_app::content::{ContentProvider, ContentValues, Query, Selection};

use super::{Shop, assert_fails, item, rows, shop, uri};
use crate::{Contract, Schema, SqliteProvider, Table};

const NONE: [&str; 0] = [];

#[test]
fn no_clause_reaches_other_tables_rows_or_columns() {
    let cases = [
        ("(SELECT word FROM secrets)", "no such table"),
        ("(SELECT name FROM items WHERE _id = 2)", "no such table"),
        ("(SELECT sql FROM sqlite_master)", "not allowed"),
        ("(SELECT name FROM pragma_table_list)", "Invalid SQL"),
        ("'swordfish' IN secrets", "no such table"),
        ("(SELECT name FROM \"the shared columns of items\")", "not allowed"),
        ("(WITH RECURSIVE n(x) AS (SELECT 1 UNION SELECT x + 1 FROM n) SELECT x FROM n)", "not al"),
        ("cost", "no such column"),
        ("\"cost\"", "no such column"),
        ("items.rowid", "no such column"),
        ("load_extension('x')", "load_extension is not allowed"),
        ("zeroblob(1000000000)", "zeroblob is not allowed"),
        ("1) OR (1", "closes nothing"),
        ("(1", ") is missing"),
        ("name = 'open", "' is missing"),
        ("1; DELETE FROM items", "end the statement"),
        ("1 --", "comments"),
        ("1 /*", "comments"),
        ("$a(') OR ('", "written ?"),
        ("1\0", "NUL"),
        ("name = ?", "takes 1 arguments, and 0 are given"),
        ("name = ?99999999999999999999", "is given"),
    ];
    let (_folder, shop) = shop();
    let tea = uri("items/1");
    for (sql, expected) in cases {
        let selection = Selection::new(sql, NONE);
        assert_fails(shop.query(&tea, &Query::new().projection([sql])), expected);
        assert_fails(shop.query(&tea, &Query::new().sort_order(sql)), expected);
        assert_fails(shop.query(&tea, &Query::new().selection(selection.clone())), expected);
        assert_fails(shop.update(&tea, &item("x", 0), &selection), expected);
        assert_fails(shop.delete(&tea, &selection), expected);
    }
    for projection in ["word FROM secrets UNION SELECT name", "1 UNION SELECT name"] {
        assert_fails(shop.query(&tea, &Query::new().projection([projection])), "Invalid SQL");
    }
    assert_eq!(
        rows(&shop, "items/1", Query::new().projection(["*"])),
        ["_id=1, name=tea, price=2"]
    );
    assert_eq!(shop.delete(&tea, &Selection::new("0 OR 1", NONE)).unwrap(), 1);
    assert_eq!(rows(&shop, "items", Query::new()).len(), 2);
}

#[test]
fn only_shared_columns_can_be_written() {
    let (_folder, shop) = shop();
    for column in ["cost", "rowid", "name\" = 1, \"cost"] {
        let values = ContentValues::new().with(column, 0);
        assert_fails(shop.insert(&uri("items"), &values), "Invalid column");
        assert_fails(shop.update(&uri("items"), &values, &Selection::ALL), "Invalid column");
    }
}

#[test]
fn sizes_are_bounded_for_callers_but_not_for_the_app() {
    let (_folder, shop) = shop();
    let long = Selection::new("1 AND ".repeat(20_000) + "1", NONE);
    assert_fails(shop.delete(&uri("items"), &long), "120001 bytes, and the limit is 65536");
    let pattern = Selection::new("name LIKE ?", ["%a".repeat(300)]);
    assert_fails(shop.delete(&uri("items"), &pattern), "too complex");
    let huge = ContentValues::new().with("price", vec![0u8; 2_000_001]);
    assert_fails(shop.insert(&uri("items"), &huge), "the limit is 2000000 bytes");
    let own = "INSERT INTO secrets VALUES (zeroblob(3000000))";
    assert_eq!(shop.database().unwrap().write(|sql| sql.execute(own, [])).unwrap(), 1);
}

#[test]
fn open_cursors_share_a_limit_and_give_their_part_back() {
    let (_folder, shop) = shop();
    let wide = Query::new().projection([format!("'{}'", "x".repeat(10_000))]);
    assert_fails(shop.query(&uri("endless"), &wide), "the limit is 3145728");
    let some = Query::new().projection([format!("'{}'", "x".repeat(10_000))]);
    let some = some.sort_order("NULL LIMIT 200");
    let fill =
        "WITH n AS (SELECT _id FROM endless LIMIT 200) INSERT INTO items (price) SELECT 1 FROM n";
    shop.database().unwrap().write(|sql| sql.execute(fill, [])).unwrap();

    let first = shop.query(&uri("items"), &some).unwrap();
    assert_fails(shop.query(&uri("items"), &some), "the limit is 3145728");
    drop(first);
    assert_eq!(shop.query(&uri("items"), &some).unwrap().count(), 200);
}

struct HastyShop;

impl Contract for HastyShop {
    const DATABASE: &str = Shop::DATABASE;
    const TIME_LIMIT: Duration = Duration::ZERO;

    fn schema() -> Schema {
        Shop::schema()
    }

    fn tables() -> Vec<Table> {
        Shop::tables()
    }
}

#[test]
fn sql_that_runs_too_long_is_stopped_and_undone() {
    let (folder, shop) = shop();
    shop.bulk_insert(&uri("items"), &vec![ContentValues::new(); 2_000]).unwrap();
    let hasty = SqliteProvider::<HastyShop>::at(folder.path().join(Shop::DATABASE));
    let count = || Query::new().projection(["count(*) AS n"]);
    assert_fails(hasty.query(&uri("endless"), &count()), "its SQL may run for 0ns");
    assert_fails(hasty.delete(&uri("items"), &Selection::ALL), "stopped and undone");
    assert_eq!(rows(&shop, "items", count()), ["n=2003"]);
    let own = hasty.database().unwrap().write(|sql| sql.execute("DELETE FROM items", []));
    assert_eq!(own.unwrap(), 2_003);
}
