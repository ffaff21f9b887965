//! The products, the basket and the sales, in one database.

use std::io;

use bindery_app::prelude::*;
use bindery_sqlite::rusqlite::Row;
use bindery_sqlite::{Database, Schema};

pub(crate) struct Item {
    pub(crate) name: String,
    pub(crate) cents: i64,
}

#[derive(Clone)]
pub(crate) struct Till(Database);

impl Till {
    /// Each file in `assets/schema` is one step. A release adds files, and never edits one.
    pub(crate) fn open(cx: &dyn Context) -> Result<Self> {
        let (assets, mut schema) = (cx.resources().assets(), Schema::new());
        let mut steps = assets.list("schema")?;
        steps.sort();
        for step in steps {
            schema = schema.step(io::read_to_string(assets.open(&format!("schema/{step}"))?)?);
        }
        Ok(Self(Database::open(cx, "till.db", &schema)?))
    }

    pub(crate) fn basket(&self) -> Result<Vec<Item>> {
        let item = |row: &Row| Ok(Item { name: row.get(0)?, cents: row.get(1)? });
        let query = "SELECT name, cents FROM basket JOIN products USING (code) ORDER BY id";
        self.0.read(|db| db.prepare(query)?.query_map([], item)?.collect())
    }

    /// False if no product has this code.
    pub(crate) fn add(&self, code: &str) -> Result<bool> {
        let insert = "INSERT INTO basket (code) SELECT code FROM products WHERE code = ?";
        Ok(self.0.write(|db| db.execute(insert, [code]))? > 0)
    }

    pub(crate) fn empty_basket(&self) -> Result<()> {
        self.0.write(|db| db.execute_batch("DELETE FROM basket"))
    }

    /// Gives the receipt's number. A real machine would first ask its card terminal.
    pub(crate) fn sell(&self) -> Result<i64> {
        let sale = "INSERT INTO sales (cents)
            SELECT sum(cents) FROM basket JOIN products USING (code) RETURNING id";
        self.0.write(|db| {
            let receipt = db.query_row(sale, [], |row| row.get(0))?;
            db.execute_batch("DELETE FROM basket")?;
            Ok(receipt)
        })
    }
}
