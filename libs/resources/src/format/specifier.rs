//! Reads one `%[index$][flags][width][.precision]conversion`.

const MAX_NUMBER: usize = 1000;
const FLAGS: &str = "-#+ 0,(<";
const CONVERSIONS: &str = "sSbBcCdxXofeE%n";

/// Which argument a specifier shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Index {
    None,
    Next,
    Previous,
    /// From 1.
    At(usize),
}

pub(crate) struct Specifier<'a> {
    /// All of it, as written.
    pub(crate) text: &'a str,
    pub(crate) index: Index,
    flags: &'a str,
    pub(super) width: usize,
    pub(super) precision: Option<usize>,
    pub(super) conversion: char,
}

impl<'a> Specifier<'a> {
    /// Reads the one at whose `%` the text starts.
    pub(crate) fn parse(text: &'a str) -> Result<Self, String> {
        let mut rest = &text[1..];
        let mut position = None;
        if rest.trim_start_matches(|each: char| each.is_ascii_digit()).starts_with('$') {
            position = Some(take_number(&mut rest)?);
            rest = &rest[1..];
        }
        let flags = take(&mut rest, |each| FLAGS.contains(each));
        let width = take_number(&mut rest)?;
        let mut precision = None;
        if let Some(after_dot) = rest.strip_prefix('.') {
            rest = after_dot;
            precision = Some(take_number(&mut rest)?);
        }
        let last = rest.chars().next();
        let text = &text[..text.len() - rest.len() + last.map_or(0, char::len_utf8)];
        let Some(conversion) = last.filter(|last| CONVERSIONS.contains(*last)) else {
            return Err(format!("{text:?} is no format specifier; write %% for a percent sign"));
        };
        let index = match position {
            _ if matches!(conversion, '%' | 'n') => Index::None,
            _ if flags.contains('<') => Index::Previous,
            Some(position) => Index::At(position),
            None => Index::Next,
        };
        Ok(Self { text, index, flags, width, precision, conversion })
    }

    pub(super) fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    pub(super) fn pad(&self, text: &str) -> String {
        let width = self.width;
        if self.has('-') { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }
}

fn take<'a>(text: &mut &'a str, fits: impl Fn(char) -> bool) -> &'a str {
    let (taken, rest) = text.split_at(text.len() - text.trim_start_matches(fits).len());
    *text = rest;
    taken
}

/// No digits are 0.
fn take_number(text: &mut &str) -> Result<usize, String> {
    let digits = take(text, |each| each.is_ascii_digit());
    let number = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
    number
        .filter(|number| *number <= MAX_NUMBER)
        .ok_or_else(|| format!("a number in a format specifier is above the limit of {MAX_NUMBER}"))
}
