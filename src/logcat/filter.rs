//! Android's `TAG:LEVEL` filters.
//!
//! Rust's tags are module paths, so a filter for `my_app` also covers `my_app::db`, unless that has
//! a filter of its own.

use std::collections::HashMap;

use bindery_proto::log::LogEntry;

use super::format::letter;

/// From the lowest up. Nothing has the last.
const LEVELS: &str = "VDIWEFS";

/// The lowest level to print for each tag, as a place in [`LEVELS`].
#[derive(Debug)]
pub(super) struct Filter {
    by_tag: HashMap<String, usize>,
}

impl Filter {
    pub(super) fn parse(silent: bool, arguments: &[String]) -> Result<Self, String> {
        let specs = arguments.iter().flat_map(|argument| argument.split([' ', '\t', ',']));
        let specs = silent.then_some("*:S").into_iter().chain(specs.filter(|it| !it.is_empty()));
        Ok(Self { by_tag: specs.map(parse_spec).collect::<Result<_, _>>()? })
    }

    pub(super) fn admits(&self, entry: &LogEntry) -> bool {
        let tag = entry.tag.as_str();
        let parents = std::iter::successors(Some(tag), |tag| Some(tag.rsplit_once("::")?.0));
        let lowest = parents.chain(["*"]).find_map(|tag| self.by_tag.get(tag));
        LEVELS.find(letter(entry.priority)) >= lowest.copied()
    }
}

fn parse_spec(spec: &str) -> Result<(String, usize), String> {
    let Some((tag, level)) = spec.rsplit_once(':').filter(|(tag, _)| !tag.ends_with(':')) else {
        return Ok((spec.to_owned(), 0));
    };
    match LEVELS.find(&level.to_ascii_uppercase()) {
        Some(place) if level.len() == 1 && !tag.is_empty() => Ok((tag.to_owned(), place)),
        _ => {
            Err(format!("the filter {spec:?} is not TAG:LEVEL, with one of V, D, I, W, E, F and S"))
        }
    }
}

#[cfg(test)]
mod tests {
    use bindery_proto::log::LogPriority;

    use super::*;

    fn admits(filters: &str, tag: &str, priority: LogPriority) -> bool {
        let entry = LogEntry { tag: tag.into(), priority, ..LogEntry::default() };
        Filter::parse(false, &[filters.to_owned()]).unwrap().admits(&entry)
    }

    #[test]
    fn the_closest_filter_decides() {
        assert!(admits("", "any", LogPriority::VERBOSE));
        assert!(admits("a:w *:S", "a", LogPriority::WARN));
        assert!(!admits("a:W *:S", "a", LogPriority::INFO));
        assert!(!admits("a:W *:S", "ab", LogPriority::FATAL));
        assert!(admits("a:W,*:S", "a::b", LogPriority::ERROR));
        assert!(admits("a:S a::b", "a::b::c", LogPriority::VERBOSE));
        assert!(!admits("a::b:E", "a::b", LogPriority::WARN));
    }

    #[test]
    fn a_bad_level_is_refused() {
        for spec in ["a:X", "a:", "a:VD", ":I"] {
            assert!(Filter::parse(false, &[spec.to_owned()]).unwrap_err().contains(spec));
        }
    }
}
