//! An app's side of the notification and alarm managers.

mod alarms;
mod listener;
mod notifications;

use bindery_binder::Interface;

pub use alarms::{AlarmManager, AlarmTime};
pub use listener::{NotificationEvent, NotificationListener};
pub use notifications::NotificationManager;

use crate::{Context, Error, Result};

pub(crate) fn system_service<I: Interface>(context: &dyn Context, name: &str) -> Result<I> {
    let missing = || Error::ServiceNotFound(format!("No service published for: {name}"));
    context.system_service(name)?.map(I::from_binder).ok_or_else(missing)
}
