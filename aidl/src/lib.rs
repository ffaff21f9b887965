//! An AIDL compiler that generates Rust for `bindery-binder`.
//!
//! One line in `build.rs` compiles a folder of `.aidl` files:
//!
//! ```no_run
//! bindery_aidl::build("aidl");
//! ```
//!
//! Any module of the crate can then take in the result with
//! `include!(concat!(env!("OUT_DIR"), "/aidl.rs"));`. [`Builder`] has the options, and also works
//! outside a build script:
//!
//! ```
//! let text = "package demo; interface ICounter { int add(int amount); }";
//! let output = bindery_aidl::Builder::new().text("ICounter.aidl", text).compile()?;
//! assert!(output.code().contains("pub struct CounterProxy"));
//! # Ok::<(), bindery_aidl::Diagnostics>(())
//! ```
//!
//! `syntax` parses each file, `check` resolves them all into a `model`, and `generate` has a
//! back end, such as `rust`, write that out.

mod builder;
mod check;
mod compatibility;
mod cpp;
mod describe;
mod diagnostic;
mod generate;
mod graph;
mod model;
mod python;
mod rust;
mod source;
mod syntax;

pub use builder::{Builder, Output, build};
pub use compatibility::{BreakingChange, check_api};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use generate::Language;

/// For Bindery's own crates. It is no part of the API, and any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::describe::parse_description;
    pub use crate::model::*;
    pub use crate::python::Names as PythonNames;
}
