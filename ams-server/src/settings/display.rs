//! The values that say which hardware shows the screen.

use serde::{Deserialize, Serialize};

use super::kinds::{Choice, Kind};

pub(super) const DRIVER: Choice<Driver> = Choice(&[("none", Driver::None), ("drm", Driver::Drm)]);
pub(super) const AUTO_SWITCH: Choice<Option<bool>> =
    Choice(&[("auto", None), ("on", Some(true)), ("off", Some(false))]);

const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Driver {
    None,
    Drm,
}

/// A monitor's mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DisplayMode {
    /// In pixels.
    pub size: (u16, u16),
    /// Refreshes in a second, or any.
    pub rate: Option<u32>,
}

/// The first two rows of a matrix. All are finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Calibration(pub(crate) [f32; 6]);

impl Eq for Calibration {}

impl Calibration {
    pub(super) const NONE: Self = Self([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
}

/// `auto`, or a value of another kind.
pub(super) struct OrAuto<K>(pub(super) K);

/// `800x480` or `1920x1080@60`.
pub(super) struct Mode;

/// Six numbers.
pub(super) struct Matrix;

/// Letters, digits and a few signs. It holds the words for what is named.
pub(super) struct Name(pub(super) &'static str);

impl<T, K: Kind<T>> Kind<Option<T>> for OrAuto<K> {
    fn parse(&self, text: &str) -> Option<Option<T>> {
        if text.eq_ignore_ascii_case("auto") { Some(None) } else { self.0.parse(text).map(Some) }
    }

    fn show(&self, value: &Option<T>) -> String {
        value.as_ref().map_or_else(|| "auto".to_owned(), |value| self.0.show(value))
    }

    fn expected(&self) -> String {
        format!("auto, or {}", self.0.expected())
    }
}

impl Kind<DisplayMode> for Mode {
    fn parse(&self, text: &str) -> Option<DisplayMode> {
        let (size, rate) = match text.split_once('@') {
            Some((size, rate)) => (size, Some(rate.parse().ok().filter(|rate| *rate > 0)?)),
            None => (text, None),
        };
        let (width, height) = size.split_once(['x', 'X', '×'])?;
        let side = |text: &str| text.parse().ok().filter(|side| (64..=4096).contains(side));
        Some(DisplayMode { size: (side(width)?, side(height)?), rate })
    }

    fn show(&self, DisplayMode { size: (width, height), rate }: &DisplayMode) -> String {
        let rate = rate.map(|rate| format!("@{rate}")).unwrap_or_default();
        format!("{width}x{height}{rate}")
    }

    fn expected(&self) -> String {
        "WxH or WxH@HZ in whole numbers, with sides from 64 to 4096".to_owned()
    }
}

impl Kind<Calibration> for Matrix {
    fn parse(&self, text: &str) -> Option<Calibration> {
        let words = text.split([' ', '\t', ',']).filter(|word| !word.is_empty());
        let numbers = words.map(|word| word.parse().ok().filter(|it: &f32| it.is_finite()));
        let matrix: [f32; 6] = numbers.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let determinant = matrix[0] * matrix[4] - matrix[1] * matrix[3];
        determinant.is_normal().then_some(Calibration(matrix))
    }

    fn show(&self, value: &Calibration) -> String {
        value.0.map(|number| number.to_string()).join(" ")
    }

    fn expected(&self) -> String {
        "six numbers, a b c d e f, where ae differs from bd".to_owned()
    }
}

impl Kind<String> for Name {
    fn parse(&self, text: &str) -> Option<String> {
        let is_allowed = |it: char| it.is_ascii_alphanumeric() || "-_(),".contains(it);
        let is_name = (1..=LONGEST_NAME).contains(&text.len()) && text.chars().all(is_allowed);
        is_name.then(|| text.to_owned())
    }

    fn show(&self, value: &String) -> String {
        value.clone()
    }

    fn expected(&self) -> String {
        self.0.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use crate::Settings;

    #[test]
    fn the_hardware_is_named_as_it_is_shown_and_nonsense_is_refused() {
        let good = [
            "display=drm",
            "display.output=HDMI-A-1",
            "display.mode=1920x1080@50",
            "input.calibration=0 -1.02 1 1 0 0.005",
            "input.layout=us(intl)",
        ];
        let mut settings = Settings::default();
        good.iter().for_each(|assignment| settings.set(assignment).unwrap());
        assert_eq!(settings.changes().collect::<Vec<_>>(), good);

        for bad in [
            "display=x11",
            "display.device=card0",
            "display.output=",
            "display.mode=800",
            "display.mode=8192x4320",
            "display.mode=800x480@0",
            "input.calibration=1 0 0 0 1",
            "input.calibration=1 0 nan 0 1 0",
            "input.calibration=1 1 0 1 1 0",
            "input.layout=../de",
        ] {
            assert!(settings.set(bad).unwrap_err().to_string().contains("it takes"), "{bad}");
        }
    }
}
