//! The app of the `screen` regime. It is an executable of its own, so that the other regimes
//! measure an app that has no view.

use bindery_app::prelude::*;
use bindery_app::view::{MotionAction, Rect};

/// What a tap repaints, unless the intent asks for all.
const BUTTON: Rect = Rect::new(540, 280, 740, 360);

#[derive(Default)]
struct Main {
    taps: u32,
    repaints_all: bool,
}

/// Shows the number of taps as a colour.
struct Counter;

impl View<Main> for Counter {
    fn draw(
        &mut self,
        main: &mut Main,
        _: &mut ActivityContext<Main>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        let color = 0xff00_0000 | main.taps;
        if main.repaints_all {
            canvas.fill(color);
        } else {
            canvas.fill_rect(BUTTON, color);
        }
        Ok(())
    }
}

impl Activity for Main {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        self.repaints_all = cx.intent().get_extra("repaints-all") == Some(true);
        cx.window().set_content_view(Counter);
        Ok(())
    }

    fn on_touch_event(
        &mut self,
        cx: &mut ActivityContext<Self>,
        event: &MotionEvent,
    ) -> Result<bool> {
        if event.action == MotionAction::UP {
            self.taps += 1;
            cx.window().invalidate();
        }
        Ok(true)
    }
}

fn main() -> ExitCode {
    App::new().activity::<Main>(".Main").run()
}
