//! Japanese: romaji become hiragana as they are typed. There is no dictionary, and so no kanji.

use wana_kana::utils::hiragana_to_katakana::hiragana_to_katakana;
use wana_kana::{ConvertJapanese, Options};

use super::Candidate;

const LONG_VOWEL: char = 'ー';

pub(super) fn add(draft: &str, key: char) -> Option<String> {
    if !key.is_ascii_alphabetic() && key != LONG_VOWEL {
        return None;
    }
    let may_follow_n = "aeinouy".contains(key.to_ascii_lowercase());
    let mut draft = if may_follow_n { draft.to_owned() } else { with_final_n(draft) };
    draft.push(key);
    // The crate knows only "cch" for a doubled ch.
    let draft = draft.replace("tch", "cch");
    Some(draft.to_kana_with_opt(Options { imemode: true, ..Options::default() }))
}

pub(super) fn candidates(draft: &str) -> Vec<Candidate> {
    let hiragana = with_final_n(draft);
    let katakana = hiragana_to_katakana(&hiragana);
    let mut texts = vec![hiragana, katakana];
    texts.dedup();
    texts.into_iter().map(|text| Candidate { text, rest: String::new() }).collect()
}

/// An n waits for its vowel, until it is clear that none comes.
fn with_final_n(draft: &str) -> String {
    match (draft.strip_suffix('n'), draft.strip_suffix('N')) {
        (Some(start), _) => format!("{start}ん"),
        (_, Some(start)) => format!("{start}ン"),
        _ => draft.to_owned(),
    }
}
