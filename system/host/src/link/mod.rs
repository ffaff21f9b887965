//! A program's link to its app: the door that gives its processes Binder connections, and what the
//! host does for them.

mod bindings;
mod cursors;
mod door;
mod receivers;
mod registrations;

use std::sync::{Arc, OnceLock, Weak};

use bindery_app::content::{ContentResolver, Query, Selection};
use bindery_app::{BroadcastOptions, Context, Error, ReceiverOptions};
use bindery_binder::{Binder, Exception, Result, calling_identity};
use bindery_proto::app::{
    IProgramHost, ProgramCursorProxy, ProgramHostProxy, ProgramReceiverProxy,
    ServiceConnectionProxy,
};
use bindery_proto::host::programs::BINDER_KEY;
use bindery_proto::{
    BindFlags, Bundle, ComponentName, ContentValues, Intent, IntentFilter, IntentFlags, Uri, user,
};

use self::registrations::Registrations;
use crate::program::Launch;

/// What a program is to its app.
pub(crate) enum Part {
    Activity,
    Service,
    /// A service that hands its clients a binder. The closure gets that, on a Binder thread.
    BoundService(Box<dyn Fn(Binder) + Send + Sync>),
}

/// Dropping it undoes all that the program has bound, registered and opened.
#[derive(Debug)]
pub(crate) struct Link(Arc<Registrations>);

impl Link {
    /// Has the program of `launch` inherit the door.
    pub(crate) fn open(
        context: &Arc<dyn Context>,
        part: Part,
        intent: Intent,
        launch: &mut Launch,
    ) -> bindery_app::Result<Self> {
        let registrations = Arc::new(Registrations::new());
        let host = ProgramHostProxy::new(ProgramHost {
            context: Arc::downgrade(context),
            part,
            intent,
            published: OnceLock::new(),
            registrations: Arc::clone(&registrations),
        });
        door::open(context.service_manager(), host, launch)?;
        Ok(Self(registrations))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.0.close();
    }
}

struct ProgramHost {
    /// The daemon may keep this object for a moment beyond the component's end.
    context: Weak<dyn Context>,
    part: Part,
    intent: Intent,
    published: OnceLock<Binder>,
    registrations: Arc<Registrations>,
}

impl ProgramHost {
    /// Every call begins here. A program that hands this object to another app lends no rights.
    fn context(&self) -> Result<Arc<dyn Context>> {
        let context = self.context.upgrade().filter(|_| self.registrations.is_open());
        let context = context.ok_or_else(registrations::ended)?;
        let caller = calling_identity();
        if user::of_caller(&caller) != context.activity_thread().uid() {
            let package = context.package_name();
            let message = format!("Permission Denial: {caller} is no program of {package}");
            return Err(Exception::security(message).into());
        }
        Ok(context)
    }

    fn resolver(&self) -> Result<ContentResolver> {
        Ok(self.context()?.content_resolver()?)
    }
}

/// What has not been found is the fault of an argument.
fn explain(error: Error) -> bindery_binder::Error {
    match error {
        Error::ActivityNotFound(message) | Error::ServiceNotFound(message) => {
            Exception::illegal_argument(message).into()
        }
        other => other.into(),
    }
}

fn as_long(count: usize) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

impl IProgramHost for ProgramHost {
    fn get_intent(&self) -> Result<Intent> {
        self.context().map(|_| self.intent.clone())
    }

    fn publish(&self, service: &Binder) -> Result<()> {
        self.context()?;
        let Part::BoundService(on_publish) = &self.part else {
            let message = format!(
                "only a service with the meta-data {BINDER_KEY} publishes a binder; \
                 make it with `bindery wrap --service --binder`"
            );
            return Err(Exception::illegal_state(message).into());
        };
        let twice = |_| Exception::illegal_state("the program has published its binder already");
        self.published.set(service.clone()).map_err(twice)?;
        on_publish(service.clone());
        Ok(())
    }

    fn bind_service(
        &self,
        intent: &Intent,
        flags: i32,
        connection: &ServiceConnectionProxy,
    ) -> Result<Binder> {
        let (context, place) = (self.context()?, self.registrations.reserve()?);
        let flags = BindFlags::from_bits_retain(flags);
        place.fill(bindings::bind(&context, intent, flags, connection).map_err(explain)?)?;
        Ok(Binder::token_with(place))
    }

    fn start_service(&self, intent: &Intent) -> Result<ComponentName> {
        let missing =
            || Exception::illegal_argument(format!("No Service found to handle {intent}"));
        Ok(self.context()?.start_service(intent)?.ok_or_else(missing)?)
    }

    fn stop_service(&self, intent: &Intent) -> Result<bool> {
        Ok(self.context()?.stop_service(intent)?)
    }

    fn start_activity(&self, intent: &Intent) -> Result<()> {
        let mut intent = intent.clone();
        if !matches!(self.part, Part::Activity) {
            intent.add_flags(IntentFlags::ACTIVITY_NEW_TASK);
        }
        self.context()?.start_activity(&intent).map_err(explain)
    }

    fn send_broadcast(&self, intent: &Intent, permission: Option<&str>) -> Result<()> {
        let mut options = BroadcastOptions::new();
        if let Some(permission) = permission {
            options = options.permission(permission);
        }
        Ok(self.context()?.send_broadcast_with(intent, options)?)
    }

    fn register_receiver(
        &self,
        filter: &IntentFilter,
        is_exported: bool,
        permission: Option<&str>,
        receiver: &ProgramReceiverProxy,
    ) -> Result<Binder> {
        let (context, place) = (self.context()?, self.registrations.reserve()?);
        let mut options =
            if is_exported { ReceiverOptions::EXPORTED } else { ReceiverOptions::NOT_EXPORTED };
        if let Some(permission) = permission {
            options = options.permission(permission);
        }
        place.fill(receivers::register(&context, filter, options, receiver)?)?;
        Ok(Binder::token_with(place))
    }

    fn query(&self, uri: &Uri, query: &Query) -> Result<ProgramCursorProxy> {
        let (resolver, place) = (self.resolver()?, self.registrations.reserve()?);
        let unknown =
            || Exception::illegal_argument(format!("Unknown URL {uri}: no provider has it"));
        cursors::serve(resolver.query(uri, query)?.ok_or_else(unknown)?, place)
    }

    fn insert(&self, uri: &Uri, values: &ContentValues) -> Result<Option<Uri>> {
        Ok(self.resolver()?.insert(uri, values)?)
    }

    fn update(&self, uri: &Uri, values: &ContentValues, selection: &Selection) -> Result<i64> {
        Ok(as_long(self.resolver()?.update(uri, values, selection)?))
    }

    fn delete(&self, uri: &Uri, selection: &Selection) -> Result<i64> {
        Ok(as_long(self.resolver()?.delete(uri, selection)?))
    }

    fn call(
        &self,
        uri: &Uri,
        method: &str,
        arg: Option<&str>,
        extras: Option<&Bundle>,
    ) -> Result<Option<Bundle>> {
        Ok(self.resolver()?.call(uri, method, arg, extras)?)
    }
}
