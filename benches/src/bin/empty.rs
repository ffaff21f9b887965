//! The empty program of the `start` regime: one byte out, then idle until the end of input.

use std::io::{Read, Write};

fn main() {
    std::io::stdout().write_all(b"\n").unwrap();
    _ = std::io::stdin().read(&mut [0]);
}
