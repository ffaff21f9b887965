//! One egui context and its renderer: events go in, and pixels come out.
//!
//! egui finds what a finger has hit among the widgets of the pass before, and learns some sizes
//! only by a pass. So input runs a pass of its own, which paints nothing, and a frame runs passes
//! until egui has settled.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bindery_app::Result;
use egui::{CentralPanel, Context, Event, Frame, Modifiers, OutputCommand, Pos2, RawInput, Rect};
use egui::{Ui, ViewportId, vec2};

use crate::look::Look;
use crate::render::{Area, Renderer, Scene, Target};

/// From one frame of an animation to the next.
const FRAME: Duration = Duration::from_millis(16);
/// egui asks for two more passes after any event, and a new dialog needs one to be measured.
const SETTLING_PASSES: usize = 4;
/// In texels: the width of the font's atlas, and the longest side of an image.
const MAX_TEXTURE_SIDE: usize = 4096;

/// The app's code for one pass.
pub(crate) type Content<'a> = dyn FnMut(&mut Ui) -> Result<()> + 'a;

/// The size of a window in pixels, and how many of them make a dp.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metrics {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) scale: f32,
}

#[derive(Debug)]
pub(crate) struct Screen {
    pub(crate) egui: Context,
    pub(crate) modifiers: Modifiers,
    /// What was last cut or copied here.
    pub(crate) clipboard: String,
    pub(crate) renderer: Renderer,
    setting: Option<(Metrics, Look)>,
    began: Instant,
    is_animating: bool,
    /// During a pass, egui's wishes for another are read from its output.
    is_in_pass: Arc<AtomicBool>,
}

/// What is left of a pass.
pub(crate) struct Pass {
    /// The events that no widget has taken for itself.
    pub(crate) unconsumed: Vec<Event>,
    scene: Scene,
    again_after: Duration,
}

impl Screen {
    pub(crate) fn new() -> Self {
        Self {
            egui: Context::default(),
            modifiers: Modifiers::NONE,
            clipboard: String::new(),
            renderer: Renderer::default(),
            setting: None,
            began: Instant::now(),
            is_animating: false,
            is_in_pass: Arc::default(),
        }
    }

    /// Passes on what other threads and callbacks ask of egui's `request_repaint`.
    pub(crate) fn on_repaint_request(&self, invalidate: impl Fn(Duration) + Send + Sync + 'static) {
        let is_in_pass = Arc::clone(&self.is_in_pass);
        self.egui.set_request_repaint_callback(move |request| {
            if !is_in_pass.load(Ordering::SeqCst) {
                invalidate(request.delay);
            }
        });
    }

    /// Must come before the first pass.
    pub(crate) fn configure(&mut self, metrics: Metrics, look: Look) {
        let before = self.setting.replace((metrics, look));
        if before.is_none_or(|(_, before)| before != look) {
            look.apply(&self.egui);
        }
    }

    /// How many pixels make one of egui's points.
    pub(crate) fn scale(&self) -> f32 {
        self.setting.map_or(1.0, |(metrics, _)| metrics.scale) * self.egui.zoom_factor()
    }

    pub(crate) fn pass(&mut self, events: Vec<Event>, content: &mut Content<'_>) -> Result<Pass> {
        let input = self.input(events);
        let mut outcome = Ok(());
        let mut unconsumed = None;
        self.is_in_pass.store(true, Ordering::SeqCst);
        // egui may throw a pass away and run the closure again, without the events.
        let mut output = self.egui.run(input, |egui| {
            if outcome.is_ok() {
                outcome =
                    CentralPanel::default().frame(Frame::NONE).show(egui, &mut *content).inner;
            }
            unconsumed.get_or_insert_with(|| egui.input(|input| input.events.clone()));
        });
        self.is_in_pass.store(false, Ordering::SeqCst);

        self.renderer.update_textures(output.textures_delta);
        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.clipboard = text;
            }
        }
        let viewport = output.viewport_output.remove(&ViewportId::ROOT);
        let mut again_after = viewport.map_or(Duration::MAX, |it| it.repaint_delay);
        // Another thread may have asked after egui wrote its output, but before the flag fell.
        if again_after == Duration::MAX && self.egui.has_requested_repaint() {
            again_after = Duration::ZERO;
        }
        let background = self.setting.map(|(_, look)| look.background).unwrap_or_default();
        let scene =
            Scene { shapes: output.shapes, background, pixels_per_point: output.pixels_per_point };
        outcome.map(|()| Pass { unconsumed: unconsumed.unwrap_or_default(), scene, again_after })
    }

    /// Paints a frame. Gives the area that has changed, and when the next frame is due, if ever.
    pub(crate) fn frame(
        &mut self,
        content: &mut Content<'_>,
        target: &mut Target<'_>,
    ) -> Result<(Area, Option<Duration>)> {
        let mut pass = self.pass(Vec::new(), content)?;
        // An animation never settles, so more passes would only cost time.
        let passes = if self.is_animating { 1 } else { SETTLING_PASSES };
        for _ in 1..passes {
            if pass.again_after.is_zero() {
                pass = self.pass(Vec::new(), content)?;
            }
        }
        self.is_animating = pass.again_after.is_zero();
        let damage = self.renderer.paint(&self.egui, pass.scene, target);
        Ok((damage, (pass.again_after != Duration::MAX).then(|| pass.again_after.max(FRAME))))
    }

    fn input(&self, events: Vec<Event>) -> RawInput {
        let metrics = self.setting.map(|(metrics, _)| metrics);
        let size = metrics.map(|it| vec2(it.width as f32, it.height as f32) / self.scale());
        let mut input = RawInput {
            screen_rect: size.map(|size| Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(MAX_TEXTURE_SIDE),
            time: Some(self.began.elapsed().as_secs_f64()),
            modifiers: self.modifiers,
            events,
            ..RawInput::default()
        };
        let viewport = input.viewports.entry(ViewportId::ROOT).or_default();
        viewport.native_pixels_per_point = metrics.map(|it| it.scale);
        input
    }
}
