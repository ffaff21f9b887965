//! A private, real Bindery system for each `#[test]`.
//!
//! ```no_run
//! use bindery_testing::{System, manifest};
//!
//! let system = System::boot();
//! system.install_stand_in(&manifest("org.a", r#"<activity android:name=".Main"/>"#));
//! system.start_activity("org.a/.Main");
//! assert_eq!(system.callbacks().last().unwrap(), "Main.onResume");
//! ```
//!
//! A failure is a panic at the test's own line, and prints the system's logs. No wait is longer than
//! [`PATIENCE`]. Nothing is left running, even if the test's process is killed.
//!
//! The daemon is the `bindery` command: the one that the variable `BINDERY` names, or else one that
//! cargo has built along with the test, or else the one on the `PATH`.
//!
//! [`System::json`] gives a value of [`serde_json`], which is re-exported for that.

mod binding;
mod commands;
mod comparison;
mod logs;
mod output;
mod screen;
mod screenshot;
mod system;
mod target;

use std::time::Duration;

pub use bindery_proto::log::LogEntry;
pub use bindery_proto::view::Rect;
pub use binding::Binding;
pub use comparison::{Comparison, Difference};
pub use logs::Callback;
pub use output::Output;
pub use screen::ScreenText;
pub use screenshot::Screenshot;
pub use serde_json;
pub use system::{System, SystemBuilder};
pub use target::Target;

/// How long any wait may take: enough for a debug build on a loaded machine.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// The text of a manifest with `components` inside its `<application>`.
pub fn manifest(package: &str, components: &str) -> String {
    format!(
        r#"<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="{package}">
  <application>{components}</application>
</manifest>"#
    )
}
