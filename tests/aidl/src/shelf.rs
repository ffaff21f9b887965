//! The service of `IShelf`.

use bindery_binder::{Binder, Error, Result};

use crate::options::i_shelf::{Access, Book, Row, Sealed};
use crate::options::{IShelf, ShelfProxy};

/// A shelf with this name.
#[derive(Debug)]
pub struct Shelf(pub String);

impl IShelf for Shelf {
    fn row(&self, row: &Row) -> Result<Row> {
        Ok(row.clone())
    }

    fn shuffle(
        &self,
        labels: &mut Option<Vec<Option<String>>>,
        copies: &mut Option<Vec<Option<Book>>>,
    ) -> Result<()> {
        let Some(labels) = labels else { return Ok(()) };
        if let Some(last) = copies.as_mut().and_then(|copies| copies.last_mut()) {
            *last = labels.first().cloned().flatten().map(|title| Book { title });
        }
        labels.reverse();
        Ok(())
    }

    fn grant(&self, access: Access) -> Result<Access> {
        Ok(access & !Access::LOCK | Access::READ)
    }

    fn seal(&self, parcel: &Sealed) -> Result<Sealed> {
        Ok(parcel.clone())
    }

    fn branch(&self, name: &str) -> Result<ShelfProxy> {
        Ok(ShelfProxy::new(Shelf(name.to_owned())))
    }

    fn name_of(&self, shelf: &Binder) -> Result<Option<String>> {
        Ok(shelf.downcast_ref::<Shelf>().map(|shelf| shelf.0.clone()))
    }

    fn count(&self, _: i32, _: &mut Vec<i32>) -> Result<i32> {
        Err(Error::Unimplemented)
    }

    fn describe(&self) -> Result<String> {
        Err(Error::Unimplemented)
    }
}
