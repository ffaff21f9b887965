//! The resources of `tests/apps/resources.rs`. A right name compiles:
//!
//! ```
//! # use bindery_resources_tests::R;
//! let _ = |it: bindery_app::res::Resources| it.string(R::string::greeting);
//! ```
//!
//! A wrong one does not, nor does one of another type:
//!
//! ```compile_fail,E0425
//! # use bindery_resources_tests::R;
//! let _ = |it: bindery_app::res::Resources| it.string(R::string::greting);
//! ```
//!
//! ```compile_fail,E0308
//! # use bindery_resources_tests::R;
//! let _ = |it: bindery_app::res::Resources| it.string(R::color::paper);
//! ```

/// Holds `res` and `assets`.
pub const FOLDER: &str = env!("CARGO_MANIFEST_DIR");

include!(concat!(env!("OUT_DIR"), "/resources.rs"));
