//! A lazy list of as many rows as the intent says. It is a package of its own, so that nothing
//! else here builds the widgets.

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui, Widgets};

#[derive(Default)]
struct Main {
    titles: Vec<String>,
}

impl Activity for Main {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let rows: i32 = cx.intent().get_extra("rows").unwrap_or(0);
        self.titles = (1..=rows).map(|row| format!("Row {row}")).collect();
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }
}

impl Main {
    fn show(&mut self, _: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        ui.page(|ui| {
            ui.lazy_list(self.titles.len(), |ui, index| {
                ui.list_item(&self.titles[index], "A second line of text");
            });
        });
        Ok(())
    }
}

fn main() -> ExitCode {
    App::new().activity::<Main>(".Main").run()
}
