//! What the rest needs to know of characters.

use harfrust::Script;
use unicode_properties::{EmojiStatus, GeneralCategory, GeneralCategoryGroup};
use unicode_properties::{UnicodeEmoji, UnicodeGeneralCategory};

const AS_TEXT: char = '\u{fe0e}';
const AS_EMOJI: char = '\u{fe0f}';
const KEYCAP: char = '\u{20e3}';

/// None for what all scripts share, such as spaces, digits and most marks.
pub(crate) fn script(character: char) -> Option<Script> {
    let script = harfrust::unicode::script(character.into());
    Some(script).filter(|it| ![Script::COMMON, Script::INHERITED, Script::UNKNOWN].contains(it))
}

pub(crate) fn is_alphabet_of_built_in(script: Script) -> bool {
    [Script::LATIN, Script::GREEK, Script::CYRILLIC].contains(&script)
}

/// Whether a font can do without a glyph for it: a joiner, a selector or a mark of direction.
pub(crate) fn is_invisible(character: char) -> bool {
    // Arabic's signs that span numbers are formats too, but they show.
    let is_span = matches!(character, '\u{600}'..='\u{605}' | '\u{6dd}' | '\u{70f}' | '\u{8e2}');
    matches!(character, '\u{34f}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}')
        || matches!(character, '\u{e0100}'..='\u{e01ef}')
        || (!character.is_ascii()
            && !is_span
            && character.general_category() == GeneralCategory::Format)
}

/// The shaper makes any kind of space from a font's plain one.
pub(crate) fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

pub(crate) fn is_mark(character: char) -> bool {
    !character.is_ascii() && character.general_category_group() == GeneralCategoryGroup::Mark
}

/// Whether a grapheme is meant to be a picture in colour.
pub(crate) fn is_emoji(grapheme: &str) -> bool {
    let is_picture = |character: char| {
        matches!(
            character.emoji_status(),
            EmojiStatus::EmojiPresentation
                | EmojiStatus::EmojiPresentationAndModifierBase
                | EmojiStatus::EmojiPresentationAndEmojiComponent
                | EmojiStatus::EmojiPresentationAndModifierAndEmojiComponent
        )
    };
    let is_selected = || {
        grapheme.contains([AS_EMOJI, KEYCAP]) && grapheme.starts_with(|it: char| it.is_emoji_char())
    };
    !grapheme.is_ascii()
        && !grapheme.contains(AS_TEXT)
        && (grapheme.chars().any(is_picture) || is_selected())
}

/// Whether its form differs between Chinese, Japanese and Korean fonts, or only those have it.
pub(crate) fn is_east_asian(character: char) -> bool {
    matches!(character, '\u{1100}'..='\u{11ff}' | '\u{2e80}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}')
        || matches!(character, '\u{f900}'..='\u{faff}' | '\u{fe30}'..='\u{fe4f}')
        || matches!(character, '\u{ff00}'..='\u{ffef}' | '\u{20000}'..='\u{3ffff}')
}

/// Whether one glyph for each character, from left to right and in one colour, would be right.
pub fn is_plain(text: &str) -> bool {
    let is_plain = |character: char| {
        script(character).is_none_or(is_alphabet_of_built_in)
            && !is_mark(character)
            && !is_invisible(character)
            && !is_emoji(character.encode_utf8(&mut [0; 4]))
    };
    text.is_ascii() || text.chars().all(is_plain)
}

/// The direction of the first letter, if there is one.
pub fn starts_right_to_left(text: &str) -> Option<bool> {
    match unicode_bidi::get_base_direction(text) {
        unicode_bidi::Direction::Ltr => Some(false),
        unicode_bidi::Direction::Rtl => Some(true),
        unicode_bidi::Direction::Mixed => None,
    }
}
