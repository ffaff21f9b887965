//! Collects a file's errors and warnings, each with its line and column.

use std::cell::RefCell;
use std::fmt::Display;
use std::path::Path;

/// Finding a line costs a pass over the text, and nobody reads more than this.
const MAX_MESSAGES: usize = 100;

/// Why a manifest or resources cannot be used: a line of `file:line:column: cause` for each fault.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct XmlError(Vec<String>);

impl XmlError {
    /// A fault of the file as a whole.
    pub fn of_file(path: &Path, cause: impl Display) -> Self {
        Self(vec![printable(&format!("{}: {cause}", path.display()))])
    }

    pub(crate) fn join(errors: Vec<Self>) -> Self {
        let mut lines: Vec<_> = errors.into_iter().flat_map(|error| error.0).collect();
        if lines.len() > MAX_MESSAGES {
            lines.truncate(MAX_MESSAGES);
            lines.push(format!("there is more; only {MAX_MESSAGES} messages are shown"));
        }
        Self(lines)
    }
}

/// A text and what has been found in it. Places are byte offsets.
#[derive(Debug)]
pub struct Report<'a> {
    path: &'a Path,
    text: &'a str,
    errors: RefCell<Vec<(usize, String)>>,
    warnings: RefCell<Vec<(usize, String)>>,
}

impl<'a> Report<'a> {
    pub(super) fn new(path: &'a Path, text: &'a str) -> Self {
        Self { path, text, errors: RefCell::default(), warnings: RefCell::default() }
    }

    pub(super) fn text(&self) -> &'a str {
        self.text
    }

    /// Only the first place of a warning that repeats is kept.
    pub fn warn(&self, offset: usize, message: String) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() <= MAX_MESSAGES && warnings.iter().all(|(_, known)| *known != message) {
            warnings.push((offset, message));
        }
    }

    /// An error after which reading goes on, to find the others.
    pub fn error(&self, offset: usize, message: String) {
        let (mut errors, error) = (self.errors.borrow_mut(), (offset, message));
        if errors.len() <= MAX_MESSAGES && !errors.contains(&error) {
            errors.push(error);
        }
    }

    /// An error after which reading cannot go on.
    pub fn fatal(&self, offset: usize, message: impl Display) -> XmlError {
        let (line, column) = self.line_and_column(offset);
        self.fatal_at(line, column, message)
    }

    pub(super) fn fatal_at(&self, line: usize, column: usize, text: impl Display) -> XmlError {
        XmlError(vec![self.locate(line, column, text)])
    }

    /// The warnings, unless there are errors.
    pub fn finish(&self) -> Result<Vec<String>, XmlError> {
        let errors = self.lines(self.errors.take());
        if !errors.is_empty() {
            return Err(XmlError(errors));
        }
        Ok(self.lines(self.warnings.take()))
    }

    fn lines(&self, mut messages: Vec<(usize, String)>) -> Vec<String> {
        messages.sort();
        if let Some((_, last)) = messages.get_mut(MAX_MESSAGES) {
            *last = format!("there is more; only {MAX_MESSAGES} messages are shown");
        }
        let located = messages.into_iter().map(|(offset, message)| {
            let (line, column) = self.line_and_column(offset);
            self.locate(line, column, message)
        });
        located.collect()
    }

    fn locate(&self, line: usize, column: usize, message: impl Display) -> String {
        printable(&format!("{}:{line}:{column}: {message}", self.path.display()))
    }

    fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let before = self.text.get(..offset).unwrap_or(self.text);
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// Escapes control characters, so that a terminal shows a file's text and does not obey it.
fn printable(message: &str) -> String {
    let show = |character: char| match character.is_control() {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    };
    message.chars().map(show).collect()
}
