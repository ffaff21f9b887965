//! A dialog over the activity's own screen.

use egui::{Color32, Context, Frame, Id, Key, Modal, Modifiers, ScrollArea, TextStyle, Ui};

use crate::button::pill;
use crate::look::{FINGER, GUTTER};
use crate::widgets::mirrored;
use crate::{Text, Widgets};

const MAX_WIDTH: f32 = 360.0;
const PADDING: i8 = 24;

/// How the user has left a [`AlertDialog`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// By its positive button.
    Positive,
    /// By its negative button.
    Negative,
    /// By BACK, or a tap beside it.
    Cancelled,
}

/// A question that must be answered before anything below it can be touched. It is on the screen
/// for as long as the app shows it in each frame.
#[derive(Clone, Copy, Debug)]
#[must_use = "call `show`"]
pub struct AlertDialog<'a> {
    title: &'a str,
    message: &'a str,
    positive: Option<&'a str>,
    negative: Option<&'a str>,
    is_destructive: bool,
}

impl<'a> AlertDialog<'a> {
    /// One with only a title.
    pub fn new(title: &'a str) -> Self {
        Self { title, message: "", positive: None, negative: None, is_destructive: false }
    }

    /// The text under the title.
    pub fn message(self, message: &'a str) -> Self {
        Self { message, ..self }
    }

    /// The button that says yes.
    pub fn positive_button(self, text: &'a str) -> Self {
        Self { positive: Some(text), ..self }
    }

    /// The button that says no.
    pub fn negative_button(self, text: &'a str) -> Self {
        Self { negative: Some(text), ..self }
    }

    /// Gives the positive button the colour of an error, for what cannot be undone.
    pub fn destructive(self) -> Self {
        Self { is_destructive: true, ..self }
    }

    /// Gives the answer in the frame in which there is one.
    pub fn show(self, ui: &Ui) -> Option<Answer> {
        self.show_with(ui, |_| {})
    }

    /// The same, with more widgets under the message.
    pub fn show_with(self, ui: &Ui, content: impl FnOnce(&mut Ui)) -> Option<Answer> {
        let (egui, palette) = (ui.ctx(), ui.palette());
        let frame = Frame::new().fill(palette.surface).corner_radius(28).inner_margin(PADDING);
        let room = egui.content_rect().shrink(f32::from(PADDING + GUTTER)).size();
        let modal = Modal::new(Id::new(("dialog", self.title))).frame(frame);
        let shown = modal.backdrop_color(Color32::from_black_alpha(130)).show(egui, |ui| {
            ui.set_width(room.x.clamp(FINGER, MAX_WIDTH));
            let height = (room.y - 1.5 * FINGER).max(FINGER);
            let body = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            body.show(ui, |ui| {
                ui.scope_builder(mirrored(ui), |ui| {
                    self.show_texts(ui);
                    content(ui);
                });
            });
            self.show_buttons(ui)
        });
        let is_cancelled = shown.should_close() || (shown.is_top_modal && take_back(egui));
        shown.inner.or(is_cancelled.then_some(Answer::Cancelled))
    }

    fn show_texts(&self, ui: &mut Ui) {
        let size = TextStyle::Heading.resolve(ui.style()).size * 0.85;
        ui.add(Text::new(self.title).size(size));
        if !self.message.is_empty() {
            ui.add(Text::new(self.message).weak());
        }
    }

    fn show_buttons(&self, ui: &mut Ui) -> Option<Answer> {
        self.positive.or(self.negative)?;
        let palette = ui.palette();
        let fill = if self.is_destructive { palette.error } else { palette.accent };
        let ink = if self.is_destructive { palette.surface } else { palette.on_accent };
        ui.add_space(8.0);
        let size = egui::vec2(ui.available_width(), FINGER);
        let row = ui.allocate_ui_with_layout(size, ui.row_from_end(), |ui| {
            let yes = self.positive.is_some_and(|text| pill(ui, text, fill, ink).clicked());
            let no = self.negative.is_some_and(|text| ui.text_button(text).clicked());
            yes.then_some(Answer::Positive).or(no.then_some(Answer::Negative))
        });
        row.inner
    }
}

/// Whether BACK was pressed. Asking takes it, so that the activity does not finish.
fn take_back(egui: &Context) -> bool {
    egui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::BrowserBack))
}
