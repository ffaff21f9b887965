//! An app's side of the notification and alarm managers.

mod alarms;
mod listener;
mod notifications;

pub use alarms::{AlarmManager, AlarmTime};
pub use listener::{NotificationEvent, NotificationListener};
pub use notifications::NotificationManager;
