//! The kinds of value that a setting takes: how each is read, written and explained.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use bindery_proto::view::Rotation;

pub(super) const KIB: usize = 1 << 10;
pub(super) const MIB: usize = 1 << 20;
pub(super) const GIB: usize = 1 << 30;

/// Its bound is far from where adding it to the present time would overflow.
pub(super) const TIME: TimeUpTo = TimeUpTo(secs(1_000 * 3_600));
pub(super) const COUNT: Count = Count(1..=usize::MAX);
pub(super) const BYTES: Bytes = Bytes(1..=usize::MAX);
pub(super) const SWITCH: Choice<bool> =
    Choice(&[("on", true), ("off", false), ("true", true), ("false", false)]);
pub(super) const ROTATION: Choice<Rotation> = Choice(&[
    ("0", Rotation::DEGREES_0),
    ("90", Rotation::DEGREES_90),
    ("180", Rotation::DEGREES_180),
    ("270", Rotation::DEGREES_270),
]);

const TIME_UNITS: [(&str, usize); 4] = [("h", 3_600_000), ("min", 60_000), ("s", 1_000), ("ms", 1)];
const BYTE_UNITS: [(&str, usize); 4] = [("GiB", GIB), ("MiB", MIB), ("KiB", KIB), ("", 1)];

pub(super) const fn secs(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub(super) const fn millis(count: u64) -> Duration {
    Duration::from_millis(count)
}

pub(super) trait Kind<T> {
    fn parse(&self, text: &str) -> Option<T>;

    /// A text that `parse` reads as this value.
    fn show(&self, value: &T) -> String;

    /// Ends the sentence "it takes …".
    fn expected(&self) -> String;
}

/// `500ms`, `10s`, `2min` or `1h`.
pub(super) struct TimeUpTo(pub(super) Duration);

/// A whole number.
pub(super) struct Count(pub(super) RangeInclusive<usize>);

/// `4096`, `64KiB`, `8MiB` or `1GiB`.
pub(super) struct Bytes(pub(super) RangeInclusive<usize>);

/// A path from the root, since a detached daemon has no working directory of the user's.
pub(super) struct AbsolutePath;

/// The permissions of a file, in octal.
pub(super) struct FileMode;

/// `none`, or a value of that kind.
pub(super) struct OrNone<K>(pub(super) K);

/// One of some words. A value is shown as the first that means it.
pub(super) struct Choice<T: 'static>(pub(super) &'static [(&'static str, T)]);

impl Kind<Duration> for TimeUpTo {
    fn parse(&self, text: &str) -> Option<Duration> {
        let time = millis(parse_with_unit(text, &TIME_UNITS)?.try_into().ok()?);
        (time <= self.0).then_some(time)
    }

    fn show(&self, value: &Duration) -> String {
        show_with_unit(value.as_millis().try_into().unwrap_or(usize::MAX), &TIME_UNITS)
    }

    fn expected(&self) -> String {
        format!("a whole number and ms, s, min or h, up to {}", self.show(&self.0))
    }
}

impl Kind<usize> for Count {
    fn parse(&self, text: &str) -> Option<usize> {
        text.parse().ok().filter(|count| self.0.contains(count))
    }

    fn show(&self, value: &usize) -> String {
        value.to_string()
    }

    fn expected(&self) -> String {
        format!("a whole number {}", bounds(self, &self.0))
    }
}

impl Kind<usize> for Bytes {
    fn parse(&self, text: &str) -> Option<usize> {
        parse_with_unit(text, &BYTE_UNITS).filter(|bytes| self.0.contains(bytes))
    }

    fn show(&self, value: &usize) -> String {
        show_with_unit(*value, &BYTE_UNITS)
    }

    fn expected(&self) -> String {
        format!("a whole number of bytes, KiB, MiB or GiB {}", bounds(self, &self.0))
    }
}

impl Kind<PathBuf> for AbsolutePath {
    fn parse(&self, text: &str) -> Option<PathBuf> {
        Some(PathBuf::from(text)).filter(|path| path.is_absolute())
    }

    fn show(&self, value: &PathBuf) -> String {
        value.display().to_string()
    }

    fn expected(&self) -> String {
        "an absolute path".to_owned()
    }
}

impl Kind<u32> for FileMode {
    fn parse(&self, text: &str) -> Option<u32> {
        parse_file_mode(text)
    }

    fn show(&self, value: &u32) -> String {
        format!("{value:03o}")
    }

    fn expected(&self) -> String {
        "an octal number up to 777".to_owned()
    }
}

impl<T, K: Kind<T>> Kind<Option<T>> for OrNone<K> {
    fn parse(&self, text: &str) -> Option<Option<T>> {
        if text.eq_ignore_ascii_case("none") { Some(None) } else { self.0.parse(text).map(Some) }
    }

    fn show(&self, value: &Option<T>) -> String {
        value.as_ref().map_or_else(|| "none".to_owned(), |value| self.0.show(value))
    }

    fn expected(&self) -> String {
        format!("none, or {}", self.0.expected())
    }
}

impl<T: Clone + PartialEq> Kind<T> for Choice<T> {
    fn parse(&self, text: &str) -> Option<T> {
        let (_, value) = self.0.iter().find(|(word, _)| word.eq_ignore_ascii_case(text))?;
        Some(value.clone())
    }

    fn show(&self, value: &T) -> String {
        let found = self.0.iter().find(|(_, meaning)| meaning == value);
        found.map_or("", |(word, _)| word).to_owned()
    }

    fn expected(&self) -> String {
        let usual = self.0.iter().filter(|(word, value)| self.show(value) == *word);
        usual.map(|(word, _)| *word).collect::<Vec<_>>().join(" or ")
    }
}

/// `660` or `0660`, as `chmod` takes it.
pub fn parse_file_mode(text: &str) -> Option<u32> {
    u32::from_str_radix(text, 8).ok().filter(|mode| *mode <= 0o777)
}

pub(crate) fn parse_time(text: &str) -> Option<Duration> {
    TIME.parse(text)
}

fn bounds(kind: &impl Kind<usize>, range: &RangeInclusive<usize>) -> String {
    let least = kind.show(range.start());
    match range.end() {
        &usize::MAX => format!("from {least} up"),
        most => format!("from {least} to {}", kind.show(most)),
    }
}

fn parse_with_unit(text: &str, units: &[(&str, usize)]) -> Option<usize> {
    let digits = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len());
    let (number, unit) = text.split_at(digits);
    let (_, size) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim_start()))?;
    size.checked_mul(number.parse().ok()?)
}

/// In the largest unit that leaves a whole number. The last unit is 1.
fn show_with_unit(amount: usize, units: &[(&str, usize)]) -> String {
    let fits = |size: usize| size == 1 || (amount > 0 && amount.is_multiple_of(size));
    let (name, size) = units.iter().find(|(_, size)| fits(*size)).unwrap_or(&("", 1));
    format!("{}{name}", amount / size)
}
