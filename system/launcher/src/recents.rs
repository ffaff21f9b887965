//! The tasks that the user can go back to, or close.

use bindery_app::prelude::*;
use bindery_app::res::StringId;
use bindery_ui::{AppIcon, ListItem, Ui, Widgets};

use crate::labels;

const MAX_TASKS: usize = 20;

/// The latest first.
#[derive(Default)]
pub(crate) struct Recents(Vec<Task>);

struct Task {
    id: i32,
    app: String,
    icon: AppIcon,
    /// What is on top of it, or else whose that is.
    screen: String,
}

impl Recents {
    pub(crate) fn load(cx: &dyn Context) -> Result<Self> {
        let tasks = cx.activity_task_manager()?.recent_tasks(MAX_TASKS)?.into_iter().map(|task| {
            let app = labels::of_activity(cx, &task.base_activity);
            let top = labels::of_activity(cx, &task.top_activity);
            let screen = if top == app { task.top_activity.package().to_owned() } else { top };
            let icon = labels::icon_of_activity(cx, &task.base_activity, &app);
            Task { id: task.task_id, app, icon, screen }
        });
        Ok(Self(tasks.collect()))
    }

    pub(crate) fn show(&mut self, cx: &dyn Context, ui: &mut Ui) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        ui.section(&cx.string(StringId::new("recent"))?);
        let close = cx.string(StringId::new("close"))?;
        let (mut opened, mut closed) = (None, None);
        ui.list(|ui| {
            for task in &self.0 {
                let item = ListItem::new(&task.app).subtitle(&task.screen);
                let row = item.show_with_icon(ui, task.icon.widget(cx, 40.0), |ui| {
                    if ui.text_button(&close).clicked() {
                        closed = Some(task.id);
                    }
                });
                if row.clicked() {
                    opened = Some(task.id);
                }
            }
        });

        let is_gone = match (closed, opened) {
            (Some(id), _) => cx.activity_task_manager()?.remove_task(id).map(|_| true)?,
            (_, Some(id)) => !cx.activity_task_manager()?.move_task_to_front(id)?,
            _ => false,
        };
        if is_gone {
            *self = Self::load(cx)?;
        }
        Ok(())
    }
}
