//! The colours of a screen, all derived from three of its theme's.

use bindery_app::view::WindowStyle;
use egui::{Color32, Context, Id};

/// What a translucent window's surfaces are derived from.
const BACKGROUND_BY_DAY: Color32 = Color32::from_rgb(0xf1, 0xf3, 0xf9);
const BACKGROUND_BY_NIGHT: Color32 = Color32::from_rgb(0x12, 0x14, 0x18);
const ERROR_BY_DAY: Color32 = Color32::from_rgb(0xb9, 0x28, 0x22);
const ERROR_BY_NIGHT: Color32 = Color32::from_rgb(0xff, 0xa9, 0xa0);

/// The colours that the widgets use. [`Widgets::palette`](crate::Widgets::palette) gives them to
/// code that paints by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Palette {
    /// Whether light text stands on a dark background.
    pub is_dark: bool,
    /// The theme's `colorBackground`.
    pub background: Color32,
    /// Of cards, text fields and dialogs.
    pub surface: Color32,
    /// The theme's `textColorPrimary`.
    pub text: Color32,
    /// Of hints and subtitles.
    pub secondary_text: Color32,
    /// Of dividers and borders.
    pub outline: Color32,
    /// The theme's `colorAccent`.
    pub accent: Color32,
    /// Of text on the accent.
    pub on_accent: Color32,
    /// A hint of the accent, behind plain buttons and selected text.
    pub tint: Color32,
    /// A red that reads well on the background.
    pub error: Color32,
}

impl Palette {
    pub(crate) fn of(style: &WindowStyle) -> Self {
        let background = match unpack(style.background) {
            opaque if opaque.is_opaque() => opaque,
            _ if style.is_light => BACKGROUND_BY_DAY,
            _ => BACKGROUND_BY_NIGHT,
        };
        Self::new(background, unpack(style.foreground), unpack(style.accent))
    }

    pub(crate) fn new(background: Color32, text: Color32, accent: Color32) -> Self {
        let is_dark = is_dark(background);
        // A surface is lighter than what it lies on, unless nothing can be.
        let surface = match background {
            _ if is_dark => background.lerp_to_gamma(text.lerp_to_gamma(accent, 0.4), 0.1),
            _ if background.intensity() > 0.985 => background.lerp_to_gamma(accent, 0.06),
            _ => Color32::WHITE,
        };
        Self {
            is_dark,
            background,
            surface,
            text,
            secondary_text: text.lerp_to_gamma(background, 0.34),
            outline: surface.lerp_to_gamma(text, 0.13),
            accent,
            on_accent: readable_on(accent),
            tint: surface.lerp_to_gamma(accent, 0.17),
            error: if is_dark { ERROR_BY_NIGHT } else { ERROR_BY_DAY },
        }
    }

    pub(crate) fn store(self, egui: &Context) {
        egui.data_mut(|data| data.insert_temp(Id::NULL, self));
    }

    pub(crate) fn load(egui: &Context) -> Self {
        let stored = egui.data(|data| data.get_temp(Id::NULL));
        stored.unwrap_or_else(|| Self::new(Color32::BLACK, Color32::WHITE, Color32::LIGHT_BLUE))
    }
}

pub(crate) fn unpack(premultiplied: u32) -> Color32 {
    let [alpha, red, green, blue] = premultiplied.to_be_bytes();
    Color32::from_rgba_premultiplied(red, green, blue, alpha)
}

fn is_dark(color: Color32) -> bool {
    color.intensity() < 0.55
}

fn readable_on(color: Color32) -> Color32 {
    if is_dark(color) { Color32::WHITE } else { color.lerp_to_gamma(Color32::BLACK, 0.86) }
}
