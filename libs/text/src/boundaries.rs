//! Where a cursor can rest in a text. An offset must lie at a character's boundary.
//!
//! A *grapheme* is what a reader takes for one character, such as a letter with its accents.

use std::ops::Range;
use std::sync::LazyLock;

use icu_segmenter::{GraphemeClusterSegmenter, LineSegmenter, LineSegmenterBorrowed};

use crate::unicode::{is_emoji, is_invisible, is_mark};

/// With the dictionaries for Thai, Lao, Khmer and Burmese, which put no spaces between words.
static LINES: LazyLock<LineSegmenterBorrowed<'static>> =
    LazyLock::new(|| LineSegmenter::new_dictionary(Default::default()));

/// The graphemes, in order.
pub fn graphemes(text: &str) -> impl Iterator<Item = Range<usize>> {
    pieces(GraphemeClusterSegmenter::new().segment_str(text))
}

/// The pieces after each of which a line may end.
pub(crate) fn unbreakables(text: &str) -> impl Iterator<Item = Range<usize>> {
    pieces(LINES.segment_str(text))
}

fn pieces(boundaries: impl Iterator<Item = usize>) -> impl Iterator<Item = Range<usize>> {
    let ranges = boundaries.scan(0, |start, end| Some(std::mem::replace(start, end)..end));
    ranges.filter(|range| !range.is_empty())
}

/// The paragraph that `offset` is in, with its line feed.
fn paragraph_at(text: &str, offset: usize) -> Range<usize> {
    let start = text[..offset].rfind('\n').map_or(0, |feed| feed + 1);
    start..text[offset..].find('\n').map_or(text.len(), |feed| offset + feed + 1)
}

/// The grapheme that begins at `offset` or holds it. It is empty at the end of the text.
pub fn grapheme_at(text: &str, offset: usize) -> Range<usize> {
    let paragraph = paragraph_at(text, offset);
    let start = paragraph.start;
    let mut all = graphemes(&text[paragraph]).map(|it| start + it.start..start + it.end);
    all.find(|grapheme| grapheme.end > offset).unwrap_or(offset..offset)
}

/// The grapheme before `offset`. It is empty at the start of the text.
pub fn grapheme_before(text: &str, offset: usize) -> Range<usize> {
    let last = text[..offset].char_indices().next_back();
    last.map_or(0..0, |(start, _)| grapheme_at(text, start).start..offset)
}

/// What Backspace removes: an emoji whole, but a vowel sign or an accent without its letter.
pub fn last_typed(text: &str, offset: usize) -> Range<usize> {
    let range = grapheme_before(text, offset);
    let grapheme = &text[range.clone()];
    match grapheme.char_indices().next_back() {
        Some((start, last)) if !is_emoji(grapheme) && !is_invisible(last) && last != '\n' => {
            range.start + start..offset
        }
        _ => range,
    }
}

/// The words of the paragraph that `offset` is in.
fn words(text: &str, offset: usize) -> Vec<Range<usize>> {
    let is_of_word = |it: char| it.is_alphanumeric() || is_mark(it) || it == '\u{200c}';
    let paragraph = paragraph_at(text, offset);
    let mut words: Vec<Range<usize>> = Vec::new();
    for piece in unbreakables(&text[paragraph.clone()]) {
        let (start, end) = (paragraph.start + piece.start, paragraph.start + piece.end);
        for (index, character) in text[start..end].char_indices() {
            let range = start + index..start + index + character.len_utf8();
            let is_apostrophe = ['\'', '’'].contains(&character)
                && text[range.end..end].starts_with(char::is_alphabetic);
            let open = words.last_mut().filter(|word| index > 0 && word.end == range.start);
            match open {
                Some(word) if is_of_word(character) || is_apostrophe => word.end = range.end,
                None if character.is_alphanumeric() => words.push(range),
                _ => {}
            }
        }
    }
    words
}

/// The word that touches `offset`, or else the grapheme there, unless that is a line feed.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    let is_touched = |word: &Range<usize>| (word.start..=word.end).contains(&offset);
    let word = words(text, offset).into_iter().rfind(is_touched);
    let visible = || Some(grapheme_at(text, offset)).filter(|it| !text[it.clone()].ends_with('\n'));
    word.or_else(visible).unwrap_or(offset..offset)
}

/// The next end of a word or of a paragraph.
pub fn end_of_word(text: &str, offset: usize) -> usize {
    let word = words(text, offset).into_iter().find(|word| word.end > offset);
    word.map_or(paragraph_at(text, offset).end, |word| word.end)
}

/// The previous start of a word or of a paragraph.
pub fn start_of_word(text: &str, offset: usize) -> usize {
    let before = grapheme_before(text, offset).start;
    let word = words(text, before).into_iter().rfind(|word| word.start < offset);
    word.map_or(paragraph_at(text, before).start, |word| word.start)
}
