//! Chinese: the characters that the draft's first syllable may mean. It knows no words.

use std::cmp::Reverse;

use super::Candidate;

/// `build.rs` makes these.
pub(super) const SIMPLIFIED: &str = include_str!(concat!(env!("OUT_DIR"), "/simplified.txt"));
pub(super) const TRADITIONAL: &str = include_str!(concat!(env!("OUT_DIR"), "/traditional.txt"));

pub(super) fn candidates(table: &str, draft: &str) -> Vec<Candidate> {
    let syllables = || table.lines().filter_map(|line| line.split_once(' '));
    let mut splits: Vec<(&str, &str)> = syllables()
        .filter_map(|(syllable, characters)| Some((draft.strip_prefix(syllable)?, characters)))
        .collect();
    // A syllable seldom begins with a vowel, so "keneng" is ke-neng before it is ken-eng.
    splits.sort_by_key(|(rest, _)| (rest.starts_with(['a', 'e', 'i', 'o', 'u', 'v']), rest.len()));

    let mut found = Vec::new();
    if !splits.iter().any(|(rest, _)| rest.is_empty()) {
        // It may be a syllable's start. Those that have many characters are the likelier ones.
        let mut begun: Vec<_> = syllables().filter(|(it, _)| it.starts_with(draft)).collect();
        begun.sort_by_key(|(_, characters)| Reverse(characters.len()));
        found.extend(begun.iter().filter_map(|(_, all)| Some((all.chars().next()?, ""))));
    }
    for (rest, characters) in splits {
        found.extend(characters.chars().map(|character| (character, rest)));
    }
    let candidate =
        |(character, rest): (char, &str)| Candidate { text: character.into(), rest: rest.into() };
    found.into_iter().map(candidate).collect()
}
