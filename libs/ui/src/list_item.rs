//! A row of a list, and the lettered badge that stands for an icon.

use bindery_text::boundaries::graphemes;
use egui::{
    Align2, Color32, Rect, Response, Sense, TextStyle, Ui, UiBuilder, Vec2, Widget, WidgetInfo,
    WidgetType, vec2,
};

use crate::look::{CARD_RADIUS, FINGER};
use crate::{Text, Widgets, shorten};

const PADDING: Vec2 = vec2(12.0, 12.0);
const LINE_GAP: f32 = 3.0;

/// White reads well on each.
const BADGE_COLORS: [Color32; 8] = [
    Color32::from_rgb(0x3f, 0x6a, 0xe0),
    Color32::from_rgb(0x0e, 0x8a, 0x7d),
    Color32::from_rgb(0xd9, 0x6c, 0x10),
    Color32::from_rgb(0x8a, 0x4f, 0xd6),
    Color32::from_rgb(0xd6, 0x40, 0x5c),
    Color32::from_rgb(0x35, 0x8f, 0x44),
    Color32::from_rgb(0x12, 0x84, 0xb8),
    Color32::from_rgb(0xb8, 0x44, 0x9c),
];

/// A rounded square with a name's first letter, in a colour that the name decides.
#[derive(Clone, Copy, Debug)]
#[must_use = "give it to `ui.add`"]
pub struct Badge<'a> {
    name: &'a str,
    size: f32,
}

impl<'a> Badge<'a> {
    /// One of 40 dp.
    pub fn new(name: &'a str) -> Self {
        Self { name, size: 40.0 }
    }

    /// The length of its sides, in dp.
    pub fn size(self, size: f32) -> Self {
        Self { size, ..self }
    }
}

impl Widget for Badge<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let (rect, response) = ui.allocate_exact_size(Vec2::splat(self.size), Sense::hover());
        let hash = self.name.bytes().fold(0_u32, |hash, it| hash.wrapping_mul(31) ^ u32::from(it));
        let color = BADGE_COLORS[(hash % 251) as usize % BADGE_COLORS.len()];
        let start = shorten(self.name.trim_start_matches(|it: char| !it.is_alphanumeric()), 16);
        let initial = graphemes(&start).next().map_or("?", |range| &start[range]).to_uppercase();
        ui.painter().rect_filled(rect, self.size * 0.3, color);
        let text = Text::new(&initial).size(self.size * 0.5).color(Color32::WHITE);
        text.paint(ui, rect.center(), Align2::CENTER_CENTER, f32::INFINITY);
        response
    }
}

/// A row that can be tapped. Each of its texts takes one line, and is cut short to fit.
#[derive(Clone, Copy, Debug)]
#[must_use = "give it to `ui.add`"]
pub struct ListItem<'a> {
    title: &'a str,
    subtitle: &'a str,
    badge: Option<&'a str>,
}

impl<'a> ListItem<'a> {
    /// A row with only a title.
    pub fn new(title: &'a str) -> Self {
        Self { title, subtitle: "", badge: None }
    }

    /// A second, fainter line, unless it is empty.
    pub fn subtitle(self, subtitle: &'a str) -> Self {
        Self { subtitle, ..self }
    }

    /// A [`Badge`] for this name, in front.
    pub fn badge(self, name: &'a str) -> Self {
        Self { badge: Some(name), ..self }
    }

    /// Shows it with whatever `actions` adds from its end inwards. A tap on one of
    /// those is no tap on the row.
    pub fn show_with(self, ui: &mut Ui, actions: impl FnOnce(&mut Ui)) -> Response {
        self.show_parts(ui, self.badge.map(Badge::new), actions)
    }

    /// The same with a widget of up to 40 dp in the badge's place, such as an image.
    pub fn show_with_icon(
        self,
        ui: &mut Ui,
        icon: impl Widget,
        actions: impl FnOnce(&mut Ui),
    ) -> Response {
        self.show_parts(ui, Some(icon), actions)
    }

    fn show_parts(
        self,
        ui: &mut Ui,
        icon: Option<impl Widget>,
        actions: impl FnOnce(&mut Ui),
    ) -> Response {
        let mut text_height = ui.text_style_height(&TextStyle::Body);
        if !self.subtitle.is_empty() {
            text_height += LINE_GAP + ui.text_style_height(&TextStyle::Small);
        }
        let height = (text_height + 2.0 * PADDING.y).max(FINGER + 8.0).round();
        let size = vec2(ui.available_width().max(0.0), height);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| {
            WidgetInfo::labeled(WidgetType::Button, ui.is_enabled(), one_line(self.title))
        });
        // A long list costs little for the rows that are out of sight.
        if !ui.is_rect_visible(rect) {
            // The child below takes an id, and those of the next rows must not depend on scrolling.
            ui.skip_ahead_auto_ids(1);
            return response;
        }
        if response.is_pointer_button_down_on() || response.has_focus() {
            ui.painter().rect_filled(rect, CARD_RADIUS - 4, ui.palette().tint);
        }

        let inside = rect.shrink2(vec2(PADDING.x, 0.0));
        let builder = UiBuilder::new().id_salt(response.id).max_rect(inside);
        let mut row = ui.new_child(builder.layout(ui.row_from_end()));
        actions(&mut row);
        row.with_layout(ui.row_from_start(), |ui| {
            if let Some(icon) = icon {
                ui.add(icon);
            }
            let space = ui.available_rect_before_wrap();
            self.show_texts(
                ui,
                Rect::from_center_size(space.center(), vec2(space.width(), text_height)),
            );
        });
        response
    }

    fn show_texts(self, ui: &mut Ui, rect: Rect) {
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(ui.column_at_start()));
        ui.spacing_mut().item_spacing.y = LINE_GAP;
        ui.add(Text::new(&one_line(self.title)).max_lines(1));
        if !self.subtitle.is_empty() {
            ui.add(Text::new(&one_line(self.subtitle)).small().weak().max_lines(1));
        }
    }
}

impl Widget for ListItem<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        self.show_with(ui, |_| {})
    }
}

/// No more than any screen's line holds, since a text may be another app's and of any length.
fn one_line(text: &str) -> String {
    shorten(text.trim_start(), 300)
}
