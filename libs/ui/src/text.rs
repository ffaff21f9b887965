//! Texts that come from other apps, and so may be of any length.

/// The start of `text` as one line of at most `limit` characters, and an ellipsis if there is more.
pub fn shorten(text: &str, limit: usize) -> String {
    let mut chars = text.chars().map(|it| if it.is_control() { ' ' } else { it });
    let mut start: String = chars.by_ref().take(limit).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}
