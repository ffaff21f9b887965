//! The thread that makes the frames which `manager::windows` asks for: decor turns the windows into
//! surfaces, and the compositor paints those.
//!
//! It starts with the first frame, so a system that nobody watches does not have it. It never waits
//! for an app or a watcher, so the shell can count on its answer.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::{io, thread};

use bindery_app::ActivityThread;
use bindery_app::internal::layer_of_manifest;
use bindery_binder::SharedBufferWriter;
use bindery_proto::view::{Frame, Rect};

use crate::compositor;
use crate::decor::Decor;
use crate::fonts::MachineFonts;
use crate::manager::{Composition, WatcherId};

#[derive(Debug)]
enum Job {
    Compose(Box<Composition>),
    DropFrame(WatcherId),
}

/// The way to the thread, which ends when this is dropped. A watcher has one job at a time.
#[derive(Debug)]
pub(crate) struct ScreenThread(mpsc::Sender<Job>);

impl ScreenThread {
    /// `report` gets the outcome of each composition, in order.
    pub(crate) fn spawn(
        system: Arc<ActivityThread>,
        fonts: MachineFonts,
        report: impl Fn(Result<Frame, String>) + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, jobs) = mpsc::channel();
        thread::Builder::new().name("compositor".into()).spawn(move || {
            let decor = Decor::new(&fonts);
            let mut screen = Screen { system, fonts, decor, frames: HashMap::new() };
            for job in jobs {
                match job {
                    Job::Compose(composition) => {
                        // Apps wait for the answer, so there is one whatever happens.
                        let outcome =
                            catch_unwind(AssertUnwindSafe(|| screen.compose(*composition)));
                        report(outcome.unwrap_or_else(|_| Err("the compositor panicked".into())));
                    }
                    Job::DropFrame(watcher) => screen.drop_frame(watcher),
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
    fonts: MachineFonts,
    decor: Decor,
    /// Each watcher's last frame, and its size.
    frames: HashMap<WatcherId, (SharedBufferWriter, Rect)>,
}

impl Screen {
    fn compose(&mut self, composition: Composition) -> Result<Frame, String> {
        let Composition { watcher, number, is_asleep, rotation, brightness, .. } = composition;
        let Composition { configuration, pictures, damage, .. } = composition;
        let screen = configuration.screen_bounds();
        let surfaces = self.decor.surfaces(
            &pictures,
            &configuration,
            is_asleep,
            &|application, info, room| {
                layer_of_manifest(&self.system, application, info, &configuration, room)
            },
        );
        let (mut memory, damage) = match self.frames.remove(&watcher) {
            Some((memory, size)) if size == screen => (memory, damage),
            _ => {
                let memory = SharedBufferWriter::new(screen.area() * size_of::<u32>());
                (memory.map_err(|error| error.to_string())?, screen)
            }
        };
        let pixels = bytemuck::cast_slice_mut(memory.as_mut_slice());
        compositor::paint(pixels, screen, damage, &surfaces);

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

    fn drop_frame(&mut self, watcher: WatcherId) {
        self.frames.remove(&watcher);
        if self.frames.is_empty() {
            self.decor = Decor::new(&self.fonts);
        }
    }
}
