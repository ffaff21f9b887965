//! What a key does, and what it is called.

use crate::compose::Candidate;
use crate::layout::Letter;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Page {
    #[default]
    Letters,
    CommonSymbols,
    RareSymbols,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shift {
    #[default]
    Off,
    /// For the next letter.
    Once,
    Locked,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    Type(String),
    Shift,
    Backspace,
    Enter,
    Hide,
    TurnTo(Page),
    /// To the layout with this index.
    SwitchTo(usize),
    Pick(Candidate),
    MoreCandidates,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub(crate) action: Action,
    /// What it shows, or the name of its icon.
    pub(crate) label: String,
    /// What a long press offers. The first does what a tap does.
    pub(crate) choices: Vec<Key>,
}

impl Key {
    pub(crate) const SPACE: &str = "Space";

    pub(crate) fn new(action: Action, label: &str) -> Self {
        Self { action, label: label.to_owned(), choices: Vec::new() }
    }

    pub(crate) fn typing(text: &str) -> Self {
        let label = if text == " " { Self::SPACE } else { text };
        Self::new(Action::Type(text.to_owned()), label)
    }

    pub(crate) fn with_alternates(text: &str, alternates: &[impl AsRef<str>]) -> Self {
        let mut key = Self::typing(text);
        if !alternates.is_empty() {
            let texts = [text].into_iter().chain(alternates.iter().map(AsRef::as_ref));
            key.choices = texts.map(Self::typing).collect();
        }
        key
    }

    pub(crate) fn of_letter(letter: &Letter, is_capital: bool) -> Self {
        let cased = |letter: char| if is_capital { capital(letter) } else { letter };
        let text: String = letter.text.chars().map(cased).collect();
        let alternates = letter.alternates.iter().map(|&it| cased(it).to_string());
        Self::with_alternates(&text, &alternates.collect::<Vec<_>>())
    }
}

/// A letter such as ß, whose capital is several, stays as it is.
fn capital(letter: char) -> char {
    let mut capitals = letter.to_uppercase();
    if capitals.len() == 1 { capitals.next().unwrap_or(letter) } else { letter }
}
