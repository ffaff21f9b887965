//! A graphics card's device file, and the reasons why none can be used.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use drm::control::{Device as _, connector};
use drm::{Device as _, DriverCapability};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

const FOLDER: &str = "/dev/dri";

/// Why the screen cannot be shown.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Trouble {
    #[error(
        "there is no display device: {FOLDER} has no card with an output; load the kernel's \
         driver for the graphics card"
    )]
    NoCard,
    #[error("there is no display device {0:?}; {FOLDER} has {cards}", cards = list_cards())]
    NoSuchCard(PathBuf),
    #[error("{0:?} is no display device with outputs; {FOLDER} has {cards}", cards = list_cards())]
    NotACard(PathBuf),
    #[error("no permission to open {0:?}; run as root, or join the group that owns it (video)")]
    NoPermission(PathBuf),
    #[error(
        "another program is the DRM master of {0:?}; end the desktop, boot splash or other \
         system that has the screen"
    )]
    AnotherMaster(PathBuf),
    #[error("there is no output {wanted:?}; the outputs are {}", .outputs.join(", "))]
    NoSuchOutput { wanted: String, outputs: Vec<String> },
    #[error("{output} has no mode {wanted}; its modes are {}", .modes.join(", "))]
    NoSuchMode { output: String, wanted: String, modes: Vec<String> },
    #[error("cannot use {0:?}: {1}")]
    Failed(PathBuf, io::Error),
}

impl Trouble {
    /// Whether the kernel sends an event when it may be over.
    pub(crate) fn ends_with_an_event(&self) -> bool {
        !matches!(
            self,
            Self::NoSuchCard(_) | Self::NoPermission(_) | Self::AnotherMaster(_) | Self::Failed(..)
        )
    }
}

/// A card whose master this process is. Closing it frees all that was made on it.
#[derive(Debug)]
pub(crate) struct Card {
    file: File,
    pub(crate) path: PathBuf,
}

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

impl Card {
    pub(crate) fn open(path: &Path) -> Result<Self, Trouble> {
        let path = path.to_owned();
        let file = match File::options().read(true).write(true).open(&path) {
            Ok(file) => file,
            Err(error) => {
                return Err(match error.kind() {
                    ErrorKind::NotFound => Trouble::NoSuchCard(path),
                    ErrorKind::PermissionDenied => Trouble::NoPermission(path),
                    _ => Trouble::Failed(path, error),
                });
            }
        };
        let card = Self { file, path };
        if !card.can_show() {
            return Err(Trouble::NotACard(card.path));
        }
        if !card.is_master() {
            return Err(Trouble::AnotherMaster(card.path));
        }
        Ok(card)
    }

    /// As they are now: the kernel asks each one what is plugged in.
    pub(crate) fn connectors(&self) -> io::Result<Vec<connector::Info>> {
        let handles = self.resource_handles()?.connectors;
        // Those of a dock can go at any moment.
        Ok(handles.into_iter().filter_map(|it| self.get_connector(it, true).ok()).collect())
    }

    pub(crate) fn has_events(&self) -> bool {
        poll(&mut [PollFd::new(self.as_fd(), PollFlags::POLLIN)], PollTimeout::ZERO) == Ok(1)
    }

    /// A GPU that only renders has a card too.
    fn can_show(&self) -> bool {
        self.get_driver_capability(DriverCapability::DumbBuffer).is_ok_and(|has| has != 0)
            && self.resource_handles().is_ok_and(|it| !it.crtcs().is_empty())
    }

    /// Whoever opens a card that has no master becomes it, and only the master may authenticate.
    #[expect(deprecated, reason = "nothing else tells an ordinary user whether it is the master")]
    fn is_master(&self) -> bool {
        self.generate_auth_token().and_then(|token| self.authenticate_auth_token(token)).is_ok()
    }
}

/// The machine's cards, in the order of their numbers.
pub(crate) fn paths() -> Vec<PathBuf> {
    let entries = fs::read_dir(FOLDER).into_iter().flatten().flatten();
    let cards = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("card"));
    let mut paths: Vec<_> = cards.map(|entry| entry.path()).collect();
    paths.sort_by_key(|path| (path.as_os_str().len(), path.clone()));
    paths
}

fn list_cards() -> String {
    let names: Vec<_> = paths().iter().map(|path| path.display().to_string()).collect();
    if names.is_empty() { "no card".to_owned() } else { names.join(", ") }
}
