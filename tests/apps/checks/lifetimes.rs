//! What belongs to a context, and what becomes of it when the context's component ends.

use std::rc::Rc;
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use bindery_app::prelude::*;

use super::{Checker, Cx, message, own, pass};

#[derive(Default)]
pub(super) struct Plain;

impl Service for Plain {
    fn on_bind(&mut self, _: &mut ServiceContext<Self>, _: &Intent) -> Result<Option<Binder>> {
        Ok(Some(Binder::token()))
    }
}

/// Returns no binder.
#[derive(Default)]
pub(super) struct Mute;

impl Service for Mute {}

fn on_main_thread() -> bool {
    Looper::main_looper().unwrap().is_current_thread()
}

fn deaf_connection() -> ServiceConnection {
    ServiceConnection::new(|event: ServiceEvent<AnyProxy>| {
        Err(Error::other(format!("{event:?} came after the unbind")))
    })
}

pub(super) fn registrations(cx: &Cx) -> Result<()> {
    let connection = deaf_connection();
    let unknown = format!("Service not registered: {connection}");
    assert!(cx.bind_service_with(&own(&**cx, "Plain"), BindFlags::AUTO_CREATE, &connection)?);
    assert_eq!(message(cx.application().unbind_service(&connection)), unknown);
    cx.unbind_service(&connection)?;
    assert_eq!(message(cx.unbind_service(&connection)), unknown);

    assert!(!cx.bind_service_with(&own(&**cx, "Absent"), BindFlags::AUTO_CREATE, &connection)?);
    cx.unbind_service(&connection)?;

    let filter = IntentFilter::new().action("test.PING");
    let receiver = cx.register_receiver(&filter, ReceiverOptions::EXPORTED, |_, _, _| ())?;
    let unknown = format!("Receiver not registered: {receiver}");
    assert_eq!(message(cx.application().unregister_receiver(&receiver)), unknown);
    cx.unregister_receiver(&receiver)?;
    assert_eq!(message(cx.unregister_receiver(&receiver)), unknown);
    pass()
}

/// One connection, bound from a thread with no looper: twice to one service, then to another.
pub(super) fn connections(cx: &Cx) -> Result<()> {
    let connection = cx.new_connection(|this, cx, event: ServiceEvent<AnyProxy>| {
        assert!(on_main_thread());
        this.heard.push(event.name().class().to_owned());
        if let ServiceEvent::NullBinding { .. } = event {
            assert_eq!(this.heard, ["test.checks.Plain", "test.checks.Mute"]);
            // The service is up, so the event of this bind is on its way before the unbind.
            let late = deaf_connection();
            cx.bind_service_with(&own(&**cx, "Plain"), BindFlags::empty(), &late)?;
            cx.unbind_service(&late)?;
            pass()?;
        }
        Ok(())
    });
    let context = cx.context();
    let bind = move || {
        for class in ["Plain", "Plain", "Mute"] {
            context.bind_service_with(
                &own(&*context, class),
                BindFlags::AUTO_CREATE,
                &connection,
            )?;
        }
        Ok(())
    };
    thread::spawn(bind).join().unwrap()
}

pub(super) fn background(cx: &Cx) -> Result<()> {
    let handle = cx.handle();
    let unwanted = handle.post(|this, _| this.heard.push("removed".into())).unwrap();
    assert!(handle.remove(unwanted));

    cx.spawn(on_main_thread, |this: &mut Checker, cx, worked_on_main| {
        assert!(on_main_thread() && !worked_on_main);
        this.heard.push("spawned".into());
        cx.handle().post_delayed(Duration::from_millis(1), |this, _| {
            assert_eq!(this.heard, ["spawned"]);
            pass()
        });
    })
}

type Kept = (Arc<dyn Context>, ActivityHandle<Careless>);

static KEPT: Mutex<Option<Kept>> = Mutex::new(None);

/// Finishes with a binding and a receiver. With the action `keep`, it also leaks its context.
#[derive(Default)]
pub(super) struct Careless;

impl Activity for Careless {
    fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
        // These closures keep the context, and are not Send. Neither makes a leak.
        let context = Rc::new(cx.context());
        let filter = IntentFilter::new().action("test.PING");
        let log_package = move |_: &mut _, _: &mut _, _: &mut _| println!("{context:?}");
        log::info!("Registering at {}:{}", file!(), line!() + 1);
        cx.register_receiver(&filter, ReceiverOptions::NOT_EXPORTED, log_package)?;

        let finish =
            |_: &mut _, cx: &mut ActivityContext<Self>, _: ServiceEvent<AnyProxy>| cx.finish();
        log::info!("Binding at {}:{}", file!(), line!() + 1);
        cx.bind_service(&own(&**cx, "Plain"), BindFlags::AUTO_CREATE, finish)?;

        if cx.intent().get_action() == Some("keep") {
            *KEPT.lock().unwrap() = Some((cx.context(), cx.handle()));
        }
        Ok(())
    }
}

/// Uses what `Careless` has left behind, and lets go of it.
pub(super) fn kept(cx: &Cx) -> Result<()> {
    let (context, handle) = KEPT.lock().unwrap().take().unwrap();
    let gone = "Activity test.checks.Careless is destroyed, and its Context with it";
    assert_eq!(message(context.start_service(&own(&*context, "Plain"))), gone);
    assert_eq!(message(context.start_activity(&own(&*context, "Careless"))), gone);
    assert_eq!(message(context.send_broadcast(&Intent::new().action("test.PING"))), gone);
    assert_eq!(message(context.files_dir()), gone);
    assert!(context.application_context().unwrap().files_dir().is_ok());

    handle.post(|_, _| Err(Error::other("work reached a destroyed activity")));
    cx.handle().post(|_, _| pass());
    Ok(())
}
