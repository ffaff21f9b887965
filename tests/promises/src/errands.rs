//! A service that runs the errand which a start's action names, with the package in the extra
//! `peer`. It then logs `PACKAGE has done ERRAND`. A wrong answer crashes the app.

use std::sync::mpsc;
use std::time::Duration;

use bindery_app::NotificationListener;
use bindery_app::prelude::*;
use bindery_app::proto::app::PendingIntentKind;
use witness::{Named, WitnessProxy, call_everything};

const SIGN: &str = "org.witness.SIGN";
const GREETING: &str = "org.witness.GREETING";
const TEXT: &str = "<grüße & \"more\">";

#[derive(Default)]
pub(crate) struct Errands {
    listener: Option<NotificationListener>,
}

impl Service for Errands {
    fn on_create(&mut self, cx: &mut ServiceContext<Self>) -> Result<()> {
        let filter = IntentFilter::new().action(GREETING);
        cx.register_receiver(&filter, ReceiverOptions::EXPORTED, |_, cx, broadcast| {
            let text: &str = broadcast.intent().get_extra("text").unwrap_or_default();
            log::info!("{} has heard {text}", cx.package_name());
        })?;
        Ok(())
    }

    fn on_bind(&mut self, cx: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        let package = cx.package_name().to_owned();
        Ok(Some(WitnessProxy::new(Named(move || package.clone())).as_binder().clone()))
    }

    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        order: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        let order = order.expect("a service that is not sticky gets an intent");
        let errand = order.get_action().unwrap_or_default().to_owned();
        let peer = order.get_extra::<&str>("peer").unwrap_or_default().to_owned();
        if errand == "listen" {
            self.listener = Some(cx.notification_manager()?.register_listener(|_| ())?);
        }
        // Off the main thread, which delivers what the errand waits for.
        let context = cx.context();
        std::thread::spawn(move || {
            run(&*context, &errand, &peer).expect(&errand);
            log::info!("{} has done {errand}", context.package_name());
        });
        Ok(StartMode::NotSticky)
    }
}

fn run(cx: &dyn Context, errand: &str, peer: &str) -> Result<()> {
    match errand {
        "wake" | "listen" => Ok(()),
        "call" => call(cx, peer),
        "broadcast" => broadcast(cx, peer),
        "query" => query(cx, peer),
        "notify" => notify(cx),
        "grant" => {
            let flags = IntentFlags::GRANT_READ_URI_PERMISSION
                | IntentFlags::GRANT_PERSISTABLE_URI_PERMISSION;
            cx.grant_uri_permission(peer, &table(cx.package_name(), "notes"), flags)
        }
        "take-grant" => {
            let (uri, mode) = (table(peer, "notes"), IntentFlags::GRANT_READ_URI_PERMISSION);
            cx.content_resolver()?.take_persistable_uri_permission(&uri, mode)
        }
        "store" => store(cx),
        "recall" => recall(cx),
        _ => Err(Error::other("no such errand")),
    }
}

fn table(package: &str, name: &str) -> Uri {
    Uri::parse(&format!("content://{package}/{name}"))
}

/// The binding stays.
fn call(cx: &dyn Context, peer: &str) -> Result<()> {
    let (sender, connections) = mpsc::channel();
    let intent = Intent::new().component(format!("{peer}/.Errands").as_str())?;
    cx.bind_service(&intent, BindFlags::AUTO_CREATE, move |event: ServiceEvent<WitnessProxy>| {
        let _ = sender.send(event.connected());
    })?;
    let witness = connections.recv().map_err(Error::other)?.expect("a connection");
    Ok(call_everything(&witness, peer)?)
}

fn broadcast(cx: &dyn Context, peer: &str) -> Result<()> {
    let greeting = Intent::new().action(GREETING).extra("text", cx.package_name());
    cx.send_broadcast(&greeting.package(peer))?;
    cx.send_broadcast_with(&Intent::new().action("STAYS"), BroadcastOptions::new().sticky())?;
    assert!(cx.sticky_broadcast(&IntentFilter::new().action("STAYS"))?.is_some());

    let (sender, results) = mpsc::channel();
    let last = bindery_app::IntentReceiver::new(move |_: &dyn Context, it: &mut Broadcast| {
        let _ = sender.send(it.result_data().map(str::to_owned));
    });
    let options = BroadcastOptions::new().ordered().initial_result(0, Some("sent, ".into()), None);
    cx.send_broadcast_with(&Intent::new().action(SIGN).package(peer), options.result_to(last))?;
    assert_eq!(results.recv().map_err(Error::other)?, Some(format!("sent, signed by {peer}")));
    Ok(())
}

fn query(cx: &dyn Context, peer: &str) -> Result<()> {
    let (resolver, notes) = (cx.content_resolver()?, table(peer, "notes"));
    let (sender, changes) = mpsc::channel();
    let observer = resolver.register_content_observer(&notes, true, move |change| {
        let _ = sender.send(change.uri);
    })?;
    let row = resolver.insert(&notes, &ContentValues::new().with("body", TEXT))?.expect("a row");
    assert_eq!(changes.recv().map_err(Error::other)?, row);
    drop(observer);
    assert_eq!(bodies(cx, &row)?, [TEXT]);

    let mut many = resolver.query(&table(peer, "many"), &Query::new())?.expect("a cursor");
    for id in 0..3000 {
        assert!(many.move_to_next()? && many.get_long(0)? == id);
    }
    assert!(!many.move_to_next()?);
    Ok(())
}

fn bodies(cx: &dyn Context, uri: &Uri) -> Result<Vec<String>> {
    let mut cursor = cx.content_resolver()?.query(uri, &Query::new())?.expect("a cursor");
    let mut bodies = Vec::new();
    while cursor.move_to_next()? {
        bodies.push(cursor.get_string(1)?.to_string());
    }
    Ok(bodies)
}

fn notify(cx: &dyn Context) -> Result<()> {
    let intent = Intent::new().action(SIGN).package(cx.package_name());
    let (kind, flags) = (PendingIntentKind::BROADCAST, PendingIntentFlags::IMMUTABLE);
    let pending = cx.pending_intent_with(kind, 0, &intent, flags)?.expect("a PendingIntent");
    let (manager, day) = (cx.notification_manager()?, Duration::from_secs(24 * 3600));
    manager.create_notification_channel(&NotificationChannel::new("c", TEXT, Importance::HIGH))?;
    manager
        .notify(1, &Notification::new("c", "News").text(TEXT).action("Sign", pending.clone()))?;
    cx.alarm_manager()?.set_repeating(AlarmTime::After(day), day, &pending)
}

fn store(cx: &dyn Context) -> Result<()> {
    let editor = cx.shared_preferences("kept")?.edit();
    let editor = editor.put("text", TEXT).put("int", -7).put("long", i64::MAX);
    editor.put("float", 0.1_f32).put("flag", true).commit()?;
    let values = ContentValues::new().with("body", TEXT);
    cx.content_resolver()?.insert(&table(cx.package_name(), "notes"), &values)?;
    Ok(())
}

fn recall(cx: &dyn Context) -> Result<()> {
    let kept = cx.shared_preferences("kept")?;
    assert_eq!(kept.get("text")?, Some(TEXT.to_owned()));
    assert_eq!((kept.get("int")?, kept.get("long")?), (Some(-7), Some(i64::MAX)));
    assert_eq!((kept.get("float")?, kept.get("flag")?), (Some(0.1_f32), Some(true)));
    assert_eq!(bodies(cx, &table(cx.package_name(), "notes"))?, [TEXT]);
    Ok(())
}
