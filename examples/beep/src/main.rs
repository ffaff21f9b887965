//! A button that beeps, once the app has been allowed to play sound.

mod sound;

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui, Widgets};

fn main() -> ExitCode {
    App::new().activity::<Main>(".Main").run()
}

#[derive(Default)]
struct Main {
    outcome: String,
}

impl Activity for Main {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_request_permissions_result(
        &mut self,
        cx: &mut ActivityContext<Self>,
        _: i32,
        _: &[String],
        granted: &[bool],
    ) -> Result<()> {
        if granted != [true] {
            self.tell(cx, "Not allowed".to_owned());
            return Ok(());
        }
        let devices = cx.device_manager()?;
        cx.spawn(
            move || sound::beep(&devices),
            |this, cx, played| match played {
                Ok(()) => this.tell(cx, "Played".to_owned()),
                Err(error) => this.tell(cx, format!("{error:#}")),
            },
        )
    }
}

impl Main {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        ui.page(|ui| {
            // With the permission held, the answer comes at once.
            if ui.primary_button("Play a beep").clicked() {
                cx.request_permissions(&[sound::PERMISSION], 0)?;
            }
            ui.label(&self.outcome);
            Ok(())
        })
    }

    fn tell(&mut self, cx: &ActivityContext<Self>, outcome: String) {
        self.outcome = outcome;
        cx.window().invalidate();
    }
}
