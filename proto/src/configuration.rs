//! Compares configurations, and reads the screen from them.

use bindery_locale::Locale;

use crate::content::Configuration;
use crate::content::configuration::Orientation;
use crate::view::Rect;

impl Configuration {
    /// The `CHANGE_` bits of the items in which the two differ. It leaves out what only follows
    /// from those: the layout's direction, the smallest width and the screen's layout.
    pub fn diff(&self, other: &Configuration) -> i32 {
        let sides = |it: &Self| (it.screen_long_side, it.screen_short_side);
        let items = [
            (sides(self) != sides(other), Self::CHANGE_SCREEN_SIZE),
            (self.locale != other.locale, Self::CHANGE_LOCALE),
            (self.orientation != other.orientation, Self::CHANGE_ORIENTATION),
            (self.ui_mode != other.ui_mode, Self::CHANGE_UI_MODE),
            (self.density != other.density, Self::CHANGE_DENSITY),
            (self.font_scale.to_bits() != other.font_scale.to_bits(), Self::CHANGE_FONT_SCALE),
        ];
        items.into_iter().filter(|(differs, _)| *differs).map(|(_, bit)| bit).sum()
    }

    /// Whether the locale's script runs from right to left, so that layouts are mirrored.
    pub fn is_right_to_left(&self) -> bool {
        Locale::parse(&self.locale).is_right_to_left()
    }

    /// The screen in pixels, as it is turned.
    pub fn screen_bounds(&self) -> Rect {
        if self.orientation == Orientation::LANDSCAPE {
            Rect::of_size(self.screen_long_side, self.screen_short_side)
        } else {
            Rect::of_size(self.screen_short_side, self.screen_long_side)
        }
    }

    /// Sets the screen's size in pixels, and the orientation that goes with it.
    pub fn set_screen_size(&mut self, width: i32, height: i32) {
        self.screen_long_side = width.max(height);
        self.screen_short_side = width.min(height);
        self.orientation =
            if width > height { Orientation::LANDSCAPE } else { Orientation::PORTRAIT };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_gives_the_direction() {
        let is_mirrored = |tag: &str| {
            Configuration { locale: tag.into(), ..Configuration::default() }.is_right_to_left()
        };
        assert_eq!(["ar-EG", "iw", "az-Arab"].map(is_mirrored), [true; 3]);
        assert_eq!(["de-1901", "ar-Latn", ""].map(is_mirrored), [false; 3]);
    }

    #[test]
    fn a_diff_has_a_bit_for_each_changed_item() {
        let old = Configuration::default();
        let new = Configuration { locale: "de".into(), font_scale: 1.5, ..old.clone() };
        assert_eq!(old.diff(&old), 0);
        assert_eq!(old.diff(&new), Configuration::CHANGE_LOCALE | Configuration::CHANGE_FONT_SCALE);
    }
}
