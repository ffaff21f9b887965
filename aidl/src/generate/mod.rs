//! What all back ends share, and the choice between them.
//!
//! A back end is a module with a function from a [`Job`] to [`File`]s. To add one, give it a
//! variant of [`Language`], a name in [`Language::NAMES`] and an arm in [`generate`].

mod case;
mod identities;
mod writer;

use std::path::PathBuf;

pub(crate) use case::{camel_case, snake_case};
pub(crate) use identities::{Identities, Identity, Versioning, fnv1a};
pub(crate) use writer::Writer;

use crate::model::Model;
use crate::{cpp, python, rust};

/// A language that the compiler can write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// One file, `mod.rs`, for `bindery-binder`.
    #[default]
    Rust,
    /// C++17 headers below `aidl`, for `bindery.hpp`.
    Cpp,
    /// Typed packages, for the package `bindery`.
    Python,
}

impl Language {
    /// Each language, behind its name on the command line.
    pub const NAMES: &[(&str, Language)] =
        &[("rust", Language::Rust), ("cpp", Language::Cpp), ("python", Language::Python)];
}

/// What to write, and how.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) language: Language,
    pub(crate) versioning: Versioning,
    pub(crate) rust: rust::Options,
    pub(crate) python_root: Option<String>,
}

/// What a back end is given.
#[derive(Debug)]
pub(crate) struct Job {
    /// The elements that may be null are `Type::Nullable` in it.
    pub(crate) model: Model,
    pub(crate) identities: Identities,
}

/// What a back end makes.
#[derive(Clone, Debug)]
pub(crate) struct File {
    /// Below the output's folder.
    pub(crate) path: PathBuf,
    pub(crate) text: String,
}

pub(crate) fn generate(mut model: Model, options: &Options) -> Vec<File> {
    let identities = Identities::new(&model, &options.versioning);
    if options.language != Language::Rust || options.rust.null_elements {
        model.allow_null_elements();
    }
    let job = Job { model, identities };
    match options.language {
        Language::Cpp => cpp::generate(&job),
        Language::Rust => rust::generate(&job, options.rust),
        Language::Python => python::generate(&job, options.python_root.as_deref()),
    }
}

/// What follows `@deprecated` in a doc comment, as one line, if it has that tag.
pub(crate) fn deprecation_note(comment: &str) -> Option<String> {
    let is_tag = |(at, _): &(usize, &str)| {
        comment[..*at].chars().next_back().is_none_or(char::is_whitespace)
    };
    let (at, tag) = comment.match_indices("@deprecated").find(is_tag)?;
    let paragraph = comment[at + tag.len()..].split("\n\n").next().unwrap_or_default();
    let words = paragraph.split_whitespace().take_while(|word| !word.starts_with('@'));
    Some(words.collect::<Vec<_>>().join(" "))
}
