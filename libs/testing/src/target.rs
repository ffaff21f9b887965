//! Which of a screen's texts a test means.

use std::fmt;
use std::time::Duration;

use crate::{PATIENCE, ScreenText};

/// A text to tap, and how to tell it from others that say the same.
///
/// ```
/// use bindery_testing::Target;
///
/// Target::text("Delete").in_row_of("Milk");
/// Target::text("Dismiss").below("Someone is at the door");
/// Target::text("Add").nth(2);
/// ```
#[derive(Clone, Debug)]
#[must_use = "give it to `System::tap_on`"]
pub struct Target {
    text: String,
    pub(crate) patience: Duration,
    choice: Choice,
}

#[derive(Clone, Debug)]
enum Choice {
    Only,
    Nth(usize),
    InRowOf(String),
    Below(String),
}

/// Why there is nothing to tap.
#[derive(Debug)]
pub(crate) enum Miss {
    /// It may yet come into sight.
    Absent(String),
    /// It is in sight, and a tap could hit something else.
    Unsafe(String),
}

impl Target {
    /// The one text or name that says `text`, whole. Those that are covered do not count.
    pub fn text(text: &str) -> Self {
        Self { text: text.to_owned(), patience: PATIENCE, choice: Choice::Only }
    }

    /// Of several, the one at `index`, from 0. They count from top to bottom, then left to right.
    pub fn nth(self, index: usize) -> Self {
        Self { choice: Choice::Nth(index), ..self }
    }

    /// Of several, the one at the height of `other`, which must be there once.
    pub fn in_row_of(self, other: &str) -> Self {
        Self { choice: Choice::InRowOf(other.to_owned()), ..self }
    }

    /// Of several, the nearest that is lower than `other`, which must be there once.
    pub fn below(self, other: &str) -> Self {
        Self { choice: Choice::Below(other.to_owned()), ..self }
    }

    /// Waits only so long for it to come into sight, in place of [`PATIENCE`].
    pub fn within(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// `screen` has the texts that are out of sight too.
    pub(crate) fn pick<'a>(&self, screen: &'a [ScreenText]) -> Result<&'a ScreenText, Miss> {
        let mut matches = in_sight(screen, &self.text)?;
        match &self.choice {
            Choice::Only => {}
            Choice::Nth(index) => {
                matches = uncovered(matches)?;
                let nth = matches.get(*index).copied();
                return nth
                    .ok_or_else(|| Miss::Absent(format!("there is only {}", list(&matches))));
            }
            Choice::InRowOf(other) => {
                let other = anchor(screen, other)?;
                matches.retain(|it| is_in_row(it, other));
            }
            Choice::Below(other) => {
                let other = anchor(screen, other)?;
                matches.retain(|it| it.y > other.y && !is_in_row(it, other));
                let distance = |it: &ScreenText| {
                    i64::from(it.x - other.x).pow(2) + i64::from(it.y - other.y).pow(2)
                };
                let least = matches.iter().map(|it| distance(it)).min();
                matches.retain(|it| Some(distance(it)) == least);
            }
        }
        if matches.is_empty() {
            let others = list(&in_sight(screen, &self.text)?);
            return Err(Miss::Absent(format!("it is missing there; elsewhere there is {others}")));
        }
        only(uncovered(matches)?)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.text)?;
        match &self.choice {
            Choice::Only => Ok(()),
            Choice::Nth(index) => write!(f, " at index {index}"),
            Choice::InRowOf(other) => write!(f, " in the row of {other:?}"),
            Choice::Below(other) => write!(f, " below {other:?}"),
        }
    }
}

/// At least one, in the order of reading.
fn in_sight<'a>(screen: &'a [ScreenText], text: &str) -> Result<Vec<&'a ScreenText>, Miss> {
    let all = screen.iter().filter(|it| it.text == text);
    let (mut shown, hidden): (Vec<_>, Vec<_>) = all.partition(|it| it.is_in_sight());
    if shown.is_empty() {
        let how = if hidden.is_empty() { "missing" } else { "scrolled out of sight" };
        return Err(Miss::Absent(format!("{text:?} is {how}")));
    }
    shown.sort_by_key(|it| (it.y, it.x));
    Ok(shown)
}

fn uncovered(matches: Vec<&ScreenText>) -> Result<Vec<&ScreenText>, Miss> {
    let (free, covered): (Vec<_>, Vec<_>) = matches.iter().partition(|it| it.obstacle.is_none());
    if free.is_empty() {
        return Err(Miss::Unsafe(format!("a tap would not reach {}", list(&covered))));
    }
    Ok(free)
}

fn only(matches: Vec<&ScreenText>) -> Result<&ScreenText, Miss> {
    if let [one] = matches[..] {
        return Ok(one);
    }
    Err(Miss::Unsafe(format!(
        "{} texts match: {}. Choose one with Target's nth, in_row_of or below",
        matches.len(),
        list(&matches)
    )))
}

/// It may be covered, since it is not what is tapped.
fn anchor<'a>(screen: &'a [ScreenText], text: &str) -> Result<&'a ScreenText, Miss> {
    let matches = in_sight(screen, text)?;
    only(uncovered(matches.clone()).unwrap_or(matches))
}

/// A row's title may sit a little above its button.
fn is_in_row(one: &ScreenText, other: &ScreenText) -> bool {
    let gap = (one.y - other.y).abs() - (one.height + other.height) / 2;
    gap <= one.height.min(other.height) / 2
}

fn list(texts: &[&ScreenText]) -> String {
    texts.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}
