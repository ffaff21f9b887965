//! The thread that reads the devices. It sleeps until one has something to say.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::time::ClockId;

use super::Shared;
use super::classify::Class;
use super::codes::{EV_SYN, SYN_DROPPED};
use super::evdev::{DeviceId, MILLISECOND, Nanos, SECOND};
use super::hotplug::{self, Folder, Ledger};
use super::node::Node;
use super::pointing::placing::Place;
use super::seat::{Effect, Seat};
use crate::TAG;

pub(super) struct Reader {
    shared: Arc<Shared>,
    on_cursor: Box<dyn Fn(Option<Place>)>,
    seat: Seat,
    folder: Folder,
    ledger: Ledger,
    devices: BTreeMap<DeviceId, Device>,
    last_id: u64,
}

struct Device {
    node: Node,
    path: PathBuf,
    has_dropped_events: bool,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Owner,
    Device(DeviceId),
    Folder,
}

impl Reader {
    pub(super) fn new(
        shared: Arc<Shared>,
        on_cursor: Box<dyn Fn(Option<Place>)>,
        seat: Seat,
        folder: Folder,
    ) -> Self {
        let (ledger, devices) = (Ledger::default(), BTreeMap::new());
        Self { shared, on_cursor, seat, folder, ledger, devices, last_id: 0 }
    }

    /// Until the owner says stop. No finger or key is left down.
    pub(super) fn run(mut self) {
        self.scan();
        if let Err(error) = self.serve() {
            log::error!(target: TAG, "Cannot wait for input any more: {error}");
        }
        for id in self.devices.keys() {
            self.seat.remove(*id, now());
        }
        self.carry_out_effects();
    }

    fn serve(&mut self) -> nix::Result<()> {
        loop {
            self.carry_out_effects();
            let ready = match self.wait() {
                Err(Errno::EINTR) => continue,
                outcome => outcome?,
            };
            // Only with nothing to read, so that no key repeats whose release is waiting.
            if ready.is_empty() {
                self.tick();
            }
            for source in ready {
                match source {
                    Source::Owner => {
                        let orders = self.shared.take_orders();
                        if orders.stops {
                            return Ok(());
                        }
                        if let Some(geometry) = orders.geometry {
                            self.seat.set_geometry(geometry, now());
                        }
                    }
                    Source::Device(id) => self.read(id),
                    Source::Folder => self.scan(),
                }
            }
        }
    }

    fn wait(&self) -> nix::Result<Vec<Source>> {
        let mut sources = vec![(Source::Owner, self.shared.doorbell.as_fd())];
        sources.extend(self.devices.iter().map(|(id, it)| (Source::Device(*id), it.node.as_fd())));
        sources.push((Source::Folder, self.folder.as_fd()));
        let mut polled: Vec<_> =
            sources.iter().map(|(_, fd)| PollFd::new(*fd, PollFlags::POLLIN)).collect();
        let deadline = self.seat.deadline().into_iter().chain(self.ledger.deadline()).min();
        poll(&mut polled, deadline.map_or(PollTimeout::NONE, timeout_until))?;
        let ready = sources.iter().zip(&polled).filter(|(_, polled)| polled.any() != Some(false));
        Ok(ready.map(|((source, _), _)| *source).collect())
    }

    fn tick(&mut self) {
        let now = now();
        self.seat.tick(now);
        if self.ledger.deadline().is_some_and(|deadline| deadline <= now) {
            self.scan();
        }
    }

    fn scan(&mut self) {
        for entry in self.ledger.unsettled(self.folder.list()) {
            match self.open(&entry.path) {
                Ok(()) => self.ledger.settle(entry),
                Err(error) => {
                    if self.ledger.refuse(entry.clone(), now()) {
                        log::warn!(target: TAG, "{}", hotplug::explain(&entry.path, &error));
                    }
                }
            }
        }
    }

    fn open(&mut self, path: &Path) -> io::Result<()> {
        let node = Node::open(path)?;
        let Some(class) = Class::of(&node.capabilities) else {
            log::info!(target: TAG, "Leaving {:?} at {} alone", node.name, path.display());
            return Ok(());
        };
        node.claim()?;
        self.last_id += 1;
        let id = DeviceId(self.last_id);
        self.seat.add(id, class, &node.snapshot()?, now());
        log::info!(target: TAG, "Using {:?} at {} as {class}", node.name, path.display());
        self.devices.insert(id, Device { node, path: path.to_owned(), has_dropped_events: false });
        Ok(())
    }

    fn read(&mut self, id: DeviceId) {
        let Some(device) = self.devices.get_mut(&id) else { return };
        let Err(error) = device.pass_events(id, &mut self.seat) else { return };
        let (name, path) = (&device.node.name, device.path.display());
        match error.raw_os_error() {
            Some(libc::ENODEV) => log::info!(target: TAG, "{name:?} at {path} is unplugged"),
            _ => log::warn!(target: TAG, "Cannot read {name:?} at {path} any more: {error}"),
        }
        self.seat.remove(id, now());
        self.devices.remove(&id);
    }

    fn carry_out_effects(&mut self) {
        for effect in self.seat.take_effects() {
            match effect {
                Effect::Inject(event) => self.shared.outbox.push(event),
                Effect::Cursor(place) => (self.on_cursor)(place),
                Effect::Lamps(id, locks) => {
                    if let Some(device) = self.devices.get(&id) {
                        device.node.set_lamps(locks);
                    }
                }
            }
        }
    }
}

impl Device {
    fn pass_events(&mut self, id: DeviceId, seat: &mut Seat) -> io::Result<()> {
        for event in self.node.read()? {
            if (event.kind, event.code) == (EV_SYN, SYN_DROPPED) {
                if !std::mem::replace(&mut self.has_dropped_events, true) {
                    log::warn!(target: TAG, "The kernel has dropped events of {:?}", self.node.name);
                }
                seat.resynchronise(id, &self.node.snapshot()?, now());
                break;
            }
            seat.feed(id, event);
        }
        Ok(())
    }
}

fn now() -> Nanos {
    let time = ClockId::CLOCK_MONOTONIC.now().map(std::time::Duration::from).unwrap_or_default();
    Nanos::try_from(time.as_nanos()).unwrap_or(Nanos::MAX)
}

/// Rounded up, since a wait that ends early would have to be made again.
fn timeout_until(deadline: Nanos) -> PollTimeout {
    let left = deadline.saturating_sub(now()).clamp(0, 60 * SECOND);
    PollTimeout::try_from((left + MILLISECOND - 1) / MILLISECOND).unwrap_or(PollTimeout::MAX)
}
