//! Counter's own activity. It shows the history, and follows the service's broadcasts.

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui, Widgets};

use crate::aidl::org::example::counter::CounterProxy;
use crate::{history, tally};

#[derive(Default)]
pub(crate) struct Board {
    rows: Vec<(i32, i64)>,
    receiver: Option<IntentReceiver>,
}

impl Activity for Board {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));
        Ok(())
    }

    fn on_start(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        let counted = IntentFilter::new().action(CounterProxy::ACTION_COUNTED);
        let options = ReceiverOptions::NOT_EXPORTED;
        self.receiver =
            Some(cx.register_receiver(&counted, options, |board, cx, _| board.load(cx))?);
        self.load(cx)
    }

    fn on_stop(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.receiver.take().map_or(Ok(()), |receiver| cx.unregister_receiver(&receiver))
    }
}

impl Board {
    fn load(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        self.rows = history::read(&**cx)?;
        cx.window().invalidate();
        Ok(())
    }

    fn show(&mut self, _: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        ui.page(|ui| {
            let count = self.rows.last().map_or(0, |(count, _)| *count);
            tally::show(ui, count, &format!("Kept by the provider in pid {}", std::process::id()));
            if !self.rows.is_empty() {
                ui.section("History");
                ui.list(|ui| {
                    for (count, pid) in self.rows.iter().rev() {
                        ui.list_item(
                            &format!("Count {count}"),
                            &format!("By the service in pid {pid}"),
                        );
                    }
                });
            }
        });
        Ok(())
    }
}
