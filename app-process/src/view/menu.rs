//! The items of an options menu.

/// An activity's options menu. With no items, the activity has none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Menu {
    items: Vec<MenuItem>,
}

/// One choice in a [`Menu`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MenuItem {
    /// The app's own number for it.
    pub id: i32,
    /// What the user reads.
    pub title: String,
    /// False greys it, and it cannot be chosen.
    pub enabled: bool,
    /// Whether it has a tick.
    pub checked: bool,
}

impl Menu {
    /// Appends an item that is enabled and has no tick.
    pub fn add(&mut self, id: i32, title: impl Into<String>) -> &mut MenuItem {
        let index = self.items.len();
        self.items.push(MenuItem { id, title: title.into(), enabled: true, checked: false });
        &mut self.items[index]
    }

    /// The first item with that id.
    pub fn find_item(&mut self, id: i32) -> Option<&mut MenuItem> {
        self.items.iter_mut().find(|item| item.id == id)
    }

    /// Removes the items with that id.
    pub fn remove_item(&mut self, id: i32) {
        self.items.retain(|item| item.id != id);
    }

    /// From the top.
    pub fn items(&self) -> &[MenuItem] {
        &self.items
    }
}
