//! All that the server knows of its clients.

use std::collections::HashMap;

use wayland_server::DisplayHandle;
use wayland_server::backend::ObjectId;
use wayland_server::protocol::wl_callback::WlCallback;

use crate::clipboard::Clipboard;
use crate::output::{Outputs, Screen};
use crate::scene::Scene;
use crate::seat::Seat;
use crate::shell::Shell;
use crate::surface::{Surface, SurfaceId};
use crate::text_input::TextInputs;
use crate::watch::Watch;

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) display: DisplayHandle,
    pub(crate) screen: Screen,
    /// Whether keys come to this server at all.
    pub(crate) has_focus: bool,
    pub(crate) serials: Serials,
    pub(crate) surfaces: HashMap<SurfaceId, Surface>,
    pub(crate) frame_callbacks: Vec<WlCallback>,
    /// The surface of each `zwp_idle_inhibitor`.
    pub(crate) inhibitors: HashMap<ObjectId, SurfaceId>,
    pub(crate) outputs: Outputs,
    pub(crate) shell: Shell,
    pub(crate) scene: Scene,
    pub(crate) seat: Seat,
    pub(crate) text_inputs: TextInputs,
    pub(crate) clipboard: Clipboard,
}

#[derive(Debug, Default)]
pub(crate) struct Serials(u32);

impl Serials {
    pub(crate) fn next(&mut self) -> u32 {
        // Some clients take 0 for none.
        self.0 = self.0.checked_add(1).unwrap_or(1);
        self.0
    }
}

impl State {
    pub(crate) fn new(display: DisplayHandle, screen: Screen, watch: Watch) -> Self {
        Self {
            display,
            screen,
            has_focus: false,
            serials: Serials::default(),
            surfaces: HashMap::new(),
            frame_callbacks: Vec::new(),
            inhibitors: HashMap::new(),
            outputs: Outputs::default(),
            shell: Shell::default(),
            scene: Scene::default(),
            seat: Seat::default(),
            text_inputs: TextInputs::default(),
            clipboard: Clipboard::new(watch),
        }
    }

    /// Works out all that follows from the clients' state: places, sizes, damage and focus.
    pub(crate) fn settle(&mut self) {
        self.update_scene();
        self.update_focus();
        self.ask_for_keyboard_if_tapped();
    }
}

/// The time as the protocols count it: milliseconds that wrap around. 0 nanoseconds mean now.
#[expect(clippy::cast_possible_truncation, reason = "it wraps around")]
pub(crate) fn millis(nanos: i64) -> u32 {
    if nanos != 0 {
        return (nanos / 1_000_000) as u32;
    }
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Monotonic);
    (now.tv_sec * 1000 + now.tv_nsec / 1_000_000) as u32
}
