//! An app's resources, for the attributes that an install must settle.
//!
//! Only the default configuration counts: whether a component is exported must not change with
//! the locale.

use std::borrow::Cow;
use std::path::Path;

use bindery_resources::internal::{
    Lookup, LookupError, Qualifiers, Reference, Screen, Table, Value, compile,
};

use super::ManifestError;

/// The table of an app. The default is that of an app with no resources.
#[derive(Debug, Default)]
pub(in crate::packages) struct ResourceValues {
    table: Table,
    device: Qualifiers,
}

impl ResourceValues {
    /// Checks the `res` of an app's folder, if it has one. Also gives the warnings.
    pub(in crate::packages) fn compile(
        folder: &Path,
    ) -> Result<(Self, Vec<String>), ManifestError> {
        let compiled = compile(&folder.join("res"))?;
        Ok((Self { table: compiled.table, ..Self::default() }, compiled.warnings))
    }

    /// Reads what an install has compiled.
    pub(in crate::packages) fn load(code_dir: &Path) -> Result<Self, ManifestError> {
        let table = Table::load(code_dir).map_err(|it| ManifestError::of_file(code_dir, it))?;
        Ok(Self { table, ..Self::default() })
    }

    pub(in crate::packages) fn into_table(self) -> Table {
        self.table
    }

    /// What the app's folders ask of the screen. A damaged table is an error only when it is read.
    pub(super) fn screens(&self) -> Vec<Screen> {
        self.table.screens().ok().flatten().unwrap_or_default()
    }

    /// Whether an earlier release compiled it, and left out what it did not understand.
    pub(super) fn is_outdated(&self) -> bool {
        matches!(self.table.screens(), Ok(None))
    }

    /// The value behind a reference. Any other text, and a reference to nothing, stays as it is.
    pub(super) fn resolve<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let value = Reference::parse(text).and_then(|it| self.lookup(&[]).value(&it.key()).ok());
        value.and_then(|value| value.to_text()).map_or(Cow::Borrowed(text), Cow::Owned)
    }

    /// Whether the app has resources, and the text refers to one that is not among them.
    pub(super) fn lacks(&self, text: &str) -> bool {
        let own = Reference::parse(text).filter(|it| !it.in_framework && !self.table.is_empty());
        own.is_some_and(|it| {
            matches!(self.lookup(&[]).value(&it.key()), Err(LookupError::NotFound(_)))
        })
    }

    /// Whether a theme turns `attribute` on. A theme or an ancestor that is not there, such as a
    /// library's, is taken to if `word` is a part of its name.
    pub(super) fn theme_says(&self, theme: &str, attribute: &str, word: &str) -> bool {
        let has_word = |name: &str| name.split(['/', '.']).any(|part| part == word);
        let Some(reference) = Reference::parse(theme) else { return has_word(theme) };
        let styles = [reference.key()];
        let lookup = self.lookup(&styles);
        let Ok(style) = lookup.inherit(&styles[0]) else { return has_word(theme) };
        match style.items.into_iter().find(|(name, _)| name == attribute) {
            Some((_, value)) => matches!(lookup.resolve(value), Ok(Value::Bool(true))),
            None => style.missing.is_some_and(|name| has_word(&name)),
        }
    }

    fn lookup<'a>(&'a self, theme: &'a [String]) -> Lookup<'a> {
        Lookup { table: &self.table, device: &self.device, theme }
    }
}
