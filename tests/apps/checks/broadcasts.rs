//! What a receiver may do with its context and its result.

use std::any::Any;
use std::thread;

use bindery_app::ReceiverRestrictedContext;
use bindery_app::prelude::*;

use super::{Cx, message, own, pass};

#[derive(Default)]
pub(super) struct Restricted;

impl BroadcastReceiver for Restricted {
    fn on_receive(&mut self, context: &dyn Context, _: &mut Broadcast) -> Result<()> {
        assert!((context as &dyn Any).is::<ReceiverRestrictedContext>());
        let application = context.application_context().unwrap();
        assert!(std::ptr::addr_eq(context.base_context(), &*application));

        let (service, flags) = (own(context, "Plain"), BindFlags::AUTO_CREATE);
        let ignore = |_: ServiceEvent<AnyProxy>| ();
        assert_eq!(
            message(context.bind_service(&service, flags, ignore)),
            "BroadcastReceiver components are not allowed to bind to services"
        );
        let filter = IntentFilter::new().action("test.PING");
        assert_eq!(
            message(context.register_receiver(&filter, ReceiverOptions::EXPORTED, |_, _| ())),
            "BroadcastReceiver components are not allowed to register to receive intents"
        );
        assert_eq!(context.sticky_broadcast(&filter)?, None);
        application.bind_service(&service, flags, ignore)?;
        pass()
    }
}

/// Adds to the result on another thread, after it has returned.
#[derive(Default)]
pub(super) struct Slow;

impl BroadcastReceiver for Slow {
    fn on_receive(&mut self, context: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let mut pending = broadcast.go_async().unwrap();
        assert!(broadcast.go_async().is_none());
        let work = move || {
            sign(&mut pending, "slow");
            pending.finish();
        };
        context.activity_thread().handler().post(|| drop(thread::spawn(work)));
        Ok(())
    }
}

fn sign(result: &mut PendingResult, name: &str) {
    assert!(result.is_ordered_broadcast());
    let data = format!("{} {name}", result.result_data().unwrap());
    result.set_result_data(Some(data));
    result.set_result_code(result.result_code() + 1);
}

/// `Slow` has priority 0.
pub(super) fn ordered(cx: &Cx) -> Result<()> {
    for (priority, name) in [(-2, "skipped"), (1, "first"), (-1, "aborter")] {
        let filter = IntentFilter::new().action("test.ORDERED").priority(priority);
        cx.register_receiver(&filter, ReceiverOptions::NOT_EXPORTED, move |_, _, broadcast| {
            sign(broadcast, name);
            if name == "aborter" {
                broadcast.abort_broadcast();
            }
        })?;
    }
    let options = BroadcastOptions::new().initial_result(10, Some("sender".into()), None);
    cx.send_ordered_broadcast(&Intent::new().action("test.ORDERED"), options, |_, _, result| {
        assert_eq!(result.result_data(), Some("sender first slow aborter"));
        assert_eq!(result.result_code(), 13);
        pass()
    })
}

/// A broadcast that already waits on the main thread is not delivered after the unregistering.
pub(super) fn unregistered(cx: &Cx) -> Result<()> {
    let filter = IntentFilter::new().action("test.PING");
    let gone = cx.register_receiver(&filter, ReceiverOptions::NOT_EXPORTED, |this, _, _| {
        this.heard.push("too late".into());
    })?;
    let activity = cx.context();
    let registered_on = activity.clone();
    activity.register_receiver(
        &filter,
        ReceiverOptions::NOT_EXPORTED,
        move |context, broadcast| {
            assert!(std::ptr::addr_eq(context, &*registered_on));
            broadcast.set_result_code(1);
        },
    )?;
    cx.send_broadcast(&Intent::new().action("test.PING"))?;
    cx.unregister_receiver(&gone)?;

    let later = Intent::new().action("test.NOBODY");
    cx.send_ordered_broadcast(&later, BroadcastOptions::new(), |this, _, _| {
        assert!(this.heard.is_empty());
        pass()
    })
}
