//! The compositor: a thread that paints the frames which `manager::windows` asks for.
//!
//! It starts with the first frame, so a system that nobody watches does not have it. It reads apps'
//! pixels by copying and never waits for an app or a watcher, so the shell can count on its answer.

mod painter;
mod raster;
#[cfg(test)]
mod tests;
mod text;

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::{io, thread};

use bindery_app::ActivityThread;
use bindery_app::internal::layer_of_manifest;
use bindery_binder::SharedBufferWriter;
use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::view::{Frame, Layer, Rect};

pub use self::painter::Painter;
use crate::manager::{Composition, Content, Picture, WatcherId};

// What shows where no window does.
const BACKDROP_BY_DAY: u32 = 0xffc9_d3e3;
const BACKDROP_BY_NIGHT: u32 = 0xff0b_0d11;
const BACKDROP_ASLEEP: u32 = 0xff00_0000;

#[derive(Debug)]
enum Job {
    Compose(Box<Composition>),
    DropFrame(WatcherId),
}

/// The way to the thread, which ends when this is dropped. A watcher has one job at a time.
#[derive(Debug)]
pub(crate) struct Compositor(mpsc::Sender<Job>);

impl Compositor {
    /// `report` gets the outcome of each composition, in order.
    pub(crate) fn spawn(
        system: Arc<ActivityThread>,
        report: impl Fn(Result<Frame, String>) + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, jobs) = mpsc::channel();
        thread::Builder::new().name("compositor".into()).spawn(move || {
            let mut screen = Screen::new(system);
            for job in jobs {
                match job {
                    Job::Compose(composition) => {
                        // Apps wait for the answer, so there is one whatever happens.
                        let outcome =
                            catch_unwind(AssertUnwindSafe(|| screen.compose(*composition)));
                        report(outcome.unwrap_or_else(|_| Err("the compositor panicked".into())));
                    }
                    Job::DropFrame(watcher) => drop(screen.frames.remove(&watcher)),
                }
            }
        })?;
        Ok(Self(sender))
    }

    pub(crate) fn compose(&self, composition: Box<Composition>) {
        self.send(Job::Compose(composition));
    }

    pub(crate) fn drop_frame(&self, watcher: WatcherId) {
        self.send(Job::DropFrame(watcher));
    }

    fn send(&self, job: Job) {
        // The thread outlives the sender.
        let _ = self.0.send(job);
    }
}

struct Screen {
    system: Arc<ActivityThread>,
    painter: Painter,
    /// Each watcher's last frame, and its size.
    frames: HashMap<WatcherId, (SharedBufferWriter, Rect)>,
    /// What the manifests gave for the last frame, by epoch, and the configuration of that frame.
    from_manifests: HashMap<i64, Layer>,
    configuration: Configuration,
}

impl Screen {
    fn new(system: Arc<ActivityThread>) -> Self {
        Self {
            system,
            painter: Painter::default(),
            frames: HashMap::new(),
            from_manifests: HashMap::new(),
            configuration: Configuration::default(),
        }
    }

    fn compose(&mut self, composition: Composition) -> Result<Frame, String> {
        let Composition { watcher, number, is_asleep, rotation, brightness, .. } = composition;
        let Composition { configuration, pictures, damage, .. } = composition;
        let screen = configuration.screen_bounds();
        let backdrop = match configuration.ui_mode {
            _ if is_asleep => BACKDROP_ASLEEP,
            UiMode::NIGHT => BACKDROP_BY_NIGHT,
            _ => BACKDROP_BY_DAY,
        };
        let layers = self.layers(pictures, configuration);
        let (mut memory, damage) = match self.frames.remove(&watcher) {
            Some((memory, size)) if size == screen => (memory, damage),
            _ => {
                let memory = SharedBufferWriter::new(screen.area() * size_of::<u32>());
                (memory.map_err(|error| error.to_string())?, screen)
            }
        };
        let pixels = bytemuck::cast_slice_mut(memory.as_mut_slice());
        self.painter.paint(pixels, screen, damage, backdrop, &layers);

        let (width, height, pixels) = (screen.width(), screen.height(), memory.buffer().clone());
        self.frames.insert(watcher, (memory, screen));
        let (awake, non_exhaustive) = (!is_asleep, ());
        Ok(Frame {
            number,
            width,
            height,
            pixels,
            damage,
            rotation,
            awake,
            brightness,
            non_exhaustive,
        })
    }

    fn layers(&mut self, pictures: Vec<Picture>, configuration: Configuration) -> Vec<Layer> {
        let mut known = std::mem::take(&mut self.from_manifests);
        if configuration != self.configuration {
            known.clear();
            self.configuration = configuration;
        }
        let mut layers = Vec::new();
        for picture in pictures {
            match picture.content {
                Content::Toast(_) => {}
                Content::Layers(own) => layers.extend(own),
                Content::Manifest { epoch, info, application } => {
                    let layer = known.remove(&epoch).unwrap_or_else(|| {
                        layer_of_manifest(&self.system, &application, &info, &self.configuration)
                    });
                    self.from_manifests.insert(epoch, layer.clone());
                    layers.push(layer);
                }
            }
        }
        layers
    }
}
