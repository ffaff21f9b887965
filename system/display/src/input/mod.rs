//! Touch panels, pens, mice and keyboards, through evdev.
//!
//! `reader` has the thread that opens the devices (`hotplug`, `node`) and reads them. It feeds
//! `seat`, a state machine with no I/O, whose events a second thread sends from the `outbox`.

mod classify;
mod codes;
mod evdev;
mod hotplug;
mod keyboard;
mod node;
mod outbox;
mod pointing;
mod reader;
mod seat;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use bindery_proto::view::DisplayProxy;
use nix::sys::eventfd::{EfdFlags, EventFd};

use self::hotplug::Folder;
use self::keyboard::layout::Layout;
use self::outbox::Outbox;
use self::reader::Reader;
use self::seat::Seat;
use crate::TAG;
use crate::geometry::Geometry;

const FOLDER: &str = "/dev/input";

#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// As libinput's matrix: the first two rows, for coordinates from 0 to 1.
    pub(crate) calibration: [f32; 6],
    /// XKB's name, such as `de` or `us(intl)`.
    pub(crate) layout: String,
}

/// Takes all input devices, also those that come later, until it is dropped.
#[derive(Debug)]
pub(crate) struct Input {
    shared: Arc<Shared>,
    reader: Option<JoinHandle<()>>,
}

#[derive(Debug)]
struct Shared {
    orders: Mutex<Orders>,
    /// Tells the reader of new orders.
    doorbell: EventFd,
    outbox: Outbox,
}

#[derive(Debug, Default)]
struct Orders {
    geometry: Option<Geometry>,
    stops: bool,
}

impl Input {
    /// `on_cursor` gets the cursor's place in pixels of the screen, or `None` to hide it. It must
    /// not block. Nothing points until [`set_geometry`](Self::set_geometry) is called.
    pub(crate) fn start(
        display: DisplayProxy,
        options: Options,
        on_cursor: impl Fn(Option<(f32, f32)>) + Send + 'static,
    ) -> Result<Self> {
        let folder = Folder::new(Path::new(FOLDER))
            .with_context(|| format!("cannot watch {FOLDER} for input devices"))?;
        let doorbell = EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)
            .context("cannot make an eventfd")?;
        let shared = Shared { orders: Mutex::default(), doorbell, outbox: Outbox::default() };
        let mut input = Self { shared: Arc::new(shared), reader: None };

        let shared = Arc::clone(&input.shared);
        spawn("input-sender", move || {
            shared.outbox.deliver(|event| display.inject_input(event, false));
        })?;
        let shared = Arc::clone(&input.shared);
        input.reader = Some(spawn("input-reader", move || {
            let seat = Seat::new(options.calibration, layout_or_us(&options.layout));
            Reader::new(shared, Box::new(on_cursor), seat, folder).run();
        })?);
        Ok(input)
    }

    /// A change cancels the gesture that is under way.
    pub(crate) fn set_geometry(&self, geometry: Geometry) {
        self.shared.order(|orders| orders.geometry = Some(geometry));
    }
}

/// It does not wait for the sender, which may be in a call to a system that hangs.
impl Drop for Input {
    fn drop(&mut self) {
        self.shared.order(|orders| orders.stops = true);
        if let Some(reader) = self.reader.take() {
            let _ = reader.join();
        }
        self.shared.outbox.close();
    }
}

impl Shared {
    fn order(&self, change: impl FnOnce(&mut Orders)) {
        change(&mut self.orders.lock().unwrap_or_else(PoisonError::into_inner));
        // It fails only if it has rung already.
        let _ = self.doorbell.write(1);
    }

    fn take_orders(&self) -> Orders {
        let _ = self.doorbell.read();
        std::mem::take(&mut self.orders.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<JoinHandle<()>> {
    let thread = thread::Builder::new().name(name.to_owned()).spawn(work);
    thread.with_context(|| format!("cannot start the thread {name}"))
}

/// A missing layout is no reason for a black screen.
fn layout_or_us(name: &str) -> Layout {
    Layout::load(name).unwrap_or_else(|error| {
        log::error!(target: TAG, "Keyboards type the US layout, since {error}");
        Layout::default()
    })
}
