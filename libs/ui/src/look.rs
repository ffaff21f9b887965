//! egui's style, made for fingers and for a screen that rests.
//!
//! Nothing in it moves by itself: the text cursor does not blink and nothing fades, since each
//! frame of that would wake the app and the compositor.

use bindery_app::view::WindowStyle;
use egui::epaint::{AlphaFromCoverage, Shadow};
use egui::style::{ScrollAnimation, ScrollStyle, WidgetVisuals};
use egui::{Color32, CornerRadius, FontId, Margin, Stroke, Style, TextStyle, Theme, Visuals, vec2};

use crate::palette::{Palette, unpack};

/// In dp: the least that a finger hits reliably.
pub(crate) const FINGER: f32 = 48.0;
/// In dp: between the screen's edge and the content, and inside a card.
pub(crate) const GUTTER: i8 = 16;
pub(crate) const CARD_RADIUS: u8 = 18;

/// Beyond these, glyphs would not fit into the atlas or would have no pixels.
const FONT_SCALES: (f32, f32) = (0.25, 4.0);

/// All that the style depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Look {
    pub(crate) palette: Palette,
    pub(crate) font_scale: f32,
    /// The window's, which may be translucent.
    pub(crate) background: Color32,
}

impl Look {
    pub(crate) fn new(style: &WindowStyle, font_scale: f32) -> Self {
        Self {
            palette: Palette::of(style),
            font_scale: font_scale.clamp(FONT_SCALES.0, FONT_SCALES.1),
            background: unpack(style.background),
        }
    }

    pub(crate) fn apply(&self, egui: &egui::Context) {
        self.palette.store(egui);
        let theme = Theme::from_dark_mode(self.palette.is_dark);
        egui.set_theme(theme);
        egui.set_style_of(theme, self.style());
        egui.options_mut(|options| {
            options.zoom_with_keyboard = false;
            options.input_options.max_click_dist = crate::touch::SLOP;
            // On a busy device a tap's two halves can be far apart.
            options.input_options.max_click_duration = f64::INFINITY;
        });
    }

    fn style(&self) -> Style {
        let mut style = Style { visuals: visuals(&self.palette), ..Style::default() };
        let sans = |size: f32| FontId::proportional(size * self.font_scale);
        style.text_styles = [
            (TextStyle::Small, sans(14.0)),
            (TextStyle::Body, sans(17.0)),
            (TextStyle::Button, sans(17.0)),
            (TextStyle::Heading, sans(28.0)),
            (TextStyle::Monospace, FontId::monospace(15.0 * self.font_scale)),
        ]
        .into();
        style.animation_time = 0.0;
        style.scroll_animation = ScrollAnimation::none();
        // A drag that begins on a label scrolls.
        style.interaction.selectable_labels = false;

        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(12.0, 12.0);
        spacing.button_padding = vec2(20.0, 8.0);
        spacing.interact_size = vec2(FINGER, FINGER);
        spacing.window_margin = Margin::same(GUTTER);
        spacing.menu_margin = Margin::same(8);
        spacing.icon_width = 24.0;
        spacing.icon_width_inner = 14.0;
        spacing.icon_spacing = 12.0;
        spacing.slider_width = 200.0;
        spacing.scroll = ScrollStyle { bar_width: 4.0, ..ScrollStyle::floating() };
        style
    }
}

fn visuals(palette: &Palette) -> Visuals {
    let mut visuals = if palette.is_dark { Visuals::dark() } else { Visuals::light() };
    // The embedded face is a light one. This gives it the weight of a regular one.
    visuals.text_alpha_from_coverage = AlphaFromCoverage::Gamma(0.62);
    visuals.weak_text_color = Some(palette.secondary_text);
    visuals.hyperlink_color = palette.accent;
    visuals.error_fg_color = palette.error;
    visuals.panel_fill = palette.background;
    visuals.faint_bg_color = palette.surface;
    visuals.extreme_bg_color = palette.surface;
    visuals.code_bg_color = palette.surface;
    visuals.selection.bg_fill = palette.surface.lerp_to_gamma(palette.accent, 0.35);
    visuals.selection.stroke = Stroke::new(2.0, palette.accent);
    visuals.text_cursor.stroke = Stroke::new(2.0, palette.accent);
    visuals.text_cursor.blink = false;
    visuals.slider_trailing_fill = true;
    visuals.clip_rect_margin = 0.0;
    visuals.window_fill = palette.surface;
    visuals.window_stroke = Stroke::new(1.0, palette.outline);
    visuals.window_corner_radius = CornerRadius::same(CARD_RADIUS);
    visuals.menu_corner_radius = CornerRadius::same(12);
    visuals.window_shadow = Shadow::NONE;
    visuals.popup_shadow = Shadow::NONE;

    let widget = |fill| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        // Without these, an empty check box would be a faint disc.
        bg_stroke: Stroke::new(1.0, palette.tint.lerp_to_gamma(palette.accent, 0.6)),
        corner_radius: CornerRadius::same(6),
        fg_stroke: Stroke::new(2.0, palette.text),
        expansion: 0.0,
    };
    let pressed = widget(palette.tint.lerp_to_gamma(palette.accent, 0.25));
    let widgets = &mut visuals.widgets;
    widgets.noninteractive = widget(palette.surface);
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, palette.outline);
    widgets.inactive = widget(palette.tint);
    widgets.hovered = widget(palette.tint);
    widgets.active = pressed;
    widgets.open = pressed;
    visuals
}
