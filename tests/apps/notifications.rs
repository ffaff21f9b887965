//! `org.test.notify`: a service that does what its intent's action says, and the components that
//! its PendingIntents reach. Any package can name these classes.

use std::time::{Duration, SystemTime};

use bindery_app::NotificationListener;
use bindery_app::prelude::*;
use bindery_app::proto::app::PendingIntentKind;

pub(crate) fn register(app: App) -> App {
    app.service::<Puppet>("org.test.notify.Puppet")
        .receiver::<Target>("org.test.notify.Target")
        .activity::<Asker>("org.test.notify.Asker")
        .activity::<Answerer>("org.test.notify.Answerer")
}

fn say(line: impl AsRef<str>) {
    log::info!(target: "Said", "{}", line.as_ref());
}

fn number(order: &Intent, key: &str) -> i32 {
    order.get_extra(key).unwrap_or_default()
}

fn pending(order: &Intent) -> Result<&PendingIntent> {
    order.get_extra("pending").ok_or_else(|| Error::other("no PendingIntent"))
}

fn inner(order: &Intent) -> Intent {
    order.get_extra::<&Intent>("intent").cloned().unwrap_or_default()
}

/// Answers each order to the messenger in its extra "reply", with "pending" or "error" if any.
#[derive(Default)]
struct Puppet {
    listener: Option<NotificationListener>,
    echoed: i32,
}

impl Puppet {
    fn obey(&mut self, cx: &ServiceContext<Self>, order: &Intent) -> Result<Message> {
        let (id, notifications) = (number(order, "id"), cx.notification_manager()?);
        let millis = |key| Duration::from_millis(number(order, key).unsigned_abs().into());
        let notification = Notification::new("news", "Title");
        let channel = NotificationChannel::new("news", "News", Importance::DEFAULT);
        notifications.create_notification_channel(&channel)?;
        match order.get_action().unwrap_or_default() {
            "make" => {
                let kind = PendingIntentKind(number(order, "kind"));
                let flags = PendingIntentFlags::from_bits_retain(number(order, "flags"));
                if let Some(made) = cx.pending_intent_with(kind, id, &inner(order), flags)? {
                    return Ok(Message::new(0).with("pending", made));
                }
            }
            "send" => {
                let options = SendOptions::new().fill_in(inner(order));
                cx.send_pending_intent_with(pending(order)?, options)?;
            }
            "cancel" => cx.cancel_pending_intent(pending(order)?)?,
            "notify" => {
                let clickable = notification.content_intent(pending(order)?.clone());
                notifications.notify(id, &clickable.auto_cancel())?;
            }
            "listen" => {
                let clicker = notifications.clone();
                let listener = notifications.register_listener(move |event| -> Result<()> {
                    match event {
                        NotificationEvent::Posted(shown) => {
                            say(format!("posted {} by {}", shown.key.id, shown.key.package_name));
                            clicker.click(&shown.key)?;
                        }
                        NotificationEvent::Removed(key, why) => {
                            say(format!("removed {}: {}", key.id, why.name().unwrap_or("?")));
                        }
                        _ => {}
                    }
                    Ok(())
                });
                self.listener = Some(listener?);
            }
            "deafen" => self.listener = None,
            "enter" => cx.start_foreground(id, &notification)?,
            "leave" => cx.stop_foreground(StopForeground::Remove)?,
            "start-foreground" => _ = cx.start_foreground_service(&inner(order))?,
            "alarm-at" => {
                let time = AlarmTime::At(SystemTime::now() + millis("delay"));
                cx.alarm_manager()?.set(time, pending(order)?)?;
            }
            "alarm-every" => {
                let first = AlarmTime::After(millis("delay"));
                cx.alarm_manager()?.set_repeating(first, millis("delay"), pending(order)?)?;
            }
            "alarm-cancel" => _ = cx.alarm_manager()?.cancel(pending(order)?)?,
            _ => {}
        }
        Ok(Message::new(0))
    }
}

impl Service for Puppet {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        order: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let Some(order) = order else { return Ok(StartMode::NotSticky) };
        let failed = |error: Error| Message::new(0).with("error", error.to_string());
        let answer = self.obey(cx, order).unwrap_or_else(failed);
        if let Some(reply) = order.get_extra::<&Binder>("reply") {
            Messenger::from_binder(reply.clone()).send(&answer)?;
        }
        Ok(StartMode::NotSticky)
    }

    /// Echoes each message, with how many it has echoed and the sender's uid.
    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        let echo = cx.new_messenger(|this, _, mut message| -> Result<()> {
            let Some(client) = message.reply_to.take() else { return Ok(()) };
            this.echoed += 1;
            let uid = message.sending_uid.unwrap_or(-1);
            if client.send(&message.args(this.echoed, uid)).is_err() {
                say("the client does not read");
            }
            Ok(())
        });
        Ok(Some(echo.as_binder().clone()))
    }
}

#[derive(Default)]
struct Target;

impl BroadcastReceiver for Target {
    fn on_receive(&mut self, _: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let intent = broadcast.intent();
        say(format!("got {} {}", intent.get_action().unwrap_or("-"), intent.get_extras()));
        Ok(())
    }
}

/// Starts the PendingIntent in its extras for a result.
#[derive(Default)]
struct Asker;

impl Activity for Asker {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        let order = cx.intent();
        if let Err(error) =
            cx.start_intent_sender_for_result(pending(&order)?, 5, SendOptions::new())
        {
            say(error.to_string());
        }
        Ok(())
    }

    fn on_activity_result(
        &mut self,
        _: &mut ActivityContext<Self>,
        request_code: i32,
        result_code: i32,
        _: Option<&Intent>,
    ) -> Result<()> {
        say(format!("result {result_code} for {request_code}"));
        Ok(())
    }
}

#[derive(Default)]
struct Answerer;

impl Activity for Answerer {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        say(format!("started by {}", cx.referrer().unwrap_or_default()));
        cx.set_result(42, None);
        cx.finish()
    }
}
