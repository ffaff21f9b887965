//! Where windows and their title bars go.
//!
//! The compositor uses the same code for an activity that has sent no layers, so the screen does
//! not jump when one begins to draw, and both sides agree on what a tap has hit.

use std::sync::{Arc, Mutex};

use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo};
use bindery_proto::host::truncate;
use bindery_proto::view::Layer;
use bindery_proto::view::layer::TitleBar;

use super::{Rect, WindowStyle};
use crate::res::{Resources, StyleId, Theme};
use crate::{ActivityThread, LoadedApk};

// In dp.
const TITLE_HEIGHT: f32 = 56.0;
const TEXT_SIZE: f32 = 18.0;
const FLOATING_MARGIN: f32 = 16.0;
pub(super) const FLOATING_CONTENT_SIZE: (f32, f32) = (440.0, 220.0);

/// The screen, and the size of a dp and of text on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Metrics {
    pub(super) screen: Rect,
    unit: f32,
    text_size: f32,
    right_to_left: bool,
}

impl Metrics {
    pub(super) fn new(screen: Rect, configuration: &Configuration) -> Self {
        let unit = (configuration.density as f32 / 160.0).clamp(0.25, Layer::MAX_UNIT);
        let text_size = TEXT_SIZE * unit * configuration.font_scale;
        let text_size = if text_size.is_nan() { TEXT_SIZE } else { text_size };
        let text_size = text_size.clamp(1.0, Layer::MAX_TEXT_SIZE);
        Self { screen, unit, text_size, right_to_left: configuration.is_right_to_left() }
    }

    #[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
    pub(super) fn pixels(&self, dp: f32) -> i32 {
        (dp * self.unit).round() as i32
    }

    /// The height of a bar or row of `dp`, or more if its text needs that.
    pub(super) fn line_height(&self, dp: f32) -> i32 {
        self.pixels(dp.max(1.8 * self.text_size / self.unit))
    }

    /// A window with no title bar and no content.
    #[expect(clippy::cast_possible_truncation, reason = "the amount is from 0 to 1")]
    pub(super) fn layer(&self, frame: Rect, style: &WindowStyle) -> Layer {
        Layer {
            frame,
            background: style.background.cast_signed(),
            foreground: style.foreground.cast_signed(),
            dim: (style.dim * 255.0).round() as i32,
            floating: style.is_floating,
            unit: self.unit,
            text_size: self.text_size,
            right_to_left: self.right_to_left,
            ..Layer::default()
        }
    }

    /// An activity's or a dialog's window. `content_size` is in dp, and counts if it floats.
    pub(super) fn window(
        &self,
        style: &WindowStyle,
        title: &str,
        content_size: (f32, f32),
    ) -> Layer {
        let full_bar = self.line_height(TITLE_HEIGHT).min(self.screen.height() / 3);
        let bar = if style.has_title { full_bar } else { 0 };
        let frame = if style.is_floating { self.centre(content_size, bar) } else { self.screen };
        let title_bar = style.has_title.then(|| TitleBar {
            height: bar.min(frame.height()),
            background: style.title_background.cast_signed(),
            foreground: style.title_foreground.cast_signed(),
            text: shorten(title),
            ..TitleBar::default()
        });
        Layer { title_bar, ..self.layer(frame, style) }
    }

    fn centre(&self, (width, height): (f32, f32), bar: i32) -> Rect {
        let fit = |wanted: i32, room: i32| {
            let margin = self.pixels(FLOATING_MARGIN).min(room / 8);
            wanted.min(room - 2 * margin).max(1)
        };
        let width = fit(self.pixels(width), self.screen.width());
        let height = fit(self.pixels(height).saturating_add(bar), self.screen.height());
        let (left, top) = ((self.screen.width() - width) / 2, (self.screen.height() - height) / 2);
        Rect::of_size(width, height).offset(left, top)
    }
}

/// As much of a text as a layer takes.
pub(super) fn shorten(text: &str) -> String {
    truncate(text, Layer::MAX_TEXT_BYTES as usize).to_owned()
}

/// An activity's title until it sets another: its label, or else the name of its class.
pub(crate) fn title_of_manifest(resources: &Resources, info: &ActivityInfo) -> String {
    let class = info.target_activity.as_deref().unwrap_or(info.component.name.class());
    let label = info.component.label.as_deref().unwrap_or(class);
    // A stand-in has its manifest's references and none of the resources.
    resources.resolve_text(label).unwrap_or_else(|_| label.to_owned())
}

/// For the daemon: the window of an activity that has sent no layers, in a room whose corner is at
/// 0, 0. It reads the package's resources, and keeps none of them.
pub fn layer_of_manifest(
    system: &Arc<ActivityThread>,
    application: &ApplicationInfo,
    info: &ActivityInfo,
    configuration: &Configuration,
    room: Rect,
) -> Layer {
    let fixed = Arc::new(Mutex::new(Some(configuration.clone())));
    let resources = Resources::new(system.clone(), LoadedApk::new(application, false), fixed);
    let title = title_of_manifest(&resources, info);
    let mut theme = Theme::new(resources);
    if let Some(style) = info.theme.as_deref().and_then(StyleId::parse) {
        theme = theme.with_style(style);
    }
    let style = WindowStyle::of(&theme, info.translucent);
    let metrics = Metrics::new(room, configuration);
    metrics.window(&style, &title, FLOATING_CONTENT_SIZE)
}
