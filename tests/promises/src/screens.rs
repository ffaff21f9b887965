//! An activity that draws pixels, and one that has widgets and a menu.

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui};
use witness::{TOUCHED, UNTOUCHED};

#[derive(Default)]
pub(crate) struct Paint {
    is_touched: bool,
}

struct Fill;

impl View<Paint> for Fill {
    fn draw(
        &mut self,
        paint: &mut Paint,
        _: &mut ActivityContext<Paint>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        canvas.fill(if paint.is_touched { TOUCHED } else { UNTOUCHED });
        Ok(())
    }
}

impl Activity for Paint {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(Fill);
        Ok(())
    }

    fn on_touch_event(&mut self, cx: &mut ActivityContext<Self>, _: &MotionEvent) -> Result<bool> {
        self.is_touched = true;
        cx.window().invalidate();
        Ok(true)
    }
}

#[derive(Default)]
pub(crate) struct Counter {
    taps: i32,
}

impl Counter {
    fn show(&mut self, _: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        if ui.button(format!("Tapped {} times", self.taps)).clicked() {
            self.taps += 1;
        }
        Ok(())
    }
}

impl Activity for Counter {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, saved: Option<&Bundle>) -> Result<()> {
        self.taps = saved.and_then(|saved| saved.get("taps")).unwrap_or_default();
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_save_instance_state(
        &mut self,
        _: &mut ActivityContext<Self>,
        state: &mut Bundle,
    ) -> Result<()> {
        state.put("taps", self.taps);
        Ok(())
    }

    fn on_create_options_menu(
        &mut self,
        _: &mut ActivityContext<Self>,
        menu: &mut Menu,
    ) -> Result<()> {
        menu.add(1, "About");
        Ok(())
    }
}
