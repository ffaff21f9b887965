//! Compares configurations.

use crate::content::Configuration;

impl Configuration {
    /// The `CHANGE_` bits of the items in which the two differ.
    pub fn diff(&self, other: &Configuration) -> i32 {
        let items = [
            (self.locale != other.locale, Self::CHANGE_LOCALE),
            (self.orientation != other.orientation, Self::CHANGE_ORIENTATION),
            (self.ui_mode != other.ui_mode, Self::CHANGE_UI_MODE),
            (self.density != other.density, Self::CHANGE_DENSITY),
            (self.font_scale.to_bits() != other.font_scale.to_bits(), Self::CHANGE_FONT_SCALE),
        ];
        items.into_iter().filter(|(differs, _)| *differs).map(|(_, bit)| bit).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diff_has_a_bit_for_each_changed_item() {
        let old = Configuration::default();
        let new = Configuration { locale: "de".into(), font_scale: 1.5, ..old.clone() };
        assert_eq!(old.diff(&old), 0);
        assert_eq!(old.diff(&new), Configuration::CHANGE_LOCALE | Configuration::CHANGE_FONT_SCALE);
    }
}
