//! Code generated from the `aidl` folder, and services that implement it.
//!
//! Much is tested by this crate's building without warnings. A comment in `names` that turned
//! into a doc test would panic.

mod echo;
mod shelf;
mod stores;

pub use echo::Echo;
pub use shelf::Shelf;
pub use stores::Store;

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
include!(concat!(env!("OUT_DIR"), "/options.rs"));

/// Every shape and name must compile under the options too.
#[cfg(test)]
mod with_options {
    include!(concat!(env!("OUT_DIR"), "/with_options.rs"));
}

/// Names and comments that are hard on generated code.
pub mod awkward {
    include!(concat!(env!("OUT_DIR"), "/names.rs"));
}

/// The first version of an interface.
pub mod old {
    include!(concat!(env!("OUT_DIR"), "/old.rs"));
}

/// Its second version.
pub mod new {
    include!(concat!(env!("OUT_DIR"), "/new.rs"));
}

/// A user's own type, which AIDL declares forward.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Point(pub i32, pub String);
