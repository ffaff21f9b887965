//! What the activity manager needs to know to keep persistent apps running.

use super::Packages;

impl Packages {
    /// The packages whose manifest calls them persistent. This looks at all, so it is for boot.
    pub(crate) fn persistent_packages(&self) -> Vec<&str> {
        let all = self.sorted().into_iter();
        all.filter(|package| package.manifest.application.persistent).map(|it| it.name()).collect()
    }

    /// Whether the package only looks disabled, while its processes are ended for a change.
    pub(crate) fn is_being_changed(&self, package: &str) -> bool {
        self.get(package).is_some_and(|package| package.frozen.is_some())
    }
}
