//! Viewer's activity. All of it runs on the main thread, and what it logs goes to logcat.

use bindery_app::prelude::*;
use bindery_ui::{EguiView, Ui, Widgets};

use crate::aidl::org::example::counter::{CounterListenerProxy, CounterProxy, ICounterListener};
use crate::{history, tally};

#[derive(Default)]
pub(crate) struct Main {
    count: i32,
    counter: Option<CounterProxy>,
    connection: Option<ServiceConnection>,
    receiver: Option<IntentReceiver>,
}

impl Activity for Main {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        cx.window().set_content_view(EguiView::new(Self::show));

        let counted = IntentFilter::new().action(CounterProxy::ACTION_COUNTED);
        let receiver =
            cx.register_receiver(&counted, ReceiverOptions::EXPORTED, Self::on_broadcast)?;
        self.receiver = Some(receiver);

        let service = Intent::new().component("org.example.counter/.CounterService")?;
        self.connection =
            Some(cx.bind_service(&service, BindFlags::AUTO_CREATE, Self::on_service)?);
        Ok(())
    }

    fn on_destroy(&mut self, cx: &mut ActivityContext<Self>) -> Result<()> {
        if let Some(connection) = self.connection.take() {
            cx.unbind_service(&connection)?;
        }
        if let Some(receiver) = self.receiver.take() {
            cx.unregister_receiver(&receiver)?;
        }
        Ok(())
    }
}

impl Main {
    fn show(&mut self, _: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
        ui.page(|ui| {
            let is_bound = self.counter.is_some();
            let caption =
                if is_bound { "Bound to Counter's service" } else { "Waiting for the service" };
            tally::show(ui, self.count, caption);
            if ui.add_enabled_ui(is_bound, |ui| ui.primary_button("Add one")).inner.clicked() {
                self.increment();
            }
        });
        Ok(())
    }

    /// The binding outlives the service's process, so this runs again after each restart.
    fn on_service(&mut self, cx: &mut ActivityContext<Self>, event: ServiceEvent<CounterProxy>) {
        cx.window().invalidate();
        let listener = CounterListenerProxy::new(Listener(cx.handle()));
        self.counter = event.connected().filter(|counter| counter.set_listener(&listener).is_ok());
        self.increment();
    }

    fn increment(&self) {
        // The service can die at any moment. That is an error value, and no reason to crash.
        match self.counter.as_ref().map(|counter| counter.increment()) {
            Some(Ok(count)) => log::info!("increment() returned {count}"),
            Some(Err(error)) => log::warn!("increment() failed: {error}"),
            None => {}
        }
    }

    fn on_counted(&mut self, cx: &mut ActivityContext<Self>, count: i32) {
        log::info!("callback: the count is {count}");
        self.count = count;
        cx.window().invalidate();
    }

    fn on_broadcast(
        &mut self,
        cx: &mut ActivityContext<Self>,
        broadcast: &mut Broadcast,
    ) -> Result<()> {
        let count: i32 = broadcast.intent().get_extra(CounterProxy::EXTRA_COUNT).unwrap_or(0);
        log::info!("broadcast: the count is {count}");

        let rows = history::read(&**cx)?;
        let rows: Vec<_> = rows.iter().map(|(count, pid)| format!("{count} by {pid}")).collect();
        log::info!("history: {}", rows.join(", "));
        Ok(())
    }
}

/// The callback arrives on a Binder thread, and goes on to the activity if that still exists.
struct Listener(ActivityHandle<Main>);

impl ICounterListener for Listener {
    fn on_counted(&self, count: i32) -> binder::Result<()> {
        self.0.post(move |main, cx| main.on_counted(cx, count));
        Ok(())
    }
}
