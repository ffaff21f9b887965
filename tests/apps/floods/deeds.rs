//! One step of each kind of flood.

use std::any::Any;
use std::fs::File;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use bindery_app::prelude::*;
use bindery_app::proto::Value;
use bindery_app::proto::content::pm::i_package_manager::EnabledState;
use fastrand::Rng;

use super::cast::{CULPRIT, EXTRA_PROCESSES, VICTIM};
use super::component;

/// What its own receivers and observers take for each call.
const SLOW: Duration = Duration::from_millis(20);

pub(super) struct Flood {
    cx: Arc<dyn Context>,
    rng: Rng,
    payload: Value,
    text: String,
    serial: i32,
    kept: Vec<Box<dyn Any + Send>>,
    victims_messenger: Option<Messenger>,
}

impl Flood {
    pub(super) fn new(cx: Arc<dyn Context>, mut rng: Rng) -> Self {
        let (serial, payload, text) = (rng.i32(0..1 << 30), Value::Null, String::new());
        Self { cx, rng, payload, text, serial, kept: Vec::new(), victims_messenger: None }
    }

    /// Nothing, plain bytes, or values that take far more memory than they do on the wire.
    pub(super) fn choose_payload(&mut self) {
        self.text = "x".repeat([0, 100, 7_000, 200_000][self.rng.usize(..4)]);
        self.payload = match self.rng.usize(..6) {
            0 | 1 => Value::Null,
            2 => Value::Bytes(vec![7; 200_000]),
            3 => Value::Bytes(vec![7; 700_000]),
            4 => Value::List(vec![Value::Null; 30_000]),
            _ => Value::List(vec![Value::Bundle(Bundle::new().with("x", 1)); 2_000]),
        };
    }

    pub(super) fn step(&mut self, deed: &str) -> Result<()> {
        self.serial += 1;
        let (cx, serial) = (self.cx.clone(), self.serial);
        let distinct = format!("{serial}{}", self.text);
        let loaded = |intent: Intent| intent.extra("payload", self.payload.clone());
        let noise = || loaded(Intent::new().action("floods.NOISE"));
        let pending = || cx.pending_broadcast(serial, &noise(), PendingIntentFlags::IMMUTABLE);
        let worker = || loaded(component(VICTIM, "Worker"));
        let bind = || {
            let ignore = |_: ServiceEvent<AnyProxy>| {};
            cx.bind_service(&worker().identifier(&distinct), BindFlags::AUTO_CREATE, ignore)
        };
        let store = Uri::parse(&format!("content://{VICTIM}"));
        match deed {
            "broadcasts" => cx.send_broadcast(&noise())?,
            "ordered-broadcasts" => {
                cx.send_broadcast_with(&noise(), BroadcastOptions::new().ordered())?
            }
            "manifest-broadcasts" => cx.send_broadcast(&loaded(component(VICTIM, "Ear")))?,
            "sticky-broadcasts" => {
                cx.send_broadcast_with(
                    &noise().identifier(&distinct),
                    BroadcastOptions::new().sticky(),
                )?;
            }
            "hung-receiver" => cx.send_broadcast(&loaded(component(CULPRIT, "Hanging")))?,
            "receivers" => {
                let filter = IntentFilter::new().action("floods.NEWS").action("floods.NOISE");
                cx.register_receiver(&filter, ReceiverOptions::EXPORTED, |_, _| {
                    thread::sleep(SLOW)
                })?;
            }
            "service-starts" if serial % 100 == 0 => _ = cx.start_foreground_service(&worker())?,
            "service-starts" => _ = cx.start_service(&worker())?,
            "bindings" => self.kept.push(Box::new(bind()?)),
            "rebindings" => cx.unbind_service(&bind()?)?,
            "new-intents" => {
                cx.start_activity(
                    &loaded(component(VICTIM, "Screen")).flags(IntentFlags::ACTIVITY_NEW_TASK),
                )?;
            }
            "observers" => {
                let resolver = cx.content_resolver()?;
                let observer =
                    resolver.register_content_observer(&store, true, |_| thread::sleep(SLOW))?;
                self.kept.push(Box::new(observer));
            }
            "changes" => cx
                .content_resolver()?
                .notify_change(&store.with_appended_id(serial.into()), None)?,
            "provider-calls" => {
                // Each call that it gives up on keeps a thread of the provider's.
                let resolver = cx.content_resolver()?.with_timeout(Duration::from_millis(5));
                resolver.call(&store, "sleep", None, None)?;
            }
            "descriptors" => self.send_descriptors()?,
            "pending-intents" => self.kept.push(Box::new(pending()?)),
            "alarms" => {
                let delay = Duration::from_secs(600 * u64::from(serial % 2 == 0));
                cx.alarm_manager()?.set(AlarmTime::After(delay), &pending()?)?;
            }
            "channels" => {
                let channel = NotificationChannel::new(
                    format!("c{}", serial % 900),
                    distinct,
                    Importance::LOW,
                );
                cx.notification_manager()?.create_notification_channel(&channel)?;
            }
            "notifications" => {
                let manager = cx.notification_manager()?;
                manager.create_notification_channel(&NotificationChannel::new(
                    "c",
                    "c",
                    Importance::LOW,
                ))?;
                let notification =
                    Notification::new("c", distinct).extra("payload", self.payload.clone());
                manager.notify(serial % 60, &notification)?;
            }
            "logs" if serial % 2 == 0 => println!("{distinct}"),
            "logs" => log::warn!("{distinct}"),
            "mistakes" => cx.send_broadcast(&component(CULPRIT, &distinct))?,
            "toggles" => {
                let name = ComponentName::new(CULPRIT, "test.floods.Toggled");
                let state =
                    [EnabledState::DISABLED, EnabledState::ENABLED][usize::from(serial % 2 == 0)];
                cx.package_manager()?.set_component_enabled_setting(&name, state)?;
            }
            "processes" => {
                let class = format!("Extra{}", self.rng.usize(..EXTRA_PROCESSES));
                cx.stop_service(&component(CULPRIT, &class))?;
                cx.start_service(&component(CULPRIT, &class))?;
                cx.start_service(&component(CULPRIT, &class))?;
            }
            "calls" => _ = cx.stop_service(&component(CULPRIT, "Toggled"))?,
            unknown => panic!("there is no deed {unknown:?}"),
        }
        Ok(())
    }

    /// Sends descriptors to a messenger of the victim's that reads them slowly.
    fn send_descriptors(&mut self) -> Result<()> {
        if self.victims_messenger.is_none() {
            let (found, connected) = mpsc::channel();
            let on_event = move |event: ServiceEvent<Messenger>| _ = found.send(event.connected());
            let intent = component(VICTIM, "Worker");
            self.kept.push(Box::new(self.cx.bind_service(
                &intent,
                BindFlags::AUTO_CREATE,
                on_event,
            )?));
            self.victims_messenger = connected.recv_timeout(Duration::from_secs(1)).ok().flatten();
        }
        let mut message = Message::new(0);
        for number in 0..20 {
            let file = binder::ParcelFileDescriptor::new(File::open("/dev/null")?);
            message = message.with(number.to_string(), Value::FileDescriptor(file));
        }
        self.victims_messenger.iter().try_for_each(|messenger| Ok(messenger.send(&message)?))
    }
}
