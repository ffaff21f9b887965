//! Everything that can be set when a system boots, in one table.
//!
//! An entry is `"key" => field: Type = default, kind;`, where the kind, from `kinds`, says which
//! texts the key takes. That one entry makes the field, `boot --set`, the line of the configuration
//! file and, from its doc comment, the row in `docs/settings.md`.

mod display;
mod entry;
mod file;
mod hardware;
mod isolation;
mod kinds;
mod screen;
mod value;

use std::path::PathBuf;
use std::time::Duration;

use bindery_proto::view::Rotation;

pub use self::display::DisplayMode;
pub(crate) use self::display::Driver;
use self::display::{AUTO_SWITCH, Calibration, DRIVER, Matrix, Mode, Name, OrAuto};
pub use self::entry::SettingError;
use self::entry::settings;
pub use self::file::ConfigError;
pub(crate) use self::file::check_format;
use self::hardware::{Mapping, Mappings, Patterns};
pub use self::isolation::IsolationMode;
use self::isolation::{GROUP_MODE, Grants, Layers, MODE};
pub(crate) use self::isolation::{GroupMode, IsolationLayer, PathGrant};
pub use self::kinds::parse_file_mode;
pub(crate) use self::kinds::parse_time;
use self::kinds::{
    BYTES, Bytes, COUNT, Choice, Count, FileMode, GIB, KIB, MIB, OrNone, ROTATION, SWITCH, TIME,
    TimeUpTo, millis, secs,
};
use self::screen::{Factor, Folders, LanguageTag, Size};
pub(crate) use self::screen::{FontScale, mend_locale};

const RESTART: Choice<Restart> = Choice(&[
    ("never", Restart::Never),
    ("locked", Restart::WhileLocked),
    ("always", Restart::Always),
]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Restart {
    Never,
    WhileLocked,
    Always,
}

settings! {
    /// How long the system waits for an app, and before it tries again. Where Android has such a
    /// deadline, that is the default.
    deadlines: Deadlines {
        /// For an executable to show that it is a Bindery app.
        "deadline.zygote" => zygote: Duration = secs(10), TIME;
        /// For a zygote to fork a process, which the first time includes the app's preload.
        "deadline.preload" => preload: Duration = secs(60), TIME;
        /// For a new process to attach.
        "deadline.attach" => attach: Duration = secs(10), TIME;
        /// For a process to publish its providers.
        "deadline.publish-providers" => publish_providers: Duration = secs(10), TIME;
        /// For onPause, before the next activity is resumed anyway.
        "deadline.activity-pause" => activity_pause: Duration = millis(500), TIME;
        /// For a resumed activity to become idle.
        "deadline.activity-idle" => activity_idle: Duration = secs(10), TIME;
        /// For onStop.
        "deadline.activity-stop" => activity_stop: Duration = secs(10), TIME;
        /// For onDestroy.
        "deadline.activity-destroy" => activity_destroy: Duration = secs(10), TIME;
        /// For a service callback that a caller in the foreground caused.
        "deadline.service-foreground" => service_foreground: Duration = secs(20), TIME;
        /// For any other service callback.
        "deadline.service-background" => service_background: Duration = secs(200), TIME;
        /// For each receiver of a broadcast with FLAG_RECEIVER_FOREGROUND.
        "deadline.receiver-foreground" => receiver_foreground: Duration = secs(10), TIME;
        /// For each receiver of any other broadcast.
        "deadline.receiver-background" => receiver_background: Duration = secs(60), TIME;
        /// For a broadcast to wait behind one app's receivers, before other apps get it anyway.
        "deadline.broadcast-order" => broadcast_order: Duration = secs(1), TIME;
        /// Before a killed service's first restart. Each later one waits four times as long.
        "deadline.service-restart" => service_restart: Duration = secs(1), TIME;
        /// Between two pending restarts of one app's services.
        "deadline.service-restart-spacing" => service_restart_spacing: Duration = secs(10), TIME;
        /// How long a service must run for its restart delay and crash count to start afresh.
        "deadline.service-reset" => service_reset: Duration = secs(60), TIME;
        /// A second crash within this time marks a process as bad.
        "deadline.crash-interval" => crash_interval: Duration = secs(60), TIME;
        /// The longest pause before home or the locked activity is started again.
        "deadline.home-retry" => home_retry: Duration = secs(10), TIME;
        /// For finding out what a process that has missed a deadline is waiting for.
        "deadline.anr-report" => anr_report: Duration = secs(5), TIME;
        /// How long a process with a started service may go unasked before it is killed sooner.
        "deadline.service-inactivity" => service_inactivity: Duration = secs(30 * 60), TIME;
        /// For a process to answer `dumpsys contexts`.
        "deadline.dump" => dump: Duration = secs(5), TIME;
        /// For a process whose queue is full to read on.
        "deadline.unread" => unread: Duration = secs(10), TIME;
        /// For a service that was started for the foreground to enter it.
        "deadline.start-foreground" => start_foreground: Duration = secs(10), TIME;
        /// For an input event to be handled.
        "deadline.input" => input: Duration = secs(5), TIME;
        /// For the windows to draw, before a new watcher of the screen gets its first frame anyway.
        "deadline.first-frame" => first_frame: Duration = secs(1), TIME;
        /// The shortest interval of a repeating alarm.
        "deadline.alarm-interval" => alarm_interval: Duration = secs(60), TIME;
        /// For a job's service to be created, with its process.
        "deadline.job-launch" => job_launch: Duration = secs(18), TIME;
        /// For onStartJob, and for onStopJob.
        "deadline.job-answer" => job_answer: Duration = secs(8), TIME;
        /// For a user's apps to hear that the user is stopping.
        "deadline.user-stop" => user_stop: Duration = secs(10), TIME;
        /// For a backup agent to be created, and again for it to be destroyed.
        "deadline.backup-agent" => backup_agent: Duration = secs(10), TIME;
        /// For an agent to back its app up or to restore it.
        "deadline.backup" => backup: Duration = secs(300), TIME;
        /// From an app's word that its data has changed until it is backed up.
        "deadline.backup-delay" => backup_delay: Duration = secs(3_600), TIME;
        /// For an install session to be written to or committed, before it is abandoned.
        "deadline.install-session" => install_session: Duration = secs(3_600), TIME;
        /// For the apps to hear of a shutdown and save their work, before they are killed.
        "deadline.shutdown" => shutdown: Duration = secs(10), TimeUpTo(secs(60));
    }

    /// How much one app may hold in the activity manager at a time. All of the owner's plain
    /// programs together count as one app.
    limits: Limits {
        /// Running processes.
        "limit.processes" => processes: usize = 128, COUNT;
        /// Activities that it has started.
        "limit.activities" => activities: usize = 1_000, COUNT;
        /// Its tasks that outlast a boot. Beyond that, the least recently used do not.
        "limit.stored-tasks" => stored_tasks: usize = 16, COUNT;
        /// Bindings to services.
        "limit.bindings" => bindings: usize = 4_096, COUNT;
        /// Starts of one app's services that have not been dealt with yet.
        "limit.service-starts" => service_starts: usize = 10_000, COUNT;
        /// Filters of registered receivers.
        "limit.receivers" => receivers: usize = 1_000, COUNT;
        /// Broadcasts that wait for one app's receivers.
        "limit.broadcasts" => broadcasts: usize = 10_000, COUNT;
        /// Sticky broadcasts.
        "limit.sticky-broadcasts" => sticky_broadcasts: usize = 256, COUNT;
        /// Calls that wait for an answer.
        "limit.waiting-calls" => waiting_calls: usize = 4_096, COUNT;
        /// Content observers, and as many listeners to the clipboard.
        "limit.observers" => observers: usize = 1_000, COUNT;
        /// URI grants that it has made to one app. Those that are persisted do not count.
        "limit.uri-grants" => uri_grants: usize = 1_000, COUNT;
        /// PendingIntents that it has made, and that someone holds.
        "limit.pending-intents" => pending_intents: usize = 4_096, COUNT;
        /// Notifications that are shown.
        "limit.notifications" => notifications: usize = 50, COUNT;
        /// Channels for them.
        "limit.notification-channels" => notification_channels: usize = 1_000, COUNT;
        /// Listeners to notifications.
        "limit.notification-listeners" => notification_listeners: usize = 16, COUNT;
        /// Alarms that are set.
        "limit.alarms" => alarms: usize = 500, COUNT;
        /// Jobs that it has scheduled.
        "limit.jobs" => jobs: usize = 150, COUNT;
        /// Those of them that run at a time.
        "limit.running-jobs" => running_jobs: usize = 4, COUNT;
        /// Bytes in one PersistableBundle: a job's extras, or an activity's persistent state.
        "limit.persistable-bytes" => persistable_bytes: usize = 64 * KIB, Bytes(1..=MIB);
        /// Bytes in its backup, with its agent's state.
        "limit.backup-bytes" => backup_bytes: usize = 25 * MIB, Bytes(KIB..=GIB);
        /// Install sessions, and uninstalls and rollbacks that it has asked for.
        "limit.install-sessions" => install_sessions: usize = 32, Count(1..=64);
        /// Bytes that it has written to its install sessions.
        "limit.staged-bytes" => staged_bytes: usize = GIB, BYTES;
        /// Users of the whole system, with user 0.
        "limit.users" => users: usize = 100, COUNT;
        /// Service callbacks that it has caused in one process, and that have not been answered.
        "limit.service-callbacks" => service_callbacks: usize = 65_536, COUNT;
        /// Bytes in one intent, filter or broadcast result.
        "limit.intent-bytes" => intent_bytes: usize = MIB, BYTES;
        /// Bytes of the daemon's memory in all of its bindings, starts, broadcasts and so on.
        "limit.held-bytes" => held_bytes: usize = 32 * MIB, BYTES;
        /// Bytes in the saved states of all of its activities.
        "limit.saved-state-bytes" => saved_state_bytes: usize = 64 * MIB, BYTES;
        /// Bytes of the daemon's memory in its notification channels, persisted URI grants, jobs,
        /// stored tasks and clips.
        "limit.stored-bytes" => stored_bytes: usize = 8 * MIB, BYTES;
        /// Bytes of the system's calls that one of its processes has not read yet.
        "limit.unread-bytes" => unread_bytes: usize = 128 * MIB, BYTES;
        /// Windows, dialogs and menus that it has put on the screen.
        "limit.windows" => windows: usize = 32, COUNT;
        /// Bytes in the buffers of those windows.
        "limit.window-bytes" => window_bytes: usize = 512 * MIB, BYTES;
        /// Input events that wait for one of its windows.
        "limit.queued-input" => queued_input: usize = 1_024, COUNT;
        /// Viewers and screenshots that watch the screen.
        "limit.screen-watchers" => screen_watchers: usize = 16, COUNT;
    }

    /// The hardware that shows the screen and takes its input.
    display: DisplaySettings {
        /// With `drm` the screen is shown on a monitor or panel, and all input devices are taken.
        "display" => driver: Driver = Driver::None, DRIVER;
        /// The card, such as `/dev/dri/card1`. `auto` is the first that has a monitor.
        "display.device" => device: Option<PathBuf> = None, OrAuto(kinds::AbsolutePath);
        /// The card's output. `auto` is the first that has a monitor.
        "display.output" => output: Option<String> = None, OrAuto(Name("a name such as HDMI-A-1"));
        /// One of the monitor's modes, unturned. `auto` is the one that it prefers.
        "display.mode" => mode: Option<DisplayMode> = None, OrAuto(Mode);
        /// A folder in `/sys/class/backlight`. `auto` is the machine's, for a built-in panel.
        "display.backlight" => backlight: Option<PathBuf> = None, OrAuto(kinds::AbsolutePath);
        /// Whether a system that cannot use its display boots all the same, and keeps trying.
        /// `auto` is `on` under systemd.
        "display.wait" => wait: Option<bool> = None, AUTO_SWITCH;
        /// Corrects a touch panel: x becomes ax + by + c and y becomes dx + ey + f, from 0 to 1.
        "input.calibration" => calibration: Calibration = Calibration::NONE, Matrix;
        /// The layout of the keyboards that are plugged in.
        "input.layout" => layout: String = "us".into(), Name("an XKB layout such as de or us(intl)");
    }

    /// The screen, whatever shows it, and the configuration that apps get.
    screen: ScreenSettings {
        /// The language and region, until `am config` changes them.
        "config.locale" => locale: String = "en-US".into(), LanguageTag;
        /// The folders of the fonts that show what the built-in font lacks. Every app may read them.
        "fonts" => fonts: Vec<PathBuf> = vec!["/usr/share/fonts".into(), "/usr/local/share/fonts".into()], Folders;
        /// The factor on the size of text, until `am config` changes it.
        "config.font-scale" => font_scale: FontScale = FontScale(1.0), Factor;
        /// Whether apps are dark, until `am config` changes that.
        "config.night-mode" => night_mode: bool = false, SWITCH;
        /// Dots per inch, until `am config` changes them. At 160, a dp is a pixel.
        "display.density" => density: usize = 160, Count(1..=10_000);
        /// The screen's size, unturned, until `wm size` changes it. `auto` is the panel's, or
        /// 1280x720 without one.
        "display.size" => size: Option<(i32, i32)> = None, OrAuto(Size);
        /// By how many degrees the picture is turned clockwise on the panel, until
        /// `wm user-rotation` changes that.
        "display.rotation" => rotation: Rotation = Rotation::DEGREES_0, ROTATION;
        /// The backlight in percent, until `wm brightness` changes it.
        "display.brightness" => brightness: usize = 100, Count(1..=100);
        /// How long the screen stays on without input. 0s is for ever.
        "display.blank-after" => blank_after: Duration = secs(0), TIME;
    }

    /// What becomes of a hung app that the user would miss. Any other is killed.
    hangs: HangSettings {
        /// When it is killed and started again. `locked` is in lock task mode.
        "hang.restart" => restart: Restart = Restart::WhileLocked, RESTART;
        /// Meanwhile, how often the app in front must answer though nobody touches it. 0s is never.
        "hang.ping-interval" => ping_interval: Duration = secs(0), TIME;
    }

    /// When jobs run, and for how long. The times are Android's.
    jobs: JobSettings {
        /// The shortest period of a job.
        "jobs.min-period" => min_period: Duration = secs(15 * 60), TIME;
        /// The shortest part of its period in which a job may run.
        "jobs.min-flex" => min_flex: Duration = secs(5 * 60), TIME;
        /// The shortest wait before a job that has failed is tried again.
        "jobs.min-backoff" => min_backoff: Duration = secs(10), TIME;
        /// The longest such wait.
        "jobs.max-backoff" => max_backoff: Duration = secs(5 * 3_600), TIME;
        /// How long a job may run before it must make way for one that waits.
        "jobs.turn" => turn: Duration = secs(10 * 60), TIME;
        /// How long it may run at all.
        "jobs.max-run" => max_run: Duration = secs(30 * 60), TIME;
        /// How many jobs of all apps run at a time.
        "jobs.concurrency" => concurrency: usize = 8, Count(1..=64);
    }

    /// How large an app's zip may be.
    packages: PackageLimits {
        /// Entries in an app's zip.
        "package.entries" => entries: usize = 65_535, Count(3..=1 << 20);
        /// Bytes that an app's zip unpacks to.
        "package.unpacked-bytes" => unpacked_bytes: usize = GIB, BYTES;
    }

    /// How long the way back from an update is kept, and when the system takes it by itself.
    rollbacks: RollbackSettings {
        /// For how much of the system's running time a rollback is available.
        "rollback.lifetime" => lifetime: Duration = secs(14 * 24 * 3_600), TIME;
        /// Bytes in the code and the data that are kept for all rollbacks. 0 is a quarter of the disk.
        "rollback.bytes" => bytes: usize = 0, Bytes(0..=usize::MAX);
        /// At this many crashes and hangs in a row, an update is rolled back. 0 is never.
        "rollback.failures" => failures: usize = 5, Count(0..=usize::MAX);
        /// Two crashes are in a row if they are no further apart than this.
        "rollback.crash-window" => crash_window: Duration = secs(60), TIME;
        /// The same, if either of the two failures is a hang.
        "rollback.hang-window" => hang_window: Duration = secs(600), TIME;
    }

    /// How much the logs keep.
    log: LogSizes {
        /// Bytes of memory for the main log.
        "log.main-bytes" => main_bytes: usize = 2 * MIB, Bytes(64 * KIB..=GIB);
        /// Bytes of memory for the crash log.
        "log.crash-bytes" => crash_bytes: usize = 512 * KIB, Bytes(64 * KIB..=GIB);
        /// Bytes of memory for the lifecycle log.
        "log.lifecycle-bytes" => lifecycle_bytes: usize = 2 * MIB, Bytes(64 * KIB..=GIB);
        /// Bytes in a detached daemon's `daemon.log`, and again in `daemon.log.1`.
        "log.file-bytes" => file_bytes: usize = MIB, Bytes(32 * KIB..=GIB);
        /// Bytes on the disk for the reports of crashes and hangs. One package may take an eighth.
        "log.dropbox-bytes" => dropbox_bytes: usize = 4 * MIB, Bytes(512 * KIB..=64 * MIB);
        /// Warnings and errors that one app gets into systemd's journal in a minute.
        "log.journal-lines" => journal_lines: usize = 200, Count(0..=1_000_000);
    }

    /// The broker hands these to every process of the system, apps and plain programs alike.
    binder: BinderSettings {
        /// Whether a thread may spin briefly before it sleeps. Off, a hot call is slower and takes
        /// less power.
        "binder.spin" => spin: bool = true, SWITCH;
        /// Whether every process counts its calls from the start, for `dumpsys binder`.
        "binder.stats" => stats: bool = false, SWITCH;
        /// Bytes in one call or reply.
        "binder.transaction-bytes" => transaction_bytes: usize = 64 * MIB, Bytes(64 * KIB..=GIB);
        /// Bytes of calls that one process may have waiting in another.
        "binder.queue-bytes" => queue_bytes: usize = 2 * MIB, Bytes(64 * KIB..=GIB);
        /// How deep parcelables nest.
        "binder.nesting-depth" => nesting_depth: usize = 128, Count(16..=256);
        /// Incoming calls under way on one thread's stack.
        "binder.call-depth" => call_depth: usize = 256, Count(4..=65_536);
        /// References between a process and one app.
        "binder.references" => references: usize = 65_536, Count(64..=1 << 24);
        /// Connected processes of one app.
        "binder.processes-per-app" => processes_per_app: usize = 1_024, COUNT;
    }

    /// How the broker is shared with the machine's other users.
    sharing: Sharing {
        /// The file that says which users may own and find each name, and what starts its service.
        "binder.policy" => policy: Option<PathBuf> = None, OrNone(kinds::AbsolutePath);
        /// The socket, outside the home, at which the users of that policy connect.
        "binder.guest-socket" => socket: Option<PathBuf> = None, OrNone(kinds::AbsolutePath);
        /// That socket's file mode.
        "binder.guest-socket-mode" => socket_mode: u32 = 0o666, FileMode;
    }

    /// When app processes are killed for their memory.
    memory: MemorySettings {
        /// How many cached processes are kept. Beyond that the least recently used is killed.
        "memory.cached-processes" => cached_processes: usize = 512, Count(0..=usize::MAX);
        /// How much all app processes together may take, as PSS and swap. 0 sets no budget.
        "memory.budget" => budget: usize = 0, Bytes(0..=usize::MAX);
        /// With a budget, how often apps are measured while nothing else happens. 0s is never.
        "memory.budget-interval" => budget_interval: Duration = secs(60), TIME;
        /// Whether to act when the kernel reports that tasks are stalled for memory.
        "memory.pressure" => pressure: bool = true, SWITCH;
        /// Where those reports come from: a PSI file, such as a control group's `memory.pressure`,
        /// or a named pipe that another monitor writes to.
        "memory.pressure-file" => pressure_file: PathBuf = "/proc/pressure/memory".into(), kinds::AbsolutePath;
        /// Under pressure, the percentage of the machine's memory that kills are to keep available.
        "memory.reserve-percent" => reserve_percent: usize = 10, Count(1..=100);
    }

    /// What keeps apps from each other and from the owner. `bindery doctor` shows what is in force.
    isolation: Isolation {
        /// With `best-effort` a system uses what the kernel allows; with `required` it does not boot
        /// if a protection is missing; with `off` apps have all of the owner's rights.
        "isolation" => mode: IsolationMode = IsolationMode::BestEffort, MODE;
        /// Layers that are not to be used, as on a kernel that lacks them.
        "isolation.without" => without: Vec<IsolationLayer> = Vec::new(), Layers;
        /// Files and folders that a package may read and execute. The package `*` is every one.
        "isolation.read" => read: Vec<PathGrant> = Vec::new(), Grants;
        /// Files, folders and devices that a package may also write.
        "isolation.write" => write: Vec<PathGrant> = Vec::new(), Grants;
        /// Processes and threads of one app, with all that it starts.
        "isolation.tasks" => tasks: usize = 4_096, Count(16..=1 << 22);
        /// Bytes in the `/tmp` of an app's wrapped programs, and as many in their `/dev/shm`.
        "isolation.tmp-bytes" => tmp_bytes: usize = 256 * MIB, Bytes(MIB..=usize::MAX);
    }

    /// The devices and sockets that a permission gives to the apps that hold it.
    hardware: Hardware {
        /// The devices and sockets of `bindery.permission.PLAY_AUDIO`.
        "hardware.sound" => sound: Vec<PathBuf> = Vec::new(), Patterns;
        /// Those of `android.permission.RECORD_AUDIO`.
        "hardware.microphone" => microphone: Vec<PathBuf> = Vec::new(), Patterns;
        /// Those of `android.permission.CAMERA`.
        "hardware.camera" => camera: Vec<PathBuf> = Vec::new(), Patterns;
        /// Those of `android.permission.SERIAL_PORT`.
        "hardware.serial" => serial: Vec<PathBuf> = Vec::new(), Patterns;
        /// Those of any other permission. One that the system does not know becomes a dangerous one.
        "hardware.other" => other: Vec<Mapping> = Vec::new(), Mappings;
    }

    /// What the kernel bounds of each app, where cgroup v2 is delegated to the daemon.
    groups: GroupSettings {
        /// With `auto` each app gets a control group if systemd has delegated the daemon's own to
        /// it; with `on` that group is used whoever made it, or the system does not boot.
        "cgroups" => mode: GroupMode = GroupMode::Auto, GROUP_MODE;
        /// Bytes of memory for one app, and as many of swap. 0 is half of what the system has.
        "cgroups.memory" => memory: usize = 0, Bytes(0..=usize::MAX);
        /// The CPU weight of an app with an activity in view.
        "cgroups.weight-foreground" => foreground: usize = 1_000, Count(1..=10_000);
        /// That of any other app with an `oom_adj` of 200 or less.
        "cgroups.weight-working" => working: usize = 100, Count(1..=10_000);
        /// That of all the others.
        "cgroups.weight-background" => background: usize = 10, Count(1..=10_000);
        /// How long all of an app's processes are cached before it is frozen. 0s is never.
        "cgroups.freeze-after" => freeze_after: Duration = secs(10), TIME;
    }

    /// What a package may keep in its data folder, for each user.
    disk: DiskSettings {
        /// Bytes in a package's data folder. 0 is half of the disk.
        "disk.app-bytes" => app_bytes: usize = 0, Bytes(0..=usize::MAX);
        /// Files and folders in it. 0 is half of what the disk can hold, and at most a million.
        "disk.app-files" => app_files: usize = 0, Count(0..=usize::MAX);
        /// Bytes that apps are to leave free, with a file for each 16 KiB. It is never more than a
        /// tenth of the disk.
        "disk.reserve" => reserve: usize = 256 * MIB, Bytes(0..=usize::MAX);
    }

    /// What is kept so that apps start fast.
    starts: Starts {
        /// Processes that are forked and parked ahead of need, each for an app whose process died.
        "start.spares" => spares: usize = 4, Count(0..=1_000);
        /// Zygotes of apps that have no process.
        "start.idle-zygotes" => idle_zygotes: usize = 16, Count(0..=10_000);
    }
}
