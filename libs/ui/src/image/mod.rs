//! Widgets that show an app's images. An app that uses none of them links no decoder.

mod app_icon;
mod cache;

use bindery_app::res::FileId;
use bindery_app::{Context, Result};
use bindery_image::{Drawable, Limits};
use egui::{Color32, Id, Rect, Response, Sense, Stroke, StrokeKind, Ui, Vec2, Widget};
use egui::{WidgetInfo, WidgetType};

pub use self::app_icon::AppIcon;
use self::cache::Cache;
use crate::Widgets;
use crate::look::FINGER;

/// In dp: that of an icon, and of what has no size of its own.
const ICON_SIZE: Vec2 = Vec2::splat(24.0);

/// A drawable or an asset: PNG, JPEG, WebP, a vector drawable and the like.
///
/// It is decoded when it first comes into sight, and the view keeps its pixels. One that cannot be
/// read is an empty frame, and the log says why.
#[derive(Clone, Copy, Debug)]
#[must_use = "give it to `ui.add`"]
pub struct Image<'a> {
    cx: &'a (dyn Context + 'static),
    source: Source<'a>,
    size: Option<Vec2>,
    tint: Option<Color32>,
    name: &'a str,
    limits: Limits,
}

#[derive(Clone, Copy, Debug, Hash)]
enum Source<'a> {
    Resource(FileId<'a>),
    Asset(&'a str),
}

impl<'a> Image<'a> {
    /// A resource such as `R::drawable::logo`. It has its own size, or less if that is too wide.
    pub fn new(cx: &'a dyn Context, id: FileId<'a>) -> Self {
        Self::of(cx, Source::Resource(id))
    }

    /// The same for a file of `assets/`, whose own size is in the screen's pixels.
    pub fn asset(cx: &'a dyn Context, path: &'a str) -> Self {
        Self::of(cx, Source::Asset(path))
    }

    fn of(cx: &'a dyn Context, source: Source<'a>) -> Self {
        Self { cx, source, size: None, tint: None, name: "", limits: Limits::DEFAULT }
    }

    /// Takes this much room, in dp. The image keeps its proportions, and is as large as fits.
    pub fn size(self, width: f32, height: f32) -> Self {
        Self { size: Some(Vec2::new(width, height)), ..self }
    }

    /// Keeps only its shape, in this colour.
    pub fn tint(self, color: Color32) -> Self {
        Self { tint: Some(color), ..self }
    }

    /// What `dumpsys view` and tests call it.
    pub fn name(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    /// In place of [`Limits::DEFAULT`].
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    fn load(&self) -> Result<Drawable> {
        match self.source {
            Source::Resource(id) => Drawable::load(self.cx, id, self.limits),
            Source::Asset(path) => Drawable::asset(self.cx, path, self.limits),
        }
    }

    fn id(&self) -> Id {
        let package = &self.cx.application_info().code_dir;
        cache::id(self.cx, (package, self.cx.theme().name(), self.source, self.limits))
    }

    fn own_size(&self, ui: &Ui) -> Vec2 {
        let pixels = Cache::of(ui).size(ui, self.id(), || self.load());
        let size = pixels.map_or(ICON_SIZE, |pixels| pixels / ui.pixels_per_point());
        size * (ui.available_width().max(1.0) / size.x).min(1.0)
    }

    fn paint(&self, ui: &Ui, rect: Rect) {
        if ui.is_rect_visible(rect)
            && !Cache::of(ui).paint(ui, rect, self.id(), self.tint, || self.load())
        {
            let stroke = Stroke::new(1.0, ui.palette().outline);
            ui.painter().rect_stroke(rect, 0, stroke, StrokeKind::Inside);
        }
    }
}

impl Widget for Image<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let size = self.size.unwrap_or_else(|| self.own_size(ui));
        let (rect, response) = ui.allocate_exact_size(size, Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Image, ui.is_enabled(), self.name));
        self.paint(ui, rect);
        response
    }
}

/// A round button that shows an icon of 24 dp, in the colour of text.
#[derive(Clone, Copy, Debug)]
#[must_use = "give it to `ui.add`"]
pub struct IconButton<'a>(Image<'a>);

impl<'a> IconButton<'a> {
    /// `name` says what it does, such as "Delete". Tests tap it by that.
    pub fn new(cx: &'a dyn Context, icon: FileId<'a>, name: &'a str) -> Self {
        Self(Image::new(cx, icon).name(name))
    }

    /// Another colour for the icon.
    pub fn tint(self, color: Color32) -> Self {
        Self(self.0.tint(color))
    }
}

impl Widget for IconButton<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let (Self(icon), palette) = (self, ui.palette());
        let (rect, response) = ui.allocate_exact_size(Vec2::splat(FINGER), Sense::click());
        response
            .widget_info(|| WidgetInfo::labeled(WidgetType::Button, ui.is_enabled(), icon.name));
        if response.is_pointer_button_down_on() || response.has_focus() {
            ui.painter().circle_filled(rect.center(), FINGER / 2.0, palette.tint);
        }
        let icon = icon.tint(icon.tint.unwrap_or(palette.text));
        icon.paint(ui, Rect::from_center_size(rect.center(), ICON_SIZE));
        response
    }
}
