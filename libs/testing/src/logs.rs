//! Reads and waits on a system's logs.

use std::time::Instant;

use bindery_proto::log::{LogBuffer, LogEntry, LogServiceProxy};

use crate::{PATIENCE, System};

const LIFECYCLE: &[LogBuffer] = &[LogBuffer::LIFECYCLE];
const MAIN_AND_CRASH: &[LogBuffer] = &[LogBuffer::MAIN, LogBuffer::CRASH];

/// A window's callbacks come at no fixed place among the others, so most tests leave them out.
const WINDOW_CALLBACKS: [&str; 16] = [
    "onAttachedToWindow",
    "onDetachedFromWindow",
    "onWindowFocusChanged",
    "onUserInteraction",
    "dispatchTouchEvent",
    "onTouchEvent",
    "onGenericMotionEvent",
    "dispatchKeyEvent",
    "onKeyDown",
    "onKeyUp",
    "onKeyMultiple",
    "onBackPressed",
    "onCreateOptionsMenu",
    "onPrepareOptionsMenu",
    "onOptionsItemSelected",
    "onOptionsMenuClosed",
];

/// One callback into a component, as the lifecycle log has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Callback {
    /// When it began, by `CLOCK_MONOTONIC`.
    pub time_nanos: i64,
    /// The process that it ran in.
    pub pid: i32,
    /// That process's name.
    pub process: String,
    /// `application`, `activity`, `service`, `receiver`, `provider` or `backup-agent`.
    pub kind: String,
    /// As `pkg/full.Class`.
    pub component: String,
    /// Tells two objects of one class in a process apart.
    pub instance: i64,
    /// Android's name, such as `onCreate`.
    pub callback: String,
}

impl Callback {
    /// Such as `Main.onCreate`.
    pub fn short(&self) -> String {
        let class = self.component.rsplit(['.', '/']).next().unwrap_or_default();
        format!("{class}.{}", self.callback)
    }

    /// Whether it is about input, focus or menus.
    pub fn is_of_window(&self) -> bool {
        WINDOW_CALLBACKS.contains(&self.callback.as_str())
    }

    fn of(entry: &LogEntry) -> Self {
        let callback = entry.callback.clone().expect("a callback");
        Self {
            time_nanos: entry.time_nanos,
            pid: entry.pid,
            process: entry.process.clone(),
            kind: callback.kind,
            component: callback.component,
            instance: callback.instance,
            callback: callback.name,
        }
    }
}

fn without_trims(entries: &[LogEntry]) -> Vec<Callback> {
    entries.iter().map(Callback::of).filter(|it| it.callback != "onTrimMemory").collect()
}

impl System {
    /// Every callback so far but those of windows, in order of time. Nor is onTrimMemory among
    /// them: that comes a little after an app has gone out of sight, between any two others.
    pub fn lifecycle(&self) -> Vec<Callback> {
        self.lifecycle_with_windows().into_iter().filter(|it| !it.is_of_window()).collect()
    }

    /// The same with the callbacks of windows.
    pub fn lifecycle_with_windows(&self) -> Vec<Callback> {
        without_trims(&self.logs().read(LIFECYCLE, 0, 0).unwrap().entries)
    }

    /// The [`lifecycle`](Self::lifecycle), each as `Main.onCreate`.
    pub fn callbacks(&self) -> Vec<String> {
        self.lifecycle().iter().map(Callback::short).collect()
    }

    /// The first callback of this name, such as `Main.onResume`, once it has begun.
    #[track_caller]
    pub fn wait_for_callback(&self, name: &str) -> Callback {
        self.wait_for_nth_callback(name, 0)
    }

    /// The same for a later one. As with [`Iterator::nth`], 1 is the second.
    #[track_caller]
    pub fn wait_for_nth_callback(&self, name: &str, n: usize) -> Callback {
        let what = if n == 0 { name.to_owned() } else { format!("{name}, {} times", n + 1) };
        self.wait_for(LIFECYCLE, &what, |entries| {
            entries.iter().map(Callback::of).filter(|callback| callback.short() == name).nth(n)
        })
    }

    /// Every callback so far, once they satisfy `done`.
    #[track_caller]
    pub fn wait_for_lifecycle(&self, done: impl Fn(&[Callback]) -> bool) -> Vec<Callback> {
        self.wait_for(LIFECYCLE, "the expected callbacks", |entries| {
            let callbacks = without_trims(entries).into_iter().filter(|it| !it.is_of_window());
            done(&callbacks.collect::<Vec<_>>()).then_some(())
        });
        // Read again: what led up to them in another process may have been collected a turn later.
        self.lifecycle()
    }

    /// The main and the crash log.
    pub fn log(&self) -> Vec<LogEntry> {
        self.logs().read(MAIN_AND_CRASH, 0, 0).unwrap().entries
    }

    /// The first entry whose message contains `text`, once there is one.
    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> LogEntry {
        self.wait_for_log_entry(text, |entry| entry.message.contains(text))
    }

    /// The first entry that `fits`, once there is one. `what` names it in a failure.
    #[track_caller]
    pub fn wait_for_log_entry(&self, what: &str, fits: impl Fn(&LogEntry) -> bool) -> LogEntry {
        self.wait_for(MAIN_AND_CRASH, what, |entries| entries.iter().find(|it| fits(it)).cloned())
    }

    /// Forgets all that has been logged, callbacks too.
    pub fn clear_logs(&self) {
        self.logs().clear(&[LIFECYCLE, MAIN_AND_CRASH].concat()).unwrap();
    }

    #[track_caller]
    fn wait_for<T>(
        &self,
        buffers: &[LogBuffer],
        what: &str,
        find: impl Fn(&[LogEntry]) -> Option<T>,
    ) -> T {
        let (logs, began) = (self.logs(), Instant::now());
        loop {
            let all = logs.read(buffers, 0, 0).unwrap();
            if let Some(found) = find(&all.entries) {
                return found;
            }
            let left = PATIENCE.saturating_sub(began.elapsed());
            assert!(!left.is_zero(), "not logged within {PATIENCE:?}: {what}");
            logs.read(buffers, all.cursor, left.as_millis().try_into().unwrap()).unwrap();
        }
    }

    fn logs(&self) -> LogServiceProxy {
        self.service(LogServiceProxy::SERVICE_NAME)
    }
}
