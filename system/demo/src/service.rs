//! Counter's service, and the Binder object that it hands to its clients.

use std::sync::Mutex;

use bindery_app::prelude::*;

use crate::aidl::org::example::counter::{CounterListenerProxy, CounterProxy, ICounter};

const CHANNEL: &str = "counts";

#[derive(Default)]
pub(crate) struct CounterService;

impl Service for CounterService {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        let channel = NotificationChannel::new(CHANNEL, "Counts", Importance::DEFAULT);
        cx.notification_manager()?.create_notification_channel(&channel)
    }

    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        // Clients may hold the object for longer than the service lives, so it gets the
        // Application's context and not the service's.
        let counter = Counter { context: cx.application().clone(), listener: Mutex::default() };
        Ok(Some(CounterProxy::new(counter).as_binder().clone()))
    }
}

/// Calls arrive on Binder threads, straight from the client's process.
struct Counter {
    context: Arc<dyn Context>,
    listener: Mutex<Option<CounterListenerProxy>>,
}

impl ICounter for Counter {
    fn set_listener(&self, listener: &CounterListenerProxy) -> binder::Result<()> {
        *self.listener.lock().unwrap() = Some(listener.clone());
        Ok(())
    }

    fn increment(&self) -> binder::Result<i32> {
        let caller = binder::calling_identity();
        log::info!("called by {}, pid {}", caller.package().unwrap_or("no app"), caller.pid());

        let count = self.add_to_history()?;
        let listener = self.listener.lock().unwrap().clone();
        if let Some(Err(error)) = listener.map(|listener| listener.on_counted(count)) {
            log::warn!("the listener has gone: {error}");
        }
        let counted = Intent::new().action(CounterProxy::ACTION_COUNTED);
        self.context.send_broadcast(&counted.extra(CounterProxy::EXTRA_COUNT, count))?;
        self.notify(count)?;
        Ok(count)
    }
}

impl Counter {
    fn notify(&self, count: i32) -> Result<()> {
        let board = Intent::new().component("org.example.counter/.Board")?;
        let board = board.flags(IntentFlags::ACTIVITY_NEW_TASK);
        let board = self.context.pending_activity(0, &board, PendingIntentFlags::IMMUTABLE)?;
        let notification = Notification::new(CHANNEL, format!("The count is {count}"));
        let notification = notification.text("Tap to see its history.").content_intent(board);
        self.context.notification_manager()?.notify(1, &notification.auto_cancel())?;
        Ok(())
    }

    /// The new row's id is the new count.
    fn add_to_history(&self) -> Result<i32> {
        let values = ContentValues::new().with("pid", i64::from(std::process::id()));
        let history = Uri::parse(CounterProxy::HISTORY_URI);
        let row = self.context.content_resolver()?.insert(&history, &values)?;
        let count = row.and_then(|row| row.id()?.try_into().ok());
        count.ok_or_else(|| Error::other("the history gave no id for the new row"))
    }
}
