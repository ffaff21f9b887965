//! Joins a window's canvas and input to egui, whichever component the window is of.

use std::io::Write;
use std::sync::Arc;

use bindery_app::proto::Printable;
use bindery_app::view::{Canvas, EditorInfo, InputEvent, Invalidator, Rect};
use bindery_app::{Context, Result};

use crate::Setup;
use crate::device::System;
use crate::look::Look;
use crate::render::{Area, Entry, Target};
use crate::screen::{Content, MAX_TEXTURE_SIDE, Metrics, Screen};

/// Below this, a glyph would have no pixels.
const MIN_SCALE: f32 = 0.25;

pub(crate) struct Host {
    pub(crate) max_texture_side: usize,
    /// Where it was last drawn.
    pub(crate) bounds: Rect,
    /// Made by the first draw.
    screen: Option<(Box<Screen>, Invalidator)>,
}

impl Host {
    pub(crate) fn new() -> Self {
        Self { max_texture_side: MAX_TEXTURE_SIDE, bounds: Rect::default(), screen: None }
    }

    /// Must come before each draw. Gives what to set up, if the style or the locale is new.
    pub(crate) fn prepare(
        &mut self,
        canvas: &Canvas<'_>,
        cx: &dyn Context,
    ) -> Result<Option<Setup<'_>>> {
        let (screen, _) = match &mut self.screen {
            Some(made) => made,
            none => {
                let screen = Screen::new(self.max_texture_side, Arc::new(System::new(cx)?));
                let invalidator = canvas.invalidator();
                screen.on_repaint_request(move |delay| invalidator.invalidate_after(delay));
                none.insert((Box::new(screen), canvas.invalidator()))
            }
        };
        let (width, height, configuration) = (canvas.width(), canvas.height(), cx.configuration());
        let metrics = Metrics { width, height, scale: canvas.density().max(MIN_SCALE) };
        let has_new_style =
            screen.configure(metrics, Look::new(canvas.style(), configuration.font_scale));
        let has_new_locale =
            screen.setter.set_locale(&configuration.locale, configuration.is_right_to_left());
        Ok((has_new_style || has_new_locale).then(|| Setup::begin(&screen.egui)))
    }

    pub(crate) fn draw(
        &mut self,
        canvas: &mut Canvas<'_>,
        content: &mut Content<'_>,
    ) -> Result<()> {
        let Some((screen, invalidator)) = &mut self.screen else { return Ok(()) };
        let width = canvas.width();
        if canvas.is_blank() {
            screen.renderer.forget();
        }
        self.bounds = canvas.screen_bounds();

        let (damage, next) = screen.frame(content, &mut Target::new(canvas.pixels(), width))?;
        canvas.add_damage(to_rect(damage));
        canvas.set_editor(editor(screen));
        if std::mem::take(&mut screen.editing.wants_keyboard) {
            canvas.request_keyboard();
        }
        match next {
            Some(delay) if delay.is_zero() => invalidator.invalidate(),
            Some(delay) => invalidator.invalidate_after(delay),
            None => {}
        }
        Ok(())
    }

    pub(crate) fn on_input(
        &mut self,
        event: &InputEvent,
        content: &mut Content<'_>,
    ) -> Result<bool> {
        let Some((screen, invalidator)) = &mut self.screen else { return Ok(false) };
        invalidator.invalidate();
        screen.on_input(event, content)
    }

    /// The lines that `dumpsys view` reads.
    pub(crate) fn dump(&self, out: &mut dyn Write) -> Result<()> {
        let Some((screen, _)) = &self.screen else { return Ok(()) };
        let Some(scene) = screen.renderer.shown() else { return Ok(()) };
        let edges = |area| {
            let on_screen = to_rect(area).offset(self.bounds.left, self.bounds.top);
            let Rect { left, top, right, bottom } = on_screen.intersect(self.bounds);
            format!("{left} {top} {right} {bottom}")
        };
        for entry in scene.entries(&screen.egui) {
            match entry {
                Entry::Text(area, text) => writeln!(out, "{} {}", edges(area), Printable(text))?,
                Entry::OutOfSight(text) => writeln!(out, "hidden {}", Printable(text))?,
                Entry::Modal => writeln!(out, "cover a dialog")?,
                Entry::Popup(area) => writeln!(out, "cover {} a popup", edges(area))?,
            }
        }
        Ok(())
    }
}

fn editor(screen: &Screen) -> Option<EditorInfo> {
    let field = screen.editing.field?;
    Some(EditorInfo {
        input_type: field.input_type(),
        multiline: field.is_multiline(),
        composing: field.takes_composing(),
        generation: screen.editing.generation,
        bounds: to_rect(Area::nearest(field.essential() * screen.scale())),
        ..EditorInfo::default()
    })
}

fn to_rect(area: Area) -> Rect {
    let edge = |pixel: usize| i32::try_from(pixel).unwrap_or(i32::MAX);
    Rect::new(edge(area.left), edge(area.top), edge(area.right), edge(area.bottom))
}
