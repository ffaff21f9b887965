//! Collects the events of every process, on a thread of its own.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashSet};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use bindery_binder::ProcessId;
use bindery_binder::internal::trace::{Event, Recording, What};
use bindery_proto::app::ActivityManagerProxy;
use bindery_proto::host::Home;
use serde::Deserialize;

use crate::output::warn;
use crate::system::{System, program_name};

/// They take some 200 MB.
const MAX_EVENTS: usize = 1_000_000;
/// What names may take in all, since an app chooses them.
const MAX_TEXT_BYTES: usize = 128 << 20;
/// An honest sender cuts it too. It is copied for each hand-over from its span.
const MAX_SPAN_NAME_BYTES: usize = 512;
/// For a process to begin tracing. A stopped one never does.
const JOINING: Duration = Duration::from_secs(5);
const IDLE_TIMEOUT_MILLIS: i64 = 30_000;
/// A lone broker's processes count as idle after this long without an event.
const QUIET: Duration = Duration::from_millis(100);
const MOST_QUIET_WAITS: usize = 20;

/// How to learn that the traced work is done.
#[derive(Debug)]
pub(super) enum Idleness {
    Asked(ActivityManagerProxy),
    /// A lone broker does not know. Each event raises this flag.
    Guessed(Arc<AtomicBool>),
}

impl Idleness {
    pub(super) fn wait(&self) {
        match self {
            Self::Asked(manager) => {
                // An error means that the command has ended the system, which is as idle as it gets.
                for busy in manager.wait_for_idle(IDLE_TIMEOUT_MILLIS).unwrap_or_default() {
                    warn(format_args!("the trace ends while {busy}"));
                }
            }
            Self::Guessed(has_events) => {
                for _ in (0..MOST_QUIET_WAITS).take_while(|_| has_events.swap(false, Relaxed)) {
                    thread::sleep(QUIET);
                }
            }
        }
    }
}

/// A recording under way.
#[derive(Debug)]
pub(super) struct Recorder {
    recording: Arc<Recording>,
    reader: JoinHandle<io::Result<Recorded>>,
    names: BTreeMap<u32, String>,
    /// None with a lone broker.
    daemon: Option<u32>,
}

/// A recording that has ended.
#[derive(Debug, Default)]
pub(super) struct Recorded {
    /// With each sender's pid.
    pub(super) events: Vec<(u32, Event)>,
    pub(super) lost: u64,
    /// The processes, by pid.
    pub(super) names: BTreeMap<u32, String>,
    pub(super) daemon: Option<u32>,
}

impl Recorder {
    /// Returns once every process is traced.
    pub(super) fn start(system: &System) -> Result<(Self, Idleness)> {
        let process = system.process();
        let others = process.service_manager().list_processes()?;
        let daemon = Home::from_env()?.daemon_pid()?.map(i32::cast_unsigned);
        let has_events = Arc::new(AtomicBool::new(false));
        let (names, idleness) = if let Some(daemon) = daemon {
            let mut names = app_names(system)?;
            names.insert(daemon, "system".to_owned());
            (names, Idleness::Asked(system.activity_manager()?))
        } else {
            // So far this process has talked to the broker's alone.
            let peers = process.dump().peers.into_iter();
            let names = peers.map(|peer| (peer.identity.pid(), "broker".to_owned()));
            (names.collect(), Idleness::Guessed(Arc::clone(&has_events)))
        };
        let mut awaited: HashSet<_> = others.iter().map(|other| other.process()).collect();
        awaited.remove(&process.identity().process());

        let recording = Arc::new(Recording::start(process)?);
        let (tell_joined, joined) = mpsc::channel();
        let shared = Arc::clone(&recording);
        let reader = thread::spawn(move || read(&shared, &tell_joined, &has_events));
        let give_up = Instant::now() + JOINING;
        while !awaited.is_empty() {
            match joined.recv_timeout(give_up.saturating_duration_since(Instant::now())) {
                Ok(process) => _ = awaited.remove(&process),
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => {
                    bail!("another trace of this system is running; wait for it to end")
                }
            }
        }
        Ok((Self { recording, reader, names, daemon }, idleness))
    }

    pub(super) fn finish(self) -> Result<Recorded> {
        self.recording.stop()?;
        let mut recorded =
            self.reader.join().map_err(|_| anyhow!("the recorder has panicked"))??;
        recorded.names.extend(self.names);
        Ok(Recorded { daemon: self.daemon, ..recorded })
    }
}

fn app_names(system: &System) -> Result<BTreeMap<u32, String>> {
    #[derive(Deserialize)]
    struct Process {
        pid: Option<u32>,
        name: String,
    }
    let running: Vec<Process> =
        serde_json::from_str(&system.activity_manager()?.dump("processes")?)?;
    Ok(running.into_iter().filter_map(|process| Some((process.pid?, process.name))).collect())
}

fn read(
    recording: &Recording,
    tell_joined: &Sender<ProcessId>,
    has_events: &AtomicBool,
) -> io::Result<Recorded> {
    let mut recorded = Recorded::default();
    let mut text_bytes = 0_usize;
    while let Some((pid, mut event)) = recording.next_event()? {
        has_events.store(true, Relaxed);
        if let What::Begin(name, _) = &mut event.what {
            name.truncate(name.floor_char_boundary(MAX_SPAN_NAME_BYTES));
        }
        text_bytes = text_bytes.saturating_add(text_size(&event));
        recorded.lost = recorded.lost.saturating_add(event.lost);
        if recorded.events.len() == MAX_EVENTS || text_bytes > MAX_TEXT_BYTES {
            recorded.lost = recorded.lost.saturating_add(1);
            continue;
        }
        if let What::Joined(process) = event.what {
            // Its own name, which counts unless the system has one for it.
            if let (Entry::Vacant(entry), Some(name)) =
                (recorded.names.entry(pid), program_name(pid))
            {
                entry.insert(format!("{name} {pid}"));
            }
            // Nobody listens once the command runs.
            let _ = tell_joined.send(process);
        }
        recorded.events.push((pid, event));
    }
    Ok(recorded)
}

fn text_size(event: &Event) -> usize {
    let names = match &event.what {
        What::Begin(name, _) | What::Mark(name) => name.len(),
        What::Starts(_, name, how) => name.len() + how.len(),
        What::Joined(_) | What::End | What::HandsOver(_) | What::Started(..) => 0,
    };
    names + event.thread.len()
}
