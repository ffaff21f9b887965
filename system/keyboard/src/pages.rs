//! Which keys the keyboard shows, and how wide each is.

use bindery_app::view::InputType;

use crate::compose::Composer;
use crate::key::{Action, Key, Page, Shift};
use crate::layout::Letter;
use crate::layouts::Layouts;
use crate::strip::Draft;

/// In letters: the most that shift and backspace take.
const MAX_SIDE_WIDTH: f32 = 1.5;
const ENDINGS: [&str; 5] = [".com", ".org", ".net", "-", "_"];
const PUNCTUATION: [&str; 6] = ["?", "!", "'", "-", ":", ";"];

/// Each key with its share of the keyboard's width. A row that does not fill it is centred.
pub(crate) type Row = Vec<(Key, f32)>;

/// All that decides which keys show.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mode {
    pub(crate) input_type: InputType,
    pub(crate) page: Page,
    pub(crate) shift: Shift,
    /// An index into the layouts of letters.
    pub(crate) layout: usize,
    /// The one that the locale picks.
    pub(crate) native_layout: usize,
    /// Whether the field takes composing text.
    pub(crate) field_shows_draft: bool,
}

impl Mode {
    /// Whether it shows digits as a telephone does, and no letters.
    pub(crate) fn is_pad(self) -> bool {
        [InputType::NUMBER, InputType::NUMBER_PASSWORD, InputType::PHONE].contains(&self.input_type)
    }

    pub(crate) fn is_secret(self) -> bool {
        [InputType::PASSWORD, InputType::NUMBER_PASSWORD].contains(&self.input_type)
    }

    /// Only plain text is composed: no password, number or address.
    pub(crate) fn composer(self, layouts: &Layouts) -> Option<Composer> {
        layouts.letters[self.layout].composer.filter(|_| self.input_type == InputType::TEXT)
    }

    pub(crate) fn rows(
        self,
        layouts: &Layouts,
        draft: &Draft,
        has_room_for_digits: bool,
    ) -> Vec<Row> {
        if self.is_pad() {
            return self.pad();
        }
        let (common, rare) = (&layouts.common_symbols, &layouts.rare_symbols);
        let to_common = Key::new(Action::TurnTo(Page::CommonSymbols), &common.name);
        let to_rare = Key::new(Action::TurnTo(Page::RareSymbols), &rare.name);
        let letters = &layouts.letters[self.layout];
        let to_letters =
            Key::new(Action::TurnTo(Page::Letters), letters.letters.as_deref().unwrap_or("ABC"));
        let shift = if self.shift == Shift::Locked { "Caps lock" } else { "Shift" };
        let shift = Key::new(Action::Shift, shift);
        let (keys, side, corner) = match self.page {
            Page::Letters if self.shift != Shift::Off && !letters.shifted.is_empty() => {
                (&letters.shifted, shift, to_common)
            }
            Page::Letters => (&letters.rows, shift, to_common),
            Page::CommonSymbols => (&common.rows, to_rare, to_letters),
            Page::RareSymbols => (&rare.rows, to_common, to_letters),
        };

        let is_capital =
            self.page == Page::Letters && self.shift != Shift::Off && letters.shifted.is_empty();
        let mut rows = typing_rows(keys, side, is_capital);
        if self.page == Page::Letters
            && let Some(top) = self.top_row(layouts, draft, has_room_for_digits && rows.len() <= 3)
        {
            rows.insert(0, top);
        }
        rows.push(self.bottom_row(layouts, corner));
        rows
    }

    /// The strip, or else digits. A layout that may need the strip always has this row, so that no
    /// key moves while a word is typed.
    fn top_row(self, layouts: &Layouts, draft: &Draft, has_room_for_digits: bool) -> Option<Row> {
        let composer = self.composer(layouts);
        let strip = composer.map(|it| draft.strip(it, self.field_shows_draft));
        let needs_row = composer.is_some_and(|it| it.has_candidates() || !self.field_shows_draft);
        let digits =
            || "1234567890".chars().map(|it| (Key::typing(&it.to_string()), 0.1)).collect();
        strip
            .filter(|it| !it.is_empty())
            .or_else(|| (needs_row || has_room_for_digits).then(digits))
    }

    fn bottom_row(self, layouts: &Layouts, corner: Key) -> Row {
        let full_stop = |alternates: &[&str]| Key::with_alternates(".", alternates);
        let [left, full_stop] = match (self.input_type, &layouts.letters[self.layout].punctuation) {
            (InputType::EMAIL, _) => [Key::typing("@"), full_stop(&ENDINGS)],
            (InputType::URI, _) => [Key::typing("/"), full_stop(&ENDINGS)],
            // Among the symbols, they are those that a number needs.
            (InputType::TEXT, Some(own)) if self.page == Page::Letters => {
                own.each_ref().map(|it| Key::of_letter(it, false))
            }
            _ => [Key::typing(","), full_stop(&PUNCTUATION)],
        };
        let mut before = vec![(corner, 0.15), (left, 0.1)];
        before.extend(self.switch(layouts).map(|key| (key, 0.1)));
        let after = [(full_stop, 0.1), (enter(), 0.15), (hide(), 0.1)];
        let taken: f32 = before.iter().chain(&after).map(|(_, share)| share).sum();
        before.into_iter().chain([(Key::typing(" "), 1.0 - taken)]).chain(after).collect()
    }

    /// A tap goes between the locale's layout and Latin letters, or to the next layout if those are
    /// the same. A long press offers them all.
    fn switch(self, layouts: &Layouts) -> Option<Key> {
        let (count, native) = (layouts.letters.len(), self.native_layout);
        let first = match layouts.latin_for(native) {
            latin if latin == native => self.layout + 1,
            latin if self.layout == native => latin,
            _ => native,
        };
        let indices = (0..count).map(|step| (first + step) % count);
        let choice =
            |index| Key::new(Action::SwitchTo(index), &layouts.letters[index].id.to_uppercase());
        let choices: Vec<_> = indices.map(choice).collect();
        let action = choices.first().filter(|_| count > 1)?.action.clone();
        Some(Key { choices, ..Key::new(action, "Layout") })
    }

    fn pad(self) -> Vec<Row> {
        let digits = |row: [&str; 3]| row.map(|it| (Key::typing(it), 0.25)).to_vec();
        let (sign, bottom) = match self.input_type {
            InputType::PHONE => {
                (Key::with_alternates("+", &["-", "(", ")", ","]), digits(["*", "0", "#"]))
            }
            InputType::NUMBER => (Key::with_alternates("-", &["+"]), digits([",", "0", "."])),
            // The same key in two rows becomes one tall key.
            _ => (backspace(), vec![(Key::typing("0"), 0.75)]),
        };
        let mut rows =
            vec![digits(["1", "2", "3"]), digits(["4", "5", "6"]), digits(["7", "8", "9"]), bottom];
        for (row, key) in rows.iter_mut().zip([backspace(), sign, enter(), hide()]) {
            row.push((key, 0.25));
        }
        rows
    }
}

/// The layout's rows. The last has `side` at its left, and backspace at its right.
fn typing_rows(keys: &[Vec<Letter>], side: Key, is_capital: bool) -> Vec<Row> {
    let Some((last, upper)) = keys.split_last() else { return Vec::new() };
    let row = |letters: &[_], share| -> Row {
        letters.iter().map(|it| (Key::of_letter(it, is_capital), share)).collect()
    };
    let columns = upper.iter().map(Vec::len).fold(last.len() + 2, usize::max) as f32;
    let mut rows: Vec<_> = upper.iter().map(|letters| row(letters, 1.0 / columns)).collect();

    let side_share = ((columns - last.len() as f32) / 2.0).min(MAX_SIDE_WIDTH) / columns;
    let mut last = row(last, (1.0 - 2.0 * side_share) / last.len() as f32);
    last.insert(0, (side, side_share));
    last.push((backspace(), side_share));
    rows.push(last);
    rows
}

fn backspace() -> Key {
    Key::new(Action::Backspace, "Backspace")
}

fn enter() -> Key {
    Key::new(Action::Enter, "Enter")
}

fn hide() -> Key {
    Key::new(Action::Hide, "Hide")
}
