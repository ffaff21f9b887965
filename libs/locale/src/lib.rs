//! Language tags, and what Unicode's Common Locale Data Repository (CLDR) says of them.
//!
//! This is for Bindery's own crates, and no promise. Every app links it, so it has no dependency,
//! and its data is a few pages of text that hold no pointers.

mod cldr;
mod fit;
mod numbers;
mod plurals;
mod tag;
#[cfg(test)]
mod tests;

pub use fit::Fit;
pub use numbers::NumberSymbols;
pub use tag::{Locale, checked_tag};
