//! The strip above the letters of a layout that composes: the candidates, and the draft itself if
//! the field cannot show that.

use crate::compose::{Candidate, Composer};
use crate::key::{Action, Key};
use crate::pages::Row;

/// The strip is as wide as this many characters' keys.
const SLOTS: usize = 10;
const SLOTS_OF_DRAFT: usize = 3;

/// What has been typed and is not finished.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub(crate) text: String,
    /// How often the user has asked for more candidates.
    pub(crate) turns: usize,
}

impl Draft {
    /// Empty if there is nothing to show.
    pub(crate) fn strip(&self, composer: Composer, field_shows_it: bool) -> Row {
        let candidates = composer.candidates(&self.text);
        let share = |slots: usize| slots as f32 / SLOTS as f32;
        let (mut row, mut slots) = (Row::new(), SLOTS);
        let is_candidate = candidates.iter().any(|it| it.text == self.text);
        if !field_shows_it && !is_candidate && !self.text.is_empty() {
            let own = if candidates.is_empty() { SLOTS } else { SLOTS_OF_DRAFT };
            row.push((key(Candidate { text: self.text.clone(), rest: String::new() }), share(own)));
            slots -= own;
        }
        if candidates.len() <= slots {
            let are_words = candidates.iter().any(|it| it.text.chars().count() > 1);
            let each = if are_words { share(slots) / candidates.len() as f32 } else { share(1) };
            row.extend(candidates.into_iter().map(|it| (key(it), each)));
            return row;
        }
        let pages: Vec<_> = candidates.chunks(slots - 1).collect();
        let page = pages[self.turns % pages.len()];
        // A short last page is spread out, so that the key for more stays in its place.
        let each = share(slots - 1) / page.len() as f32;
        row.extend(page.iter().map(|it| (key(it.clone()), each)));
        row.push((Key::new(Action::MoreCandidates, "More"), share(1)));
        row
    }
}

fn key(candidate: Candidate) -> Key {
    let label = candidate.text.clone();
    Key::new(Action::Pick(candidate), &label)
}
