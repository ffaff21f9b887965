//! What a stand-in activity shows. Nothing is drawn, allocated or asked until somebody watches.

use std::io::Write;

use bindery_app::prelude::*;
use bindery_app::view::{Canvas, View};
use bindery_ui::egui::{Label, RichText};
use bindery_ui::{Badge, EguiView, Ui, Widgets};

const MAX_TYPED_BYTES: usize = 1_024;

#[derive(Default)]
pub(super) struct Screen {
    is_resumed: bool,
    /// Known from the first draw on.
    task: Option<i32>,
    /// The end of what it has been typed.
    typed: String,
}

impl Screen {
    /// `screen` finds it in its activity.
    pub(super) fn attach<A: Activity>(cx: &ActivityContext<A>, screen: fn(&mut A) -> &mut Self) {
        cx.window().set_draws_only_when_watched(true);
        cx.window().set_content_view(Untouchable(EguiView::new(move |activity, cx, ui| {
            screen(activity).show(cx, ui);
            Ok(())
        })));
    }

    pub(super) fn set_resumed<A: Activity>(&mut self, cx: &ActivityContext<A>, is_resumed: bool) {
        self.is_resumed = is_resumed;
        // It may have moved to another task meanwhile.
        if self.task.take().is_some() {
            cx.window().invalidate();
        }
    }

    pub(super) fn edit<A: Activity>(
        &mut self,
        cx: &ActivityContext<A>,
        edit: impl FnOnce(&mut String),
    ) {
        edit(&mut self.typed);
        let excess = self.typed.len().saturating_sub(MAX_TYPED_BYTES);
        self.typed.drain(..self.typed.ceil_char_boundary(excess));
        cx.window().invalidate();
    }

    fn show<A: Activity>(&mut self, cx: &ActivityContext<A>, ui: &mut Ui) {
        // The system forgets an activity a moment before its instance ends.
        let task = *self.task.get_or_insert_with(|| cx.task_id().unwrap_or(-1));
        let name = cx.component_name();
        let class = name.class().rsplit('.').next().unwrap_or_default();
        let facts = [
            format!("Task {task}"),
            format!("Process {}, pid {}", cx.process_name(), std::process::id()),
            if self.is_resumed { "Resumed" } else { "Paused" }.to_owned(),
        ];
        ui.page(|ui| {
            // First, so that a keyboard leaves it in sight.
            if !self.typed.is_empty() {
                ui.card(|ui| ui.heading(&self.typed));
            }
            ui.card(|ui| {
                ui.horizontal(|ui| {
                    ui.add(Badge::new(class));
                    ui.add(Label::new(RichText::new(class).heading()).truncate());
                });
                ui.spacing_mut().item_spacing.y = 4.0;
                ui.weak(format!("Stands in for {}", name.short()));
                facts.into_iter().for_each(|fact| _ = ui.label(fact));
            });
        });
    }
}

/// Leaves all input to the activity, whose callbacks must not depend on whether anybody watches.
struct Untouchable<A>(EguiView<A>);

impl<A: Activity> View<A> for Untouchable<A> {
    fn draw(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        self.0.draw(activity, cx, canvas)
    }

    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        self.0.dump(out)
    }
}
