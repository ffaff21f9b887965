//! Text in any script. `bindery-text` sets it, and egui only learns how much room it takes.

mod reshape;
mod setter;
mod widget;

pub(crate) use self::reshape::reshape;
pub(crate) use self::setter::{Setter, add_font};
pub use self::widget::Text;

/// The start of `text` as one line of at most `limit` characters, and an ellipsis if there is more.
/// It is for texts that come from other apps, and so may be of any length.
pub fn shorten(text: &str, limit: usize) -> String {
    let mut chars = text.chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut start: String = chars.by_ref().take(limit).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}
