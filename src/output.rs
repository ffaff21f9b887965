//! Printing that more than one subcommand needs.

use std::fmt::Display;
use std::io::{self, Write};

use bindery_proto::Printable;

/// Text from elsewhere, on one line and with nothing in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    Printable(text).to_string()
}

/// Says what is about to be done. It is done all the same if nobody is listening.
pub(crate) fn announce(line: impl Display) {
    let _ = writeln!(io::stdout(), "{}", Printable(line));
}
