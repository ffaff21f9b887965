//! Text fields: our own, and what the keyboard on the screen must know of any.

mod editor;
mod focus;
mod keys;
mod shown;
mod tools;
mod widget;

pub(crate) use self::focus::{Editing, Sighting, declare, focused_text};
pub use self::widget::TextField;
