//! An app's resources, from its `res` folder to the value that fits a configuration.
//!
//! An app's `build.rs` calls `bindery_resources::build("res")`, which checks the folder and writes
//! the module `R`. The app reads the values through `bindery_app::res`.

#[cfg(feature = "compile")]
mod compile;
mod format;
mod framework;
#[cfg(feature = "compile")]
mod generate;
mod lookup;
mod plurals;
mod qualifiers;
mod screen;
mod table;
#[cfg(all(test, feature = "compile"))]
mod tests;
mod value;
#[cfg(feature = "compile")]
mod xml;
mod xml_text;

pub use format::FormatArg;
#[cfg(feature = "compile")]
pub use generate::build;

/// For Bindery's own crates, and no promise: an install compiles the folder to a table, and both the
/// package manager and the app look values up in that.
#[doc(hidden)]
pub mod internal {
    pub use bindery_locale::Locale;

    #[cfg(feature = "compile")]
    pub use crate::compile::{Compiled, compile, folder_density, parse_value};
    pub use crate::format::format;
    pub use crate::lookup::{Lookup, LookupError};
    pub use crate::qualifiers::Qualifiers;
    pub use crate::screen::{Agreement, Screen};
    pub use crate::table::{Table, TableError};
    pub use crate::value::{FRAMEWORK_PREFIX, Reference, Value};
    pub use crate::xml_text::XmlText;

    #[cfg(feature = "compile")]
    pub mod xml {
        pub use crate::xml::{Decoded, Report, XmlError, decode, parse, read_file};
    }
}
