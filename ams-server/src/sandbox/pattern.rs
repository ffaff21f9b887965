//! Paths with `*`, `?` and `[…]` in their names. None of those matches a `/` or a leading dot.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

/// One part of a path, which may be a pattern.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Name(pub(super) OsString);

impl Name {
    pub(super) fn matches(&self, name: &OsStr) -> bool {
        let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
        let fits = |pattern: Pattern| pattern.matches_with(&name.to_string_lossy(), options);
        self.0 == name || self.pattern().is_some_and(fits)
    }

    fn pattern(&self) -> Option<Pattern> {
        Pattern::new(self.0.to_str().filter(|text| text.contains(['*', '?', '[']))?).ok()
    }

    /// A file that has this very name is the only one that is meant.
    fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        let literal = folder.join(&self.0);
        if self.pattern().is_none() || literal.symlink_metadata().is_ok() {
            return vec![literal];
        }
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.filter(|entry| self.matches(&entry.file_name())).map(|it| it.path()).collect()
    }
}

/// What a pattern stands for now.
#[derive(Debug, Default)]
pub(super) struct Expansion {
    /// Sorted. Its plain names have not been looked up, so a path may lead nowhere.
    pub(super) paths: Vec<PathBuf>,
    /// The folders that were searched, and for what.
    pub(super) searches: Vec<(PathBuf, Name)>,
}

pub(super) fn expand(pattern: &Path) -> Expansion {
    let mut expansion = Expansion { paths: vec![PathBuf::new()], searches: Vec::new() };
    for name in pattern.iter().map(|part| Name(part.to_owned())) {
        let folders = std::mem::take(&mut expansion.paths);
        expansion.paths.extend(folders.iter().flat_map(|folder| name.paths_in(folder)));
        if name.pattern().is_some() {
            expansion.searches.extend(folders.into_iter().map(|folder| (folder, name.clone())));
        }
    }
    expansion.paths.sort();
    expansion
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_within_one_name_unless_a_file_has_its_very_name() {
        let top = tempfile::tempdir().unwrap();
        let path = |name: &str| top.path().join(name);
        for name in ["bus/1/tty0", "bus/2/tty1", "bus/2/lp0", "bus/.3/tty2", "[ab]", "a", "b"] {
            fs::create_dir_all(path(name)).unwrap();
        }
        for (pattern, expected) in [
            ("bus/*/tty[0-9]", &["bus/1/tty0", "bus/2/tty1"][..]),
            ("bus/2/lp?", &["bus/2/lp0"]),
            ("bus/*0", &[]),
            ("[ab]", &["[ab]"]),
            ("[ba]", &["a", "b"]),
            ("[unclosed", &["[unclosed"]),
        ] {
            let expected: Vec<_> = expected.iter().map(|name| path(name)).collect();
            assert_eq!(expand(&path(pattern)).paths, expected, "{pattern}");
        }
    }
}
