//! Reading and writing through the provider.

use std::sync::Arc;

use bindery_app::content::{
    Cell, ContentProvider, ContentProviderOperation as Operation, ContentValue, ContentValues,
    Query, Selection,
};

use super::{Shop, assert_fails, item, lines, rows, shop, uri};
use crate::results::DiskUse;
use crate::session::{Session, Store};
use crate::vetting::Vetter;
use crate::{Contract, Database};

fn names() -> Query {
    Query::new().projection(["name"]).sort_order("_id")
}

#[test]
fn a_table_and_its_rows_have_uris_and_types() {
    let (_folder, shop) = shop();
    assert_eq!(shop.insert(&uri("items?x=1"), &item("jam", 4)).unwrap(), Some(uri("items/4")));
    assert_eq!(rows(&shop, "items/4", Query::new()), ["_id=4, name=jam, price=4"]);
    assert_eq!(shop.delete(&uri("items/4"), &Selection::ALL).unwrap(), 1);
    assert!(rows(&shop, "items/4", Query::new()).is_empty());

    let mime_type = |path| shop.get_type(&uri(path)).unwrap();
    assert_eq!(mime_type("items").unwrap(), "vnd.android.cursor.dir/vnd.shop.items");
    assert_eq!(mime_type("offers/cheap/1").unwrap(), "vnd.android.cursor.item/vnd.shop.cheap");
    for path in ["", "secrets", "items/tea", "items/01", "items/+1", "items/1/2", "offers%2Fcheap"]
    {
        assert_eq!(mime_type(path), None);
        assert_fails(shop.query(&uri(path), &Query::new()), "Unknown URI");
    }
    assert_fails(shop.insert(&uri("items/9"), &item("x", 1)), "a row, not a table");
}

#[test]
fn values_of_every_type_are_bound_and_come_back() {
    let (_folder, shop) = shop();
    let values = [
        ContentValue::Null,
        ContentValue::Bool(true),
        ContentValue::Integer(i64::MIN),
        ContentValue::Real(0.25),
        ContentValue::Text("'); DROP TABLE items; -- \0é".into()),
        ContentValue::Blob(vec![0, 255]),
    ];
    for value in values {
        let row = shop.insert(&uri("items"), &ContentValues::new().with("PRICE", value.clone()));
        let mut cursor = shop.query(&row.unwrap().unwrap(), &Query::new()).unwrap();
        cursor.move_to_first().unwrap();
        assert_eq!(cursor.get(2).unwrap(), Cell::from(&value));
    }
}

#[test]
fn queries_select_sort_and_compute() {
    let (_folder, shop) = shop();
    let either = Selection::new("name = ?2 OR items.name LIKE ?1 OR name = ?", ["m%", "tea", "?"]);
    assert_eq!(rows(&shop, "items", names().selection(either)), ["name=tea", "name=milk"]);
    assert_eq!(rows(&shop, "items", names().sort_order("price DESC LIMIT 1")), ["name=cake"]);
    let totals = Query::new().projection(["count(*) AS n", "sum(price)"]);
    assert_eq!(rows(&shop, "items", totals), ["n=3, sum(price)=8"]);
    let odd = Selection::new("name != '?;--)' AND [name] = ?", ["tea"]);
    assert_eq!(rows(&shop, "items", names().selection(odd)), ["name=tea"]);
}

#[test]
fn views_virtual_tables_and_triggers_work() {
    let (_folder, shop) = shop();
    assert_eq!(rows(&shop, "offers/cheap", Query::new()), ["_id=1, name=tea", "_id=2, name=milk"]);
    assert_fails(shop.delete(&uri("offers/cheap"), &Selection::ALL), "read-only");
    let search = Query::new().selection(Selection::new("body MATCH ?", ["milk"]));
    assert_eq!(rows(&shop, "manuals", search), ["body=pour the milk"]);

    shop.delete(&uri("items"), &Selection::new("name = ?", ["milk"])).unwrap();
    let audit =
        |sql: &rusqlite::Connection| sql.query_one("SELECT * FROM audit", [], |it| it.get(0));
    assert_eq!(shop.database().unwrap().read::<i64>(audit).unwrap(), 2);
}

#[test]
fn an_update_binds_its_values_beside_the_selections() {
    let (_folder, shop) = shop();
    let tea = Selection::new("name = ?1", ["tea"]);
    assert_eq!(shop.update(&uri("items/2"), &item("chai", 3), &tea).unwrap(), 0);
    assert_eq!(shop.update(&uri("items/1"), &item("chai", 3).with("_id", 1), &tea).unwrap(), 1);
    assert_eq!(rows(&shop, "items/1", Query::new()), ["_id=1, name=chai, price=3"]);
    let moved = ContentValues::new().with("_ID", 9);
    assert_fails(shop.update(&uri("items/1"), &moved, &Selection::ALL), "cannot change _id");
    assert_fails(shop.update(&uri("items"), &ContentValues::new(), &tea), "Empty values");
}

#[test]
fn a_batch_or_bulk_insert_that_fails_leaves_nothing() {
    let (_folder, shop) = shop();
    let jam = || Operation::insert(uri("items")).values(item("jam", 4));
    let count = |count| Operation::assert_query(uri("items")).expected_count(count);
    assert_fails(shop.apply_batch(&[jam(), count(3)]), "Expected 3 rows but actual 4");
    assert_fails(shop.bulk_insert(&uri("items"), &[item("jam", 4), item("tea", 1)]), "UNIQUE");
    assert_eq!(shop.apply_batch(&[count(3)]).unwrap()[0].count, 3);

    let priced = Operation::update(uri("items/1")).value_back_reference("price", 0);
    shop.apply_batch(&[jam(), priced, count(4)]).unwrap();
    assert_eq!(rows(&shop, "items/1", Query::new()), ["_id=1, name=tea, price=4"]);
}

#[test]
fn readers_do_not_wait_for_a_writer_and_a_cursor_keeps_its_rows() {
    let (_folder, shop) = shop();
    let before = shop.query(&uri("items"), &names()).unwrap();
    let during = shop.database().unwrap().write(|sql| {
        sql.execute("DELETE FROM items", [])?;
        Ok(rows(&shop, "items", names()))
    });
    assert_eq!(during.unwrap(), ["name=tea", "name=milk", "name=cake"]);
    assert_eq!(lines(before).len(), 3);
    assert!(rows(&shop, "items", names()).is_empty());
}

#[test]
fn a_panic_undoes_the_transaction_and_frees_the_writer() {
    let (_folder, shop) = shop();
    let database = shop.database().unwrap();
    let panicking = std::thread::spawn(move || {
        database.write::<()>(|sql| panic!("after {:?}", sql.execute("DELETE FROM items", [])))
    });
    assert!(panicking.join().is_err());
    assert_eq!(shop.delete(&uri("items"), &Selection::ALL).unwrap(), 3);
}

#[test]
fn a_few_changes_are_announced_by_row_and_many_by_table() {
    let (_folder, shop) = shop();
    let database: Database = shop.database().unwrap();
    let table = Shop::tables().remove(0).resolve(database.reader().unwrap().connection());
    let tables = vec![table.unwrap()];
    let vetter = Vetter::new(&tables).unwrap();
    let store = Arc::new(Store { database, tables, vetter, disk: DiskUse::new(0) });
    let announced = |count: usize| {
        let session = Session::new(store.clone(), store.database.begin_writing().unwrap());
        session.bulk_insert(&uri("items"), &vec![ContentValues::new(); count]).unwrap();
        session.delete(&uri("items/999"), &Selection::ALL).unwrap();
        Vec::from_iter(session.commit().unwrap())
    };
    assert!(announced(0).is_empty());
    assert_eq!(announced(2), ["items/4", "items/5", "offers/cheap"]);
    assert_eq!(announced(100), ["items", "offers/cheap"]);
}
