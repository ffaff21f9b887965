//! A singleton that outlives the service that built it.
//!
//! A visitor binds to `BellService`, rings and leaves, which ends the service. The `Doorbell`
//! stays. It has posted a notification, and when the user presses "Open" on that, it tells the
//! apps of all users. It can, since the only context that it keeps is the Application's.

use std::sync::OnceLock;

use bindery_app::NotificationManager;
use bindery_app::prelude::*;

/// The one message that the service takes. Its data has the visitor's "name".
const RING: i32 = 1;
const ACTION_OPENED: &str = "org.example.doorbell.OPENED";
const CHANNEL: &str = "visitors";
const NOTIFICATION_ID: i32 = 1;

fn main() -> ExitCode {
    App::new()
        .service::<BellService>(".BellService")
        .receiver::<OpenReceiver>(".OpenReceiver")
        .run()
}

struct Doorbell {
    context: Arc<dyn Context>,
    notifications: NotificationManager,
}

impl Doorbell {
    /// Any context will do, since it is not the one that is kept.
    fn get(context: &dyn Context) -> Result<&'static Self> {
        static INSTANCE: OnceLock<Doorbell> = OnceLock::new();
        if let Some(doorbell) = INSTANCE.get() {
            return Ok(doorbell);
        }
        let context =
            context.application_context().ok_or_else(|| Error::other("no Application"))?;
        let notifications = context.notification_manager()?;
        let channel = NotificationChannel::new(CHANNEL, "Visitors", Importance::HIGH);
        notifications.create_notification_channel(&channel)?;
        Ok(INSTANCE.get_or_init(|| Self { context, notifications }))
    }

    fn ring(&self, name: &str) -> Result<()> {
        let open = Intent::new().component("org.example.doorbell/.OpenReceiver")?;
        let flags = PendingIntentFlags::IMMUTABLE | PendingIntentFlags::UPDATE_CURRENT;
        let open = self.context.pending_broadcast(0, &open.extra("name", name), flags)?;
        let notification = Notification::new(CHANNEL, "Someone is at the door").text(name);
        self.notifications.notify(NOTIFICATION_ID, &notification.action("Open", open))?;
        Ok(())
    }

    fn open(&self, name: &str) -> Result<()> {
        self.notifications.cancel(NOTIFICATION_ID)?;
        let opened = Intent::new().action(ACTION_OPENED).extra("name", name);
        self.context.send_broadcast_as_user(&opened, UserHandle::ALL)
    }
}

#[derive(Default)]
struct BellService;

impl Service for BellService {
    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        let doorbell = Doorbell::get(&**cx)?;
        let bell = cx.activity_thread().handler().new_messenger(move |message| {
            // A name that is too long must not crash the app.
            if message.what == RING
                && let Err(error) = doorbell.ring(message.data.get("name").unwrap_or_default())
            {
                log::warn!("The bell did not ring: {error}");
            }
        });
        Ok(Some(bell.as_binder().clone()))
    }
}

#[derive(Default)]
struct OpenReceiver;

impl BroadcastReceiver for OpenReceiver {
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        Doorbell::get(context)?.open(broadcast.intent().get_extra("name").unwrap_or_default())
    }
}
