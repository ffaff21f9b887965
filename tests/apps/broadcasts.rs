//! `org.test.broadcasts`: receivers that log what they get, and do what the extra that bears their
//! name says. Each adds its name to the result data.

use std::thread;

use bindery_app::prelude::*;

pub(crate) fn register(app: App) -> App {
    app.receiver::<Declared>("org.test.broadcasts.High")
        .receiver::<Declared>("org.test.broadcasts.Low")
        .service::<Listener>("org.test.broadcasts.Listener")
}

fn receive(name: &str, broadcast: &mut Broadcast) {
    let intent = broadcast.intent().clone();
    let sticky = if broadcast.is_initial_sticky_broadcast() { " sticky" } else { "" };
    log::info!(target: "Said", "{name} gets {}{sticky}", intent.get_action().unwrap_or("-"));
    let data = Some(format!("{}{name};", broadcast.result_data().unwrap_or_default()));
    match intent.get_extra::<&str>(name) {
        Some("abort") => {
            broadcast.set_result_data(data);
            broadcast.abort_broadcast();
        }
        Some("async") => {
            let mut pending = broadcast.go_async().expect("the first go_async");
            assert!(broadcast.go_async().is_none());
            // Behind everything that the main thread does for this delivery.
            Handler::new(&Looper::main_looper().expect("a main looper")).post(move || {
                thread::spawn(move || {
                    pending.set_result_data(data);
                    pending.finish();
                });
            });
        }
        Some("extras") => {
            let mut extras = Bundle::new();
            extras.put("by", name);
            broadcast.set_result_extras(Some(extras));
        }
        Some("panic") => panic!("{name} was told to"),
        Some("hang") => loop {
            thread::park();
        },
        _ if broadcast.is_ordered_broadcast() => broadcast.set_result_data(data),
        _ => {}
    }
}

#[derive(Default)]
struct Declared;

impl BroadcastReceiver for Declared {
    fn on_receive(&mut self, _: &dyn Context, broadcast: &mut Broadcast) -> Result<()> {
        let class = broadcast.intent().get_component().map(|name| name.class().to_owned());
        receive(class.unwrap_or_default().rsplit('.').next().unwrap_or_default(), broadcast);
        Ok(())
    }
}

/// Registers a receiver for the action of each start, or with "unregister" takes them all back.
#[derive(Default)]
struct Listener {
    receivers: Vec<IntentReceiver>,
}

impl Service for Listener {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        match intent.and_then(Intent::get_action) {
            Some("unregister") | None => {
                for receiver in self.receivers.drain(..) {
                    cx.unregister_receiver(&receiver)?;
                }
            }
            Some(action) => {
                let filter = IntentFilter::new().action(action);
                let options = ReceiverOptions::EXPORTED;
                let receiver = cx.register_receiver(&filter, options, |_, _, broadcast| {
                    receive("Listener", broadcast);
                })?;
                self.receivers.push(receiver);
            }
        }
        Ok(StartMode::NotSticky)
    }
}
