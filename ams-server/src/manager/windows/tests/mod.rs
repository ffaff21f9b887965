//! The window manager against simulated apps: its rules, and its invariants under random events.

mod clocks;
mod random;
mod routing;
mod rules;

use bindery_binder::{Binder, Exception, SharedBuffer};
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::view::{Frame, InputEvent, Layer, LayoutParams};
use bindery_proto::{ComponentName, Intent, IntentFlags};

use super::{Composition, WatcherId};
use crate::manager::testing::{Rig, manifest};
use crate::manager::{AppCall, Caller, Env, Manager, Ticket};

const PACKAGES: [&str; 2] = ["org.one", "org.two"];

fn rig() -> Rig {
    let activities = r#"
        <activity android:name=".Wall"/>
        <activity android:name=".Turns" android:configChanges="orientation|screenSize"/>
        <activity android:name=".Glass" android:theme="@android:style/Theme.Translucent"/>"#;
    let mut rig = Rig::new(&PACKAGES.map(|package| manifest(package, "", activities)));
    rig.event(|it, env| it.set_screen_size(env, &Caller::owner(1), 80, 64)).unwrap();
    rig
}

fn start(rig: &mut Rig, package: &str, class: &str) {
    let intent = Intent::new().class(ComponentName::new(package, format!(".{class}")));
    let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK);
    let request = StartRequest { intent, ..StartRequest::default() };
    rig.event(|it, env| it.activities.start_activity(env, &Caller::owner(1), request, 0)).unwrap();
}

/// Adds a window of the package's main process, as if that had the permission, and gives its token.
fn add_window(rig: &mut Rig, package: &str, params: LayoutParams) -> Result<Binder, Exception> {
    let (caller, token) = (rig.app(package), Binder::token());
    let window = (token.clone(), ComponentName::new(package, ".Service"));
    rig.event(|it, env| it.windows.put_window(env, &caller, window, params)).map(|()| token)
}

/// The input that has been sent since the last time, once the apps have handled all.
fn received(rig: &mut Rig) -> Vec<(Binder, InputEvent)> {
    rig.run();
    let input = std::mem::take(&mut rig.sent).into_iter().filter_map(|(_, call)| match call {
        AppCall::Input { token, event, .. } => Some((token, event)),
        _ => None,
    });
    input.collect()
}

/// Makes a call that waits. As in the shell, a refusal is its answer.
fn ask(
    rig: &mut Rig,
    call: impl FnOnce(&mut Manager, &mut Env, Ticket) -> Result<(), Exception>,
) -> Ticket {
    let ticket = rig.ticket();
    rig.event(|manager, env| {
        if let Err(why) = call(manager, env, ticket) {
            env.refuse(ticket, why);
        }
    });
    ticket
}

fn inject(rig: &mut Rig, event: InputEvent, wait: bool) -> Ticket {
    ask(rig, |it, env, ticket| it.take_input(env, &Caller::owner(1), event, wait, ticket))
}

fn update(rig: &mut Rig, caller: &Caller, window: (&Binder, i64), layers: Vec<Layer>) -> Ticket {
    ask(rig, |it, env, ticket| it.windows.update_layers(env, caller, window, layers, ticket))
}

fn request_frame(rig: &mut Rig, watcher: WatcherId, after: i64) -> Ticket {
    ask(rig, |it, env, ticket| it.windows.request_frame(env, watcher, after, ticket))
}

/// Answers for the compositor, and gives what it was asked.
fn end_composition(rig: &mut Rig) -> Option<Composition> {
    let composition = rig.compositions.pop_front()?;
    let pixels = SharedBuffer::new(4).unwrap();
    let frame = Frame {
        number: composition.number,
        width: 1,
        height: 1,
        pixels,
        damage: composition.damage,
        rotation: Default::default(),
        awake: true,
        brightness: 100,
        non_exhaustive: (),
    };
    rig.event(|it, env| it.windows.on_composed(env, Ok(frame)));
    Some(composition)
}
