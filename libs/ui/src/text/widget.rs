//! A label in any script.

use bindery_text::Layout;
use egui::{
    Align, Align2, Color32, Pos2, Rect, Response, Sense, TextStyle, TextWrapMode, Ui, Vec2,
};
use egui::{Widget, WidgetInfo, WidgetType, vec2};

use super::Setter;
use crate::render::Words;

/// A text that is shaped, wrapped and cut short by the rules of its language. It takes the place of
/// egui's `Label`, and wraps where that would.
///
/// ```
/// # use bindery_ui::{Text, Ui};
/// # fn show(ui: &mut Ui) {
/// ui.add(Text::new("الرجاء أخذ الإيصال").small().weak().max_lines(2));
/// # }
/// ```
#[derive(Clone, Debug)]
#[must_use = "give it to `ui.add`"]
pub struct Text<'a> {
    text: &'a str,
    style: TextStyle,
    size: Option<f32>,
    color: Option<Color32>,
    is_weak: bool,
    max_lines: Option<usize>,
}

impl<'a> Text<'a> {
    /// In the style and the colour of body text.
    pub fn new(text: &'a str) -> Self {
        let style = TextStyle::Body;
        Self { text, style, size: None, color: None, is_weak: false, max_lines: None }
    }

    /// One of egui's styles, which gives the font and its size.
    pub fn style(self, style: TextStyle) -> Self {
        Self { style, ..self }
    }

    /// The style of a heading.
    pub fn heading(self) -> Self {
        self.style(TextStyle::Heading)
    }

    /// The style of small print.
    pub fn small(self) -> Self {
        self.style(TextStyle::Small)
    }

    /// In dp, whatever the font scale is.
    pub fn size(self, size: f32) -> Self {
        Self { size: Some(size), ..self }
    }

    /// The colour of the letters. Emoji keep their own.
    pub fn color(self, color: Color32) -> Self {
        Self { color: Some(color), ..self }
    }

    /// The fainter colour of what matters less.
    pub fn weak(self) -> Self {
        Self { is_weak: true, ..self }
    }

    /// What needs more lines ends in an ellipsis.
    pub fn max_lines(self, lines: usize) -> Self {
        Self { max_lines: Some(lines), ..self }
    }

    /// Paints it with its `anchor` at `place`, in at most `width`, and takes no room. Gives its bounds.
    pub fn paint(self, ui: &Ui, place: Pos2, anchor: Align2, width: f32) -> Rect {
        let (layout, size) = self.lay_out(ui, width, anchor.x() == Align::Center);
        let rect = anchor.anchor_size(place, size);
        self.paint_layout(ui, layout, rect.min);
        rect
    }

    /// Gives the size in points too.
    pub(crate) fn lay_out(&self, ui: &Ui, width: f32, is_centered: bool) -> (Layout, Vec2) {
        let (setter, scale) = (Setter::of(ui.ctx()), ui.pixels_per_point());
        let mut font =
            ui.style().override_font_id.clone().unwrap_or_else(|| self.style.resolve(ui.style()));
        font.size = self.size.unwrap_or(font.size);
        let mut style = setter.style(ui.ctx(), &font);
        (style.width, style.is_centered) = (width * scale, is_centered);
        style.max_lines = self.max_lines.unwrap_or(usize::MAX);
        let layout = setter.lay_out(self.text, &style);
        let size = vec2(layout.width().ceil(), layout.height()) / scale;
        (layout, size)
    }

    /// The same, in the width that is left, unless `ui` lets texts run on.
    pub(crate) fn fit(mut self, ui: &Ui, padding: f32, is_centered: bool) -> (Self, Layout, Vec2) {
        let width = match ui.wrap_mode() {
            TextWrapMode::Extend if self.max_lines.is_none() => f32::INFINITY,
            _ => ui.available_width() - padding,
        };
        if ui.wrap_mode() == TextWrapMode::Truncate {
            self.max_lines.get_or_insert(1);
        }
        let (layout, size) = self.lay_out(ui, width, is_centered);
        (self, layout, size)
    }

    pub(crate) fn paint_layout(&self, ui: &Ui, layout: Layout, corner: Pos2) {
        let visuals = ui.visuals();
        let usual = if self.is_weak { visuals.weak_text_color() } else { visuals.text_color() };
        Words::paint(ui.painter(), corner, layout, self.color.unwrap_or(usual), self.text);
    }
}

impl Widget for Text<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let is_centered = ui.layout().horizontal_placement() == Align::Center;
        let (text, layout, size) = self.fit(ui, 0.0, is_centered);
        let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Label, ui.is_enabled(), text.text));
        text.paint_layout(ui, layout, rect.min);
        response
    }
}
