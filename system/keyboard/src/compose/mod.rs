//! The ways in which several keys make a character.
//!
//! What has been typed and is not finished is the *draft*. A composer keeps nothing: it makes the
//! next draft out of the last one and a key.

mod hangul;
mod kana;
mod pinyin;
mod telex;
#[cfg(test)]
mod tests;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Composer {
    Hangul,
    Kana,
    Pinyin,
    TraditionalPinyin,
    Telex,
}

/// What the start of a draft may mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Candidate {
    pub(crate) text: String,
    /// The draft that is left when it is picked.
    pub(crate) rest: String,
}

impl Composer {
    /// As a layout's file calls them.
    const NAMES: [(&str, Self); 5] = [
        ("hangul", Self::Hangul),
        ("kana", Self::Kana),
        ("pinyin", Self::Pinyin),
        ("pinyin-traditional", Self::TraditionalPinyin),
        ("telex", Self::Telex),
    ];

    pub(crate) fn parse(name: &str) -> Result<Self, String> {
        let found = Self::NAMES.into_iter().find(|(known, _)| *known == name);
        found.map(|(_, composer)| composer).ok_or_else(|| {
            let names = Self::NAMES.map(|(known, _)| known).join(", ");
            format!("there is no composer {name:?}; there are {names}")
        })
    }

    /// None for a key that is no part of a draft.
    pub(crate) fn add(self, draft: &str, key: char) -> Option<String> {
        match self {
            Self::Hangul => hangul::add(draft, key),
            Self::Kana => kana::add(draft, key),
            Self::Pinyin | Self::TraditionalPinyin => {
                key.is_ascii_lowercase().then(|| format!("{draft}{key}"))
            }
            Self::Telex => telex::add(draft, key),
        }
    }

    pub(crate) fn remove_last(self, draft: &mut String) {
        let last = draft.pop();
        if self == Self::Hangul {
            draft.extend(last.and_then(hangul::without_last_letter));
        }
    }

    /// Whether the user picks what a draft means. Otherwise it means what it shows.
    pub(crate) fn has_candidates(self) -> bool {
        !matches!(self, Self::Hangul | Self::Telex)
    }

    /// The likeliest first.
    pub(crate) fn candidates(self, draft: &str) -> Vec<Candidate> {
        match self {
            _ if draft.is_empty() => Vec::new(),
            Self::Kana => kana::candidates(draft),
            Self::Pinyin => pinyin::candidates(pinyin::SIMPLIFIED, draft),
            Self::TraditionalPinyin => pinyin::candidates(pinyin::TRADITIONAL, draft),
            Self::Hangul | Self::Telex => Vec::new(),
        }
    }

    /// What the whole draft becomes if the user picks nothing.
    pub(crate) fn likeliest(self, mut draft: String) -> String {
        let mut finished = String::new();
        while let Some(Candidate { text, rest }) = self.candidates(&draft).into_iter().next() {
            finished += &text;
            draft = rest;
        }
        finished + &draft
    }
}
