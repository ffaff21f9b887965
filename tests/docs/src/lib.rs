//! Has a doctest for each Rust sample of the README and the manual: `cargo test --doc samples`.
//!
//! A sample is compiled as it stands. A page with excerpts has a file in `surroundings`, which
//! declares the names that they take for granted, so the page needs no hidden lines.
//! `$OUT_DIR/aidl.rs` is made of the pages' own AIDL samples. A sample with a `#[test]` is run
//! instead, by `tests/manual.rs`, against the app of the README.
//!
//! `tests/system/docs` runs the shell samples, and checks manifests and links.

#[cfg(doctest)]
mod samples {
    include!(concat!(env!("OUT_DIR"), "/samples.rs"));
}
