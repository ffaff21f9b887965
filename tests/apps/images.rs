//! An app that shows images. It is apart from the other test apps, which link no widgets.

use bindery_app::prelude::*;
use bindery_app::res::FileId;
use bindery_image::{Drawable, Limits};
use bindery_ui::{EguiView, IconButton, Image, Ui, Widgets};

const fn drawable(name: &str) -> FileId<'_> {
    FileId::of_type("drawable", name)
}

#[derive(Default)]
struct Gallery;

impl Activity for Gallery {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }
}

impl Gallery {
    fn show(&mut self, cx: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        let cx = cx.as_context();
        let button = ui.page(|ui| {
            let row = ui.horizontal(|ui| {
                ui.add(Image::new(cx, drawable("dot")).name("Dot"));
                ui.add(Image::new(cx, drawable("square")).size(30.0, 20.0).name("Square"));
                ui.add(Image::asset(cx, "stripes.png").name("Stripes"));
                ui.add(Image::new(cx, drawable("huge")));
                ui.add(IconButton::new(cx, drawable("square"), "Ring"))
            });
            row.inner
        });
        if button.clicked() {
            let notifications = cx.notification_manager()?;
            let channel = NotificationChannel::new("bell", "Bell", Importance::DEFAULT);
            notifications.create_notification_channel(&channel)?;
            notifications.notify(1, &Notification::new("bell", "Plain"))?;
            notifications
                .notify(2, &Notification::new("bell", "Own").small_icon(drawable("square")))?;
        }
        Ok(())
    }
}

/// Has an image hang over the left edge of a view of its own.
#[derive(Default)]
struct Plain;

impl Activity for Plain {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(Plain);
        Ok(())
    }
}

impl View<Plain> for Plain {
    fn draw(
        &mut self,
        _: &mut Plain,
        cx: &mut ActivityContext<Plain>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        let dot = Drawable::load(cx.as_context(), drawable("dot"), Limits::DEFAULT)?;
        dot.render(10, 10)?.draw(canvas, -4, 20);
        dot.render(10, 10)?.draw(canvas, 9000, -9000);
        Ok(())
    }
}

fn main() -> ExitCode {
    App::new().activity::<Gallery>(".Gallery").activity::<Plain>(".Plain").run()
}
