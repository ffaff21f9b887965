//! Which of a resource's folders is best for a configuration.
//!
//! As on Android, folders that contradict the configuration are out, and among the rest one
//! qualifier at a time decides: a better locale beats any number of later matches.

use std::cmp::Reverse;

use crate::locale::Locale;

/// The API level that the system stands for.
const SDK_VERSION: u32 = 35;
const DEFAULT_DENSITY: u32 = 160;
/// `anydpi`, which suits every density best.
pub(crate) const ANY_DENSITY: u32 = 0xfffe;

/// What a folder asks of the configuration, or what a configuration is. The default is both the
/// folder with no qualifier, and a configuration that only such folders fit.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Qualifiers {
    /// With no language, any.
    pub locale: Locale,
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
        let agrees = |own: Option<bool>, actual| own.is_none() || own == actual;
        if !agrees(self.landscape, device.landscape)
            || !agrees(self.night, device.night)
            || self.version > SDK_VERSION
        {
            return None;
        }
        Some((
            self.locale.fit(&device.locale)?,
            self.landscape.is_some(),
            self.night.is_some(),
            self.density_rank(device.density.unwrap_or(DEFAULT_DENSITY)),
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
