//! Shows a system's screen in a desktop window, on X11 or Wayland, and passes on what the mouse
//! and the keyboard do. It is an ordinary client of `IDisplay`, and a model for one that puts the
//! screen on other hardware.
//!
//! The crate is empty without its feature `desktop`.

#![cfg(feature = "desktop")]

mod fit;
mod frames;
mod keys;
mod picture;
mod pointer;
mod window;

use std::sync::mpsc;
use std::thread;

use bindery_binder::{CallOptions, CancelToken, Interface};
use bindery_proto::view::DisplayProxy;
use winit::event_loop::EventLoop;

use self::frames::News;
use self::window::Viewer;

/// Why the screen cannot be shown.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no display server, or it has refused.
    #[error("cannot show a window; check DISPLAY or WAYLAND_DISPLAY: {0}")]
    Desktop(String),
    /// A call to the system has failed.
    #[error("cannot watch the screen: {0}")]
    System(#[from] bindery_binder::Error),
}

impl Error {
    fn desktop(cause: impl ToString) -> Self {
        let cause = cause.to_string();
        // winit begins with a place in its own source.
        let reason = cause.strip_prefix("os error at ").and_then(|rest| rest.split_once(": "));
        Self::Desktop(reason.map_or(&*cause, |(_, reason)| reason).to_owned())
    }
}

/// A connection to the display server. A process can make only one, on its main thread.
#[derive(Debug)]
pub struct Desktop(EventLoop<News>);

impl Desktop {
    /// Connects to the server that the environment names.
    pub fn connect() -> Result<Self, Error> {
        EventLoop::with_user_event().build().map(Self).map_err(Error::desktop)
    }

    /// Shows the screen until the user closes the window or the system ends.
    pub fn show(self, display: &DisplayProxy) -> Result<(), Error> {
        let cancel = CancelToken::new();
        let source = display.watch()?.with_options(CallOptions::new().cancel_on(&cancel));
        let (shown, wait_until_shown) = mpsc::sync_channel(1);
        let news = self.0.create_proxy();
        thread::scope(|scope| {
            scope.spawn(move || frames::fetch(&source, &news, &wait_until_shown));
            let mut viewer = Viewer::new(display.clone(), shown);
            let ran = self.0.run_app(&mut viewer);
            cancel.cancel();
            viewer.into_outcome().and(ran.map_err(Error::desktop))
        })
    }
}
