//! Viewer's activity. All of it runs on the main thread, and what it logs goes to logcat.

use bindery_app::prelude::*;

use crate::aidl::org::example::counter::{CounterListenerProxy, CounterProxy, ICounterListener};

#[derive(Default)]
pub(crate) struct Main {
    connection: Option<ServiceConnection>,
    receiver: Option<IntentReceiver>,
}

impl Activity for Main {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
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
    /// The binding outlives the service's process, so this runs again after each restart.
    fn on_service(&mut self, cx: &mut ActivityContext<Self>, event: ServiceEvent<CounterProxy>) {
        let Some(counter) = event.connected() else { return };
        let listener = CounterListenerProxy::new(Listener(cx.handle()));
        // The service can die at any moment. That is an error value, and no reason to crash.
        match counter.set_listener(&listener).and_then(|()| counter.increment()) {
            Ok(count) => log::info!("increment() returned {count}"),
            Err(error) => log::warn!("increment() failed: {error}"),
        }
    }

    fn on_counted(&mut self, count: i32) {
        log::info!("callback: the count is {count}");
    }

    fn on_broadcast(
        &mut self,
        cx: &mut ActivityContext<Self>,
        broadcast: &mut Broadcast,
    ) -> Result<()> {
        let count: i32 = broadcast.intent().get_extra(CounterProxy::EXTRA_COUNT).unwrap_or(0);
        log::info!("broadcast: the count is {count}");

        let history = Uri::parse(CounterProxy::HISTORY_URI);
        let Some(mut cursor) = cx.content_resolver()?.query(&history, &Query::default())? else {
            return Err(Error::other("Counter is not installed"));
        };
        let mut rows = Vec::new();
        while cursor.move_to_next()? {
            rows.push(format!("{} by {}", cursor.get_long(0)?, cursor.get_long(1)?));
        }
        log::info!("history: {}", rows.join(", "));
        Ok(())
    }
}

/// The callback arrives on a Binder thread, and goes on to the activity if that still exists.
struct Listener(ActivityHandle<Main>);

impl ICounterListener for Listener {
    fn on_counted(&self, count: i32) -> binder::Result<()> {
        self.0.post(move |main, _| main.on_counted(count));
        Ok(())
    }
}
