//! Which of a resource's folders is best for a configuration.
//!
//! As on Android, folders that contradict the configuration are out, and among the rest one
//! qualifier at a time decides: a better locale beats any number of later matches.

use std::cmp::Reverse;

use bindery_locale::Locale;

use crate::screen::Screen;

/// The API level that the system stands for.
const SDK_VERSION: u32 = 35;
pub(crate) const DEFAULT_DENSITY: u32 = 160;
/// `anydpi`, which suits every density best.
pub(crate) const ANY_DENSITY: u32 = 0xfffe;

/// What a folder asks of the configuration, or what a configuration is. The default is both the
/// folder with no qualifier, and a configuration that only such folders fit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    /// With no language, any.
    pub locale: Locale,
    /// `ldrtl`, `sw600dp`, `large` and the like.
    pub screen: Screen,
    /// `land` or `port`.
    pub landscape: Option<bool>,
    /// `night` or `notnight`.
    pub night: Option<bool>,
    /// In dots per inch.
    pub density: Option<u32>,
    /// The least API level.
    pub version: u32,
}

impl Qualifiers {
    /// Higher is better. `None` if the folder contradicts the configuration.
    pub(crate) fn rank(&self, device: &Self) -> Option<impl Ord + use<>> {
        if !agrees(self.landscape, device.landscape)
            || !agrees(self.night, device.night)
            || self.version > SDK_VERSION
        {
            return None;
        }
        Some((
            self.locale.fit(&device.locale)?,
            self.screen.rank(&device.screen)?,
            self.landscape.is_some(),
            self.night.is_some(),
            self.density_rank(device.density.unwrap_or(DEFAULT_DENSITY)),
            self.screen.input,
            self.screen.pixels.0.saturating_add(self.screen.pixels.1),
            self.version,
        ))
    }

    /// No density rules a folder out. The nearest from above is best, since scaling down looks
    /// better than scaling up.
    fn density_rank(&self, wanted: u32) -> (bool, bool, Reverse<u32>, bool) {
        let own = self.density.unwrap_or(DEFAULT_DENSITY);
        (own == ANY_DENSITY, own >= wanted, Reverse(own.abs_diff(wanted)), self.density.is_some())
    }
}

/// A folder that does not say agrees with either.
pub(crate) fn agrees(folder: Option<bool>, device: Option<bool>) -> bool {
    folder.is_none() || folder == device
}
