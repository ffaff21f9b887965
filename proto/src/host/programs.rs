//! What the daemon, the command and the host agree on about foreign programs.

/// The meta-data that makes an activity or a service a program: its name and arguments.
pub const EXEC_KEY: &str = "bindery.exec";

/// The meta-data with a program's variables, as `NAME=VALUE` words.
pub const ENV_KEY: &str = "bindery.env";

/// The meta-data that says what BACK does in a program's windows.
pub const BACK_KEY: &str = "bindery.back";

/// The meta-data that says when the keyboard on the screen shows for a program.
pub const KEYBOARD_KEY: &str = "bindery.keyboard";

/// The meta-data that has a persistent package's host start a service.
pub const BOOT_KEY: &str = "bindery.boot";

/// The meta-data of a service whose program publishes a binder for its clients: how many seconds
/// they wait for that, or `true`.
pub const BINDER_KEY: &str = "bindery.binder";

/// What `true` stands for there.
pub const BINDER_SECONDS: u32 = 20;

/// Set for a zygote that is the system's own executable and is to host programs. It has a line for
/// each thing that the sandbox cannot give them.
pub const HOST_VARIABLE: &str = "BINDERY_HOST";

/// Set as well if the sandbox has a `/tmp` of its own.
pub const OWN_TMP_VARIABLE: &str = "BINDERY_OWN_TMP";

/// A program's `HOME`, within its app's data. It is the app's `files_dir`, so backups include it.
pub const HOME_FOLDER: &str = "files";
