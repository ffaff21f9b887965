//! The grid of installed apps.

use bindery_app::prelude::*;
use bindery_app::proto::content::pm::ComponentInfo;
use bindery_app::res::StringId;
use bindery_ui::egui::{Align, Layout, Response, Sense, TextStyle, UiBuilder, vec2};
use bindery_ui::{AppIcon, Text, Ui, Widgets};

use crate::labels;

/// In dp.
const MIN_TILE_WIDTH: f32 = 108.0;
const ICON: f32 = 64.0;
const PADDING: f32 = 12.0;

/// The activities that ask to be in a launcher, by label.
#[derive(Default)]
pub(crate) struct Apps(Vec<App>);

struct App {
    label: String,
    icon: AppIcon,
    name: ComponentName,
}

impl Apps {
    pub(crate) fn load(cx: &dyn Context) -> Result<Self> {
        let found = cx.package_manager()?.query_intent_activities(&main_intent())?;
        let found = found.into_iter().map(|found| found.component).filter(|it| it.exported);
        let describe = |info: ComponentInfo| {
            let label = labels::of_component(cx, &info);
            let icon = AppIcon::new(cx, info.name.package(), info.icon.as_deref(), &label);
            App { label, icon, name: info.name }
        };
        let mut apps: Vec<_> = found.map(describe).collect();
        apps.sort_by_cached_key(|app| (app.label.to_lowercase(), app.name.to_string()));
        Ok(Self(apps))
    }

    pub(crate) fn show(&self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        if self.0.is_empty() {
            return ui.card(|ui| {
                ui.text(&cx.string(StringId::new("no_apps"))?);
                ui.add(Text::new(&cx.string(StringId::new("how_to_install"))?).weak());
                Ok(())
            });
        }
        let Some(name) = ui.list(|ui| self.show_grid(cx, ui)) else { return Ok(()) };
        let flags = IntentFlags::ACTIVITY_NEW_TASK | IntentFlags::ACTIVITY_RESET_TASK_IF_NEEDED;
        cx.start_activity(&main_intent().class(name.clone()).flags(flags))
    }

    /// Gives the one that was tapped.
    fn show_grid(&self, cx: &dyn Context, ui: &mut Ui) -> Option<&ComponentName> {
        let room = ui.available_width().max(1.0);
        let columns = (2..=12_u8).rfind(|&it| f32::from(it) * MIN_TILE_WIDTH <= room).unwrap_or(1);
        let width = (room / f32::from(columns)).floor();
        ui.spacing_mut().item_spacing.x = 0.0;
        let mut tapped = None;
        for row in self.0.chunks(columns.into()) {
            ui.horizontal(|ui| {
                for app in row {
                    if tile(cx, ui, app, width).clicked() {
                        tapped = Some(&app.name);
                    }
                }
            });
        }
        tapped
    }
}

fn main_intent() -> Intent {
    Intent::new().action(Intent::ACTION_MAIN).category(Intent::CATEGORY_LAUNCHER)
}

fn tile(cx: &dyn Context, ui: &mut Ui, app: &App, width: f32) -> Response {
    let height = ICON + ui.text_style_height(&TextStyle::Body).round() + 3.5 * PADDING;
    let (rect, response) = ui.allocate_exact_size(vec2(width, height), Sense::click());
    if response.is_pointer_button_down_on() || response.has_focus() {
        ui.painter().rect_filled(rect, 14, ui.palette().tint);
    }
    let inside = rect.shrink2(vec2(4.0, 1.25 * PADDING));
    let mut ui =
        ui.new_child(UiBuilder::new().max_rect(inside).layout(Layout::top_down(Align::Center)));
    if ui.is_rect_visible(rect) {
        ui.spacing_mut().item_spacing.y = PADDING;
        ui.add(app.icon.widget(cx, ICON));
        ui.add(Text::new(&app.label).max_lines(1));
    }
    response
}
