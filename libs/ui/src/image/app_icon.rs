//! Another app's icon. Its files may be broken or huge, so they are read under low limits, a few in
//! each frame.

use std::time::{Duration, Instant};

use bindery_app::prelude::*;
use bindery_app::res::FileId;
use bindery_image::{Drawable, Limits};
use egui::{Color32, Id, Rect, Sense, Ui, UiBuilder, Vec2, Widget};

use super::cache::{self, Cache};
use crate::{Badge, Widgets};

/// Once a pass has spent this on icons, the rest wait for the next.
const TIME_IN_PASS: Duration = Duration::from_millis(25);
/// No file has a longer name.
const MAX_REFERENCE_BYTES: usize = 300;
/// In dp: what each kind is drawn for.
const LAUNCHER_SIDE: f32 = 48.0;
const SMALL_SIDE: f32 = 24.0;

/// The icon of an installed app or of its activity. If there is none, or it cannot be read, a
/// [`Badge`] takes its place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AppIcon {
    label: String,
    package: String,
    /// It differs after an update.
    code_dir: String,
    reference: Option<String>,
    /// A notification's, which goes before the other.
    small: Option<String>,
}

impl AppIcon {
    /// `icon` is that of a `ComponentInfo`, and `None` is the application's. `label` is for the badge.
    pub fn new(cx: &dyn Context, package: &str, icon: Option<&str>, label: &str) -> Self {
        let info = cx.package_manager().and_then(|packages| packages.application_info(package));
        let info = info.ok().flatten().unwrap_or_default();
        let reference = usable(icon.or(info.icon.as_deref()));
        let (label, package) = (label.to_owned(), package.to_owned());
        Self { label, package, code_dir: info.code_dir, reference, small: None }
    }

    pub(crate) fn with_small_icon(self, reference: Option<&str>) -> Self {
        Self { small: usable(reference), ..self }
    }

    /// A square of `side` dp, for `ui.add`.
    pub fn widget<'a>(&'a self, cx: &'a dyn Context, side: f32) -> impl Widget + 'a {
        move |ui: &mut Ui| {
            let (rect, response) = ui.allocate_exact_size(Vec2::splat(side), Sense::hover());
            let paint = |reference: &Option<String>, tint, made_for| {
                reference.as_ref().is_some_and(|it| self.paint(cx, ui, rect, it, tint, made_for))
            };
            let needs_badge = ui.is_rect_visible(rect)
                && !paint(&self.small, Some(ui.palette().text), SMALL_SIDE)
                && !paint(&self.reference, None, LAUNCHER_SIDE);
            // Always, so that the ids of later widgets do not depend on it.
            let mut inside = ui.new_child(UiBuilder::new().max_rect(rect));
            if needs_badge {
                inside.add(Badge::new(&self.label).size(side));
            }
            response
        }
    }

    /// False if it cannot be read.
    fn paint(
        &self,
        cx: &dyn Context,
        ui: &Ui,
        rect: Rect,
        reference: &str,
        tint: Option<Color32>,
        made_for: f32,
    ) -> bool {
        let (cache, id) = (Cache::of(ui), cache::id(cx, (&self.code_dir, reference)));
        if !cache.is_ready(ui, rect, id, tint) && !has_time(ui) {
            ui.ctx().request_repaint();
            return true;
        }
        let dp = rect.width() * ui.pixels_per_point() / made_for;
        cache.paint(ui, rect, id, tint, || {
            let with_package = |error| Error::IllegalArgument(format!("{}: {error}", self.package));
            self.load(cx, reference, dp).map_err(with_package)
        })
    }

    /// From the folder of the density at which it has the size that is wanted.
    #[expect(clippy::cast_possible_truncation, reason = "the cast saturates")]
    fn load(&self, cx: &dyn Context, reference: &str, dp: f32) -> Result<Drawable> {
        let not_one = || Error::IllegalArgument(format!("the icon {reference:?} is no reference"));
        let id = FileId::parse(reference).ok_or_else(not_one)?;
        let mut configuration = cx.resources().configuration();
        configuration.density = ((160.0 * dp).round() as i32).max(1);
        let owner = cx.create_package_context(&self.package, ContextFlags::empty())?;
        Drawable::load(&*owner.create_configuration_context(&configuration)?, id, Limits::ICON)
    }
}

fn usable(reference: Option<&str>) -> Option<String> {
    reference.filter(|it| it.len() <= MAX_REFERENCE_BYTES).map(str::to_owned)
}

/// The time counts from the first icon that a pass has to decode.
fn has_time(ui: &Ui) -> bool {
    let now = (ui.ctx().cumulative_pass_nr(), Instant::now());
    ui.data_mut(|data| {
        let first = data.get_temp_mut_or(Id::new("app icons"), now);
        if first.0 != now.0 {
            *first = now;
        }
        now.1 - first.1 < TIME_IN_PASS
    })
}
