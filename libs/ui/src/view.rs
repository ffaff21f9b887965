//! The [`View`] that joins a window to egui.

use std::fmt;
use std::io::Write;

use bindery_app::proto::Printable;
use bindery_app::view::{Canvas, InputEvent, Rect, View};
use bindery_app::{Activity, ActivityContext, Result};
use egui::Ui;

use crate::look::Look;
use crate::render::{Area, Target};
use crate::screen::{Metrics, Screen};

/// Below this, a glyph would have no pixels.
const MIN_SCALE: f32 = 0.25;

type Show<A> = dyn FnMut(&mut A, &mut ActivityContext<A>, &mut Ui) -> Result<()>;

/// A view whose content a function lays out with egui.
///
/// The function runs for each input event and each draw, often several times. When the activity's
/// state changes for any other reason, call `cx.window().invalidate()`. Until its first draw, the
/// view holds nothing but the function.
pub struct EguiView<A> {
    show: Box<Show<A>>,
    screen: Option<Box<Screen>>,
    /// Where it was last drawn.
    bounds: Rect,
}

impl<A: Activity> EguiView<A> {
    /// An error from `show` crashes the app, as one from any callback does.
    pub fn new(
        show: impl FnMut(&mut A, &mut ActivityContext<A>, &mut Ui) -> Result<()> + 'static,
    ) -> Self {
        Self { show: Box::new(show), screen: None, bounds: Rect::default() }
    }
}

impl<A: Activity> View<A> for EguiView<A> {
    fn draw(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        let invalidator = cx.window().invalidator();
        let screen = self.screen.get_or_insert_with(|| {
            let (screen, invalidator) = (Screen::new(), invalidator.clone());
            screen.on_repaint_request(move |delay| invalidator.invalidate_after(delay));
            Box::new(screen)
        });
        let (width, height) = (canvas.width(), canvas.height());
        let scale = canvas.density().max(MIN_SCALE);
        let look = Look::new(canvas.style(), cx.configuration().font_scale);
        screen.configure(Metrics { width, height, scale }, look);
        if canvas.is_blank() {
            screen.renderer.forget();
        }
        self.bounds = canvas.screen_bounds();

        let mut target = Target::new(canvas.pixels(), width);
        let (damage, next) = screen.frame(&mut |ui| (self.show)(activity, cx, ui), &mut target)?;
        canvas.add_damage(to_rect(damage));
        if let Some(delay) = next {
            invalidator.invalidate_after(delay);
        }
        Ok(())
    }

    fn on_input(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        event: &InputEvent,
    ) -> Result<bool> {
        let Some(screen) = &mut self.screen else { return Ok(false) };
        cx.window().invalidate();
        screen.on_input(event, &mut |ui| (self.show)(activity, cx, ui))
    }

    /// A line for each text in sight: its left, top, right and bottom on the screen, and the text.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        let scene = self.screen.as_ref().and_then(|screen| screen.renderer.shown());
        for (area, text) in scene.map(|scene| scene.texts()).unwrap_or_default() {
            let on_screen = to_rect(area).offset(self.bounds.left, self.bounds.top);
            let Rect { left, top, right, bottom } = on_screen.intersect(self.bounds);
            writeln!(out, "{left} {top} {right} {bottom} {}", Printable(text))?;
        }
        Ok(())
    }
}

impl<A> fmt::Debug for EguiView<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EguiView").field("bounds", &self.bounds).finish_non_exhaustive()
    }
}

fn to_rect(area: Area) -> Rect {
    let edge = |pixel: usize| i32::try_from(pixel).unwrap_or(i32::MAX);
    Rect::new(edge(area.left), edge(area.top), edge(area.right), edge(area.bottom))
}
