//! A wrapped program's connection: its intent, its binder, starts and broadcasts.

use bindery_proto::app::ProgramHostProxy;
use bindery_proto::host::inherited::InheritedApp;

use super::binder::bindery_binder;
use super::boundary::{Context, Kept, NewText, Out, Outcome, Text};
use super::boundary::{attempt, bindery_release_fn, need};
use super::connection::{bindery_connection, bindery_options, bindery_registration, prepare};
use super::handle::Handle;
use super::intent::{bindery_filter, bindery_intent, offer_component};
use crate::failure::{Failure, Result};

pub(super) fn inherited(app: Option<&bindery_connection>) -> Result<&InheritedApp> {
    let other = || Failure::bad_argument("this connection was not made by bindery_connect_app");
    need(app, "app")?.app.as_ref().ok_or_else(other)
}

pub(super) fn host(app: Option<&bindery_connection>) -> Result<&ProgramHostProxy> {
    Ok(&inherited(app)?.host)
}

/// In a program that `bindery wrap` has made an app of: joins the system as that app. The functions
/// `bindery_app_` take such a connection, and act with the app's permissions. The manual is
/// docs/in-an-app.md. Anywhere else it fails with `BINDERY_EXCEPTION_ILLEGAL_STATE`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connect_app(
    options: Option<&bindery_options>,
    app: Out<Option<Handle<bindery_connection>>>,
) -> Outcome {
    app.create(|| {
        let inherited = InheritedApp::connect(prepare(options))?;
        let mut connection = bindery_connection::new(inherited.process.clone());
        connection.app = Some(inherited);
        Ok(connection)
    })
}

/// The intent that the program runs for.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_get_intent(
    app: Option<&bindery_connection>,
    intent: Out<Option<Handle<bindery_intent>>>,
) -> Outcome {
    intent.create(|| Ok(host(app)?.get_intent()?))
}

/// Gives `service` to the clients that bind to the program, which must have been wrapped with
/// `--service --binder`. A program does that once.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_publish(
    app: Option<&bindery_connection>,
    service: Option<&bindery_binder>,
) -> Outcome {
    attempt(|| Ok(host(app)?.publish(need(service, "service")?.get())?))
}

/// Starts an activity: in the program's task if that is an activity, and else in a new one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_start_activity(
    app: Option<&bindery_connection>,
    intent: Option<&bindery_intent>,
) -> Outcome {
    attempt(|| Ok(host(app)?.start_activity(need(intent, "intent")?)?))
}

/// Starts a service, and gives its name to those of the two pointers that are not null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_start_service(
    app: Option<&bindery_connection>,
    intent: Option<&bindery_intent>,
    package: Out<NewText>,
    class_name: Out<NewText>,
) -> Outcome {
    let mut name = None;
    let outcome = attempt(|| {
        name = Some(host(app)?.start_service(need(intent, "intent")?)?);
        Ok(())
    });
    offer_component(name.as_ref(), package, class_name);
    outcome
}

/// Undoes all starts of a service. `was_running` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_stop_service(
    app: Option<&bindery_connection>,
    intent: Option<&bindery_intent>,
    was_running: Out<bool>,
) -> Outcome {
    was_running.offer(false);
    attempt(|| {
        was_running.offer(host(app)?.stop_service(need(intent, "intent")?)?);
        Ok(())
    })
}

/// Queues a broadcast. Unless `permission` is null, only its holders receive it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_send_broadcast(
    app: Option<&bindery_connection>,
    intent: Option<&bindery_intent>,
    permission: Text,
) -> Outcome {
    attempt(|| {
        Ok(host(app)?
            .send_broadcast(need(intent, "intent")?, permission.optional("permission")?)?)
    })
}

/// Is given a broadcast.
pub type bindery_receive_fn =
    Option<extern "C" fn(context: Context, intent: Option<&bindery_intent>)>;

/// Calls `on_receive` for each broadcast that matches `filter`, in order and one at a time. Unless it
/// is `exported`, it hears only its own app and the system. Unless `permission` is null, it hears only
/// senders that hold that.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_app_register_receiver(
    app: Option<&bindery_connection>,
    filter: Option<&bindery_filter>,
    exported: bool,
    permission: Text,
    on_receive: bindery_receive_fn,
    context: Context,
    release: bindery_release_fn,
    registration: Out<Option<Handle<bindery_registration>>>,
) -> Outcome {
    let kept = Kept::new(context, release);
    registration.create(|| {
        let (filter, permission) = (need(filter, "filter")?, permission.optional("permission")?);
        let on_receive = need(on_receive, "on_receive")?;
        let tell = move |intent| on_receive(kept.context(), Some(&intent));
        let receiver = inherited(app)?.register_receiver(filter, exported, permission, tell)?;
        Ok(bindery_registration::new(receiver))
    })
}
