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

use crate::device::Device;
use crate::field::{Editing, Sighting};
use crate::look::Look;
use crate::render::{Area, Outline, Renderer, Scene, Target};
use crate::text::{Setter, reshape};
use crate::touch::{Fingers, Gesture};

/// egui asks for two more passes after any event, and a new dialog needs one to be measured.
const SETTLING_PASSES: usize = 4;
/// In texels: the width of the font's atlas, and the longest side of an image.
pub(crate) const MAX_TEXTURE_SIDE: usize = 4096;
/// egui takes no narrower atlas.
pub(crate) const MIN_TEXTURE_SIDE: usize = 1024;

/// The app's code for one pass.
pub(crate) type Content<'a> = dyn FnMut(&mut Ui) -> Result<()> + 'a;

/// The size of a window in pixels, and how many of them make a dp.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Metrics {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) scale: f32,
}

pub(crate) struct Screen {
    pub(crate) egui: Context,
    pub(crate) modifiers: Modifiers,
    pub(crate) setter: Setter,
    pub(crate) renderer: Renderer,
    pub(crate) fingers: Fingers,
    pub(crate) gesture: Gesture,
    pub(crate) editing: Editing,
    setting: Option<(Metrics, Look)>,
    /// Whether the size has changed since the focused field was last brought into sight.
    is_resized: bool,
    max_texture_side: usize,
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
    pub(crate) fn new(max_texture_side: usize, device: Arc<dyn Device>) -> Self {
        let egui = Context::default();
        Self {
            setter: Setter::install(&egui, device),
            egui,
            modifiers: Modifiers::NONE,
            renderer: Renderer::default(),
            fingers: Fingers::default(),
            gesture: Gesture::default(),
            editing: Editing::default(),
            setting: None,
            is_resized: false,
            max_texture_side,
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

    /// Must come before the first pass. True if it has given egui a new style.
    pub(crate) fn configure(&mut self, metrics: Metrics, look: Look) -> bool {
        let before = self.setting.replace((metrics, look));
        self.is_resized |= before.is_some_and(|(before, _)| before != metrics);
        let is_new = before.is_none_or(|(_, before)| before != look);
        if is_new {
            look.apply(&self.egui);
        }
        is_new
    }

    /// How many pixels make one of egui's points.
    pub(crate) fn scale(&self) -> f32 {
        self.setting.map_or(1.0, |(metrics, _)| metrics.scale) * self.egui.zoom_factor()
    }

    pub(crate) fn pass(&mut self, events: Vec<Event>, content: &mut Content<'_>) -> Result<Pass> {
        let input = self.input(events);
        let mut outcome = Ok(());
        let (mut unconsumed, mut field, mut outline) = (None, None, Outline::default());
        self.still_the_cursor();
        // A field changes this for a pass in which its toolbar is touched.
        let surrender = self.egui.options(|it| it.input_options.surrender_focus_on);
        self.is_in_pass.store(true, Ordering::SeqCst);
        // egui may throw a pass away and run the closure again, without the events.
        let mut output = self.egui.run(input, |egui| {
            if outcome.is_ok() {
                outcome =
                    CentralPanel::default().frame(Frame::NONE).show(egui, &mut *content).inner;
            }
            unconsumed.get_or_insert_with(|| egui.input(|input| input.events.clone()));
            (field, outline) = (Sighting::take(egui), Outline::take(egui));
        });
        self.is_in_pass.store(false, Ordering::SeqCst);
        self.egui.options_mut(|it| it.input_options.surrender_focus_on = surrender);

        self.renderer.update_textures(output.textures_delta);
        self.editing.follow(field, &output.platform_output);
        let outline = outline.with_labels(output.platform_output.accesskit_update);
        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.setter.device.copy(&text);
            }
        }
        let viewport = output.viewport_output.remove(&ViewportId::ROOT);
        let mut again_after = viewport.map_or(Duration::MAX, |it| it.repaint_delay);
        // Another thread may have asked after egui wrote its output, but before the flag fell.
        if again_after == Duration::MAX && self.egui.has_requested_repaint() {
            again_after = Duration::ZERO;
        }
        let background = self.setting.map(|(_, look)| look.background).unwrap_or_default();
        let (shapes, pixels_per_point) = (output.shapes, output.pixels_per_point);
        let scene = Scene { shapes, outline, background, pixels_per_point };
        outcome.map(|()| Pass { unconsumed: unconsumed.unwrap_or_default(), scene, again_after })
    }

    /// Paints a frame. Gives the area that has changed, and when the next frame is due, if ever.
    pub(crate) fn frame(
        &mut self,
        content: &mut Content<'_>,
        target: &mut Target<'_>,
    ) -> Result<(Area, Option<Duration>)> {
        let mut pass = self.settle(content)?;
        if self.until_long_press().is_some_and(|left| left.is_zero()) {
            self.press_long(content)?;
            pass = self.settle(content)?;
        }
        // A finger that is down has the pointer, so this waits for it.
        if self.fingers.is_empty() && std::mem::take(&mut self.is_resized) {
            pass = self.reveal_field(content)?.unwrap_or(pass);
        }
        if reshape(&self.egui, &mut pass.scene.shapes) {
            pass = self.settle(content)?;
            // With the new measures, a text in yet another script may have come into sight.
            if reshape(&self.egui, &mut pass.scene.shapes) {
                pass.again_after = Duration::ZERO;
            }
        }
        self.setter.sweep();
        self.is_animating = pass.again_after.is_zero();
        let damage = self.renderer.paint(&self.egui, pass.scene, target);
        let wished = (pass.again_after != Duration::MAX).then_some(pass.again_after);
        Ok((damage, wished.into_iter().chain(self.until_long_press()).min()))
    }

    fn settle(&mut self, content: &mut Content<'_>) -> Result<Pass> {
        let mut pass = self.frame_pass(content)?;
        // An animation never settles, so more passes would only cost time.
        let passes = if self.is_animating { 1 } else { SETTLING_PASSES };
        for _ in 1..passes {
            if pass.again_after.is_zero() {
                pass = self.frame_pass(content)?;
            }
        }
        if self.editing.field.is_some_and(|field| !field.has_role()) {
            pass = self.frame_pass(content)?;
        }
        Ok(pass)
    }

    /// A pass with no events, which also learns the kind of the focused field and the widgets' labels.
    fn frame_pass(&mut self, content: &mut Content<'_>) -> Result<Pass> {
        self.egui.enable_accesskit();
        let pass = self.pass(Vec::new(), content);
        self.egui.disable_accesskit();
        pass
    }

    /// Scrolls as a wheel would, which is the only way to reach a scroll area from outside it.
    fn reveal_field(&mut self, content: &mut Content<'_>) -> Result<Option<Pass>> {
        let scroll = self.editing.field.and_then(|field| field.scroll_into_sight());
        let Some((place, delta)) = scroll else { return Ok(None) };
        self.pass(vec![Event::PointerMoved(place)], &mut |ui| {
            // A wheel's event would be spread over several frames.
            ui.input_mut(|input| input.smooth_scroll_delta = delta);
            content(ui)
        })?;
        self.pass(vec![Event::PointerGone], content)?;
        self.settle(content).map(Some)
    }

    /// An app may put egui's own visuals in place, whose cursor would keep the screen awake.
    fn still_the_cursor(&self) {
        if self.egui.style().visuals.text_cursor.blink {
            self.egui.all_styles_mut(|style| style.visuals.text_cursor.blink = false);
        }
    }

    fn input(&self, events: Vec<Event>) -> RawInput {
        let metrics = self.setting.map(|(metrics, _)| metrics);
        let size = metrics.map(|it| vec2(it.width as f32, it.height as f32) / self.scale());
        let mut input = RawInput {
            screen_rect: size.map(|size| Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(self.max_texture_side),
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
