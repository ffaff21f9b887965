//! Which changes of the screen matter to a package's resources.

use bindery_proto::content::Configuration;
use bindery_resources::internal::Screen;

use super::Packages;

impl Packages {
    /// The `CHANGE_` bits of the qualifiers by which one of the package's folders fits only one of
    /// the two. As on Android, a size that crosses no folder's bound is no change to an app.
    pub(crate) fn screen_changes(
        &self,
        package: &str,
        old: &Configuration,
        new: &Configuration,
    ) -> i32 {
        let (old, new) = (screen_of(old), screen_of(new));
        let folders = self.get(package).into_iter().flat_map(|it| &it.manifest.screens);
        folders.fold(0, |all, folder| all | (met(folder, &old) ^ met(folder, &new)))
    }
}

fn screen_of(configuration: &Configuration) -> Screen {
    let (bounds, density) = (configuration.screen_bounds(), configuration.density);
    Screen::new(bounds.width(), bounds.height(), density, configuration.is_right_to_left())
}

/// A bit for each of the folder's demands that the screen meets.
fn met(folder: &Screen, screen: &Screen) -> i32 {
    let agreement = folder.agreement(screen);
    let demands = [
        (agreement.layout_direction, Configuration::CHANGE_LAYOUT_DIRECTION),
        (agreement.smallest_screen_size, Configuration::CHANGE_SMALLEST_SCREEN_SIZE),
        (agreement.screen_size, Configuration::CHANGE_SCREEN_SIZE),
        (agreement.screen_layout, Configuration::CHANGE_SCREEN_LAYOUT),
    ];
    demands.into_iter().filter(|(is_met, _)| *is_met).map(|(_, bit)| bit).sum()
}
