//! Which keys the keyboard shows, and how wide each is.

use bindery_app::view::InputType;

use crate::key::{Action, Key, Page, Shift};
use crate::layout::Layout;
use crate::layouts::Layouts;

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
}

impl Mode {
    /// Whether it shows digits as a telephone does, and no letters.
    pub(crate) fn is_pad(self) -> bool {
        [InputType::NUMBER, InputType::NUMBER_PASSWORD, InputType::PHONE].contains(&self.input_type)
    }

    pub(crate) fn is_secret(self) -> bool {
        [InputType::PASSWORD, InputType::NUMBER_PASSWORD].contains(&self.input_type)
    }

    pub(crate) fn rows(self, layouts: &Layouts, has_room_for_digits: bool) -> Vec<Row> {
        if self.is_pad() {
            return self.pad();
        }
        let (common, rare) = (&layouts.common_symbols, &layouts.rare_symbols);
        let to_common = Key::new(Action::TurnTo(Page::CommonSymbols), &common.name);
        let to_rare = Key::new(Action::TurnTo(Page::RareSymbols), &rare.name);
        let to_letters = Key::new(Action::TurnTo(Page::Letters), "ABC");
        let shift = if self.shift == Shift::Locked { "Caps lock" } else { "Shift" };
        let (layout, side, corner) = match self.page {
            Page::Letters => {
                (&layouts.letters[self.layout], Key::new(Action::Shift, shift), to_common)
            }
            Page::CommonSymbols => (common, to_rare, to_letters),
            Page::RareSymbols => (rare, to_common, to_letters),
        };

        let mut rows = self.typing_rows(layout, side);
        if self.page == Page::Letters && has_room_for_digits && rows.len() <= 3 {
            let digits = "1234567890".chars().map(|it| (Key::typing(&it.to_string()), 0.1));
            rows.insert(0, digits.collect());
        }
        rows.push(self.bottom_row(layouts, corner));
        rows
    }

    /// The layout's rows. The last has `side` at its left, and backspace at its right.
    fn typing_rows(self, layout: &Layout, side: Key) -> Vec<Row> {
        let Some((last, upper)) = layout.rows.split_last() else { return Vec::new() };
        let is_capital = self.page == Page::Letters && self.shift != Shift::Off;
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

    fn bottom_row(self, layouts: &Layouts, corner: Key) -> Row {
        let (left, after_full_stop) = match self.input_type {
            InputType::EMAIL => ("@", &ENDINGS[..]),
            InputType::URI => ("/", &ENDINGS[..]),
            _ => (",", &PUNCTUATION[..]),
        };
        let mut before = vec![(corner, 0.15), (Key::typing(left), 0.1)];
        before.extend(self.switch(layouts).map(|key| (key, 0.1)));
        let full_stop = Key::with_alternates(".", after_full_stop);
        let after = [(full_stop, 0.1), (enter(), 0.15), (hide(), 0.1)];
        let taken: f32 = before.iter().chain(&after).map(|(_, share)| share).sum();
        before.into_iter().chain([(Key::typing(" "), 1.0 - taken)]).chain(after).collect()
    }

    /// A tap brings the next layout, and a long press offers them all.
    fn switch(self, layouts: &Layouts) -> Option<Key> {
        let count = layouts.letters.len();
        let indices = (1..=count).map(|step| (self.layout + step) % count);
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

fn backspace() -> Key {
    Key::new(Action::Backspace, "Backspace")
}

fn enter() -> Key {
    Key::new(Action::Enter, "Enter")
}

fn hide() -> Key {
    Key::new(Action::Hide, "Hide")
}
