//! Both versions of `IStore`.

use bindery_binder::{Exception, Result};

use crate::new::versions as new;
use crate::old::versions as old;

/// Gives back what it gets, as each version sees it.
#[derive(Debug)]
pub struct Store;

/// The argument behind the items shows that their unknown fields were stepped over.
fn echo<T: Clone>(items: &[T], after: i32) -> Result<Vec<T>> {
    if after != 42 {
        return Err(Exception::illegal_argument(format!("{after} follows the items")).into());
    }
    Ok(items.to_vec())
}

fn length(text: &str) -> i32 {
    text.len().try_into().unwrap_or(i32::MAX)
}

impl old::IStore for Store {
    fn echo(&self, items: &[old::i_store::Item], after: i32) -> Result<Vec<old::i_store::Item>> {
        echo(items, after)
    }

    fn resize(&self, size: &old::i_store::Size) -> Result<old::i_store::Size> {
        Ok(size.clone())
    }

    fn relay(&self, places: &[old::Place]) -> Result<Vec<old::Place>> {
        Ok(places.to_vec())
    }

    fn length(&self, text: &str) -> Result<i32> {
        Ok(length(text))
    }
}

impl new::IStore for Store {
    fn total(&self) -> Result<i32> {
        Ok(7)
    }

    fn echo(&self, items: &[new::i_store::Item], after: i32) -> Result<Vec<new::i_store::Item>> {
        let mut items = echo(items, after)?;
        for item in &mut items {
            item.name += &format!(" x{}", item.count);
            item.color = new::i_store::Color::BLUE;
            item.owner = Some(bindery_binder::Binder::token());
        }
        Ok(items)
    }

    fn resize(&self, _: &new::i_store::Size) -> Result<new::i_store::Size> {
        Ok(new::i_store::Size::Large(1 << 40))
    }

    fn relay(&self, places: &[new::Place]) -> Result<Vec<new::Place>> {
        Ok(places.to_vec())
    }

    fn length(&self, text: Option<&str>) -> Result<i32> {
        Ok(text.map_or(-1, length))
    }
}
