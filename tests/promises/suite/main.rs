//! Holds today's Bindery to what a release promised.
//!
//! `.ci/promises` builds the release, and names the folder with the results in `BINDERY_RELEASE`.
//! The tests that need it are otherwise ignored.

mod apps;
mod builds;
mod command;
mod json;
mod signatures;
mod stored;

/// Fails with a line for each broken promise.
#[track_caller]
fn assert_none(broken: &[String]) {
    assert!(broken.is_empty(), "the release promised otherwise:\n{}", broken.join("\n"));
}
