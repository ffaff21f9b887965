//! A broker, the test's connection to it, and the processes that join it.

use super::{Child, Gate, PATIENCE, eventually, eventually_eq, receive};
use bindery_binder::{
    Broker, BrokerBuilder, CallerDump, Identity, Interface, Limits, ParcelFileDescriptor, PeerDump,
    ProcessDump, ProcessId, ProcessState, Result, calling_identity,
};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use probe::{Caller, IRegistrar, Probe, ProbeProxy, REGISTRAR, RegistrarProxy};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use tempfile::TempDir;

const DEFAULT_THREADS: usize = 16;

type Registration = (ProbeProxy, Caller, ProcessId);

pub(crate) struct System {
    pub(crate) process: ProcessState,
    broker: Option<Broker>,
    registrations: Mutex<mpsc::Receiver<Registration>>,
    started: AtomicUsize,
    folder: Arc<TempDir>,
    watchdog: Option<(mpsc::Sender<()>, JoinHandle<bool>)>,
}

/// Another process of the system. It derefs to its probe.
pub(crate) struct Remote {
    pub(crate) child: Child,
    /// Who it took its caller to be outside any call.
    pub(crate) own_identity: Caller,
    pub(crate) id: ProcessId,
    probe: ProbeProxy,
    inspector: ProcessState,
    _folder: Arc<TempDir>,
}

/// A connection from the test's process that counts as a process of an app. It derefs to its
/// proxy for a probe, and ends when it is dropped.
pub(crate) struct Client {
    pub(crate) process: ProcessState,
    probe: ProbeProxy,
}

struct Registrar(mpsc::Sender<Registration>);

impl IRegistrar for Registrar {
    fn register(&self, probe: &ProbeProxy, own_identity: &Caller) -> Result<()> {
        self.0.send((probe.clone(), own_identity.clone(), calling_identity().process())).unwrap();
        Ok(())
    }
}

impl System {
    /// With the broker in the test's process.
    pub(crate) fn start() -> Self {
        Self::with_broker(Broker::builder())
    }

    pub(crate) fn with_limits(change: impl FnOnce(&mut Limits)) -> Self {
        let mut limits = Limits::default();
        change(&mut limits);
        Self::with_broker(Broker::builder().limits(limits))
    }

    pub(crate) fn with_broker(builder: BrokerBuilder) -> Self {
        let folder = TempDir::new().unwrap();
        let broker = builder.listen(socket_in(&folder)).start().unwrap();
        Self::new(broker.process().clone(), Some(broker), folder)
    }

    /// With the broker in a process of its own.
    pub(crate) fn with_separate_broker() -> (Self, Child) {
        let folder = TempDir::new().unwrap();
        let (socket, log) = (socket_in(&folder), folder.path().join("broker.log"));
        let broker = Child::start(&["broker", socket.to_str().unwrap()], Stdio::null(), &log);
        let mut process = None;
        eventually("the broker listens", || {
            process = ProcessState::connect(&socket).ok();
            process.is_some()
        });
        (Self::new(process.unwrap(), None, folder), broker)
    }

    fn new(process: ProcessState, broker: Option<Broker>, folder: TempDir) -> Self {
        // The brokers of all the tests that run at once share this process's descriptors.
        let (_, most_fds) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
        setrlimit(Resource::RLIMIT_NOFILE, most_fds, most_fds).unwrap();
        let (sender, registrations) = mpsc::channel();
        let registrar = RegistrarProxy::new(Registrar(sender));
        let services = process.service_manager();
        services.add_service_for_isolated(REGISTRAR, registrar.as_binder()).unwrap();
        Self {
            watchdog: Some(start_watchdog(process.clone())),
            process,
            broker,
            registrations: Mutex::new(registrations),
            started: AtomicUsize::new(0),
            folder: Arc::new(folder),
        }
    }

    pub(crate) fn socket(&self) -> PathBuf {
        socket_in(&self.folder)
    }

    pub(crate) fn broker(&self) -> &Broker {
        self.broker.as_ref().expect("the broker is in this process")
    }

    /// A probe in the test's own process.
    pub(crate) fn local_probe(&self) -> ProbeProxy {
        Probe::start(&self.process)
    }

    /// A second connection from the test's process, and its proxy for a probe.
    pub(crate) fn connect_to(&self, probe: &ProbeProxy) -> (ProcessState, ProbeProxy) {
        self.process.service_manager().add_service("shared", probe.as_binder()).unwrap();
        let process = ProcessState::connect(self.socket()).unwrap();
        let found = process.service_manager().check_service("shared").unwrap().unwrap();
        found.ping().unwrap();
        (process, ProbeProxy::from_binder(found))
    }

    pub(crate) fn connect_as_app(&self, uid: u32, probe: &ProbeProxy) -> Client {
        let client = self.look_up_as_app(uid, probe);
        client.ping_binder().unwrap();
        client
    }

    /// It has asked the broker for a link to the probe's process, and may have none yet.
    pub(crate) fn look_up_as_app(&self, uid: u32, probe: &ProbeProxy) -> Client {
        self.process.service_manager().add_service("shared", probe.as_binder()).unwrap();
        let admission = self.broker().admit(Identity::app(uid, &format!("app{uid}"))).unwrap();
        let process = ProcessState::connect_socket(admission.socket).unwrap();
        let found = process.service_manager().check_service("shared").unwrap().unwrap();
        Client { process, probe: ProbeProxy::from_binder(found) }
    }

    /// A program that bounds each app's calls as the daemon does.
    pub(crate) fn spawn_limiting_apps(&self, bytes: usize, descriptors: usize) -> Remote {
        let (bytes, descriptors, socket) =
            (bytes.to_string(), descriptors.to_string(), self.socket());
        let arguments = ["limit-apps", &bytes, &descriptors, socket.to_str().unwrap()];
        self.remote(self.start_child(&arguments, Stdio::null()), self.next_registration())
    }

    /// A program of the system's owner.
    pub(crate) fn spawn(&self) -> Remote {
        self.spawn_with_threads(DEFAULT_THREADS)
    }

    pub(crate) fn spawn_several<const N: usize>(&self) -> [Remote; N] {
        let children = [(); N].map(|()| self.start_program(DEFAULT_THREADS));
        let mut registrations = Vec::from([(); N].map(|()| self.next_registration()));
        children.map(|child| {
            let place = registrations.iter().position(|(_, who, _)| who.pid == child.pid());
            self.remote(child, registrations.swap_remove(place.unwrap()))
        })
    }

    /// With 0, it serves from an event loop on its main thread.
    pub(crate) fn spawn_with_threads(&self, threads: usize) -> Remote {
        self.remote(self.start_program(threads), self.next_registration())
    }

    pub(crate) fn spawn_as(&self, identity: Identity) -> Remote {
        let admission = self.broker().admit(identity).unwrap();
        let child =
            self.start_child(&["serve", &DEFAULT_THREADS.to_string()], admission.socket.into());
        let remote = self.remote(child, self.next_registration());
        assert_eq!(remote.id, admission.process);
        remote
    }

    /// Another system's broker, which has no descriptors left for apps, and its socket.
    pub(crate) fn spawn_crowded_broker(&self) -> (Child, PathBuf) {
        let socket = self.folder.path().join("crowded");
        (self.start_child(&["crowded-broker", socket.to_str().unwrap()], Stdio::null()), socket)
    }

    fn start_program(&self, threads: usize) -> Child {
        let socket = self.socket();
        self.start_child(&["serve", &threads.to_string(), socket.to_str().unwrap()], Stdio::null())
    }

    fn start_child(&self, arguments: &[&str], input: Stdio) -> Child {
        let log = self.folder.path().join(format!("{}.log", self.started.fetch_add(1, Relaxed)));
        Child::start(arguments, input, &log)
    }

    fn next_registration(&self) -> Registration {
        receive(&self.registrations.lock().unwrap())
    }

    fn remote(&self, child: Child, (probe, own_identity, id): Registration) -> Remote {
        let (inspector, _folder) = (self.process.clone(), Arc::clone(&self.folder));
        Remote { child, own_identity, id, probe, inspector, _folder }
    }
}

fn socket_in(folder: &TempDir) -> PathBuf {
    folder.path().join("socket")
}

/// Turns a hang into failing calls, and returns whether it had to.
fn start_watchdog(process: ProcessState) -> (mpsc::Sender<()>, JoinHandle<bool>) {
    let (done, waiting) = mpsc::channel();
    let watch = move || {
        let hangs = waiting.recv_timeout(PATIENCE * 3) == Err(RecvTimeoutError::Timeout);
        if hangs {
            eprintln!("the test hangs: {:#?}", process.dump());
        }
        process.disconnect();
        hangs
    };
    (done, std::thread::spawn(watch))
}

impl Drop for System {
    fn drop(&mut self) {
        let (done, watchdog) = self.watchdog.take().unwrap();
        drop(done);
        assert!(!watchdog.join().unwrap() || std::thread::panicking(), "the test hung");
    }
}

impl Remote {
    pub(crate) fn pid(&self) -> i32 {
        self.child.pid()
    }

    pub(crate) fn gate(&self) -> Gate {
        let (reader, writer) = std::io::pipe().unwrap();
        self.set_gate(&ParcelFileDescriptor::new(reader)).unwrap();
        Gate(writer)
    }

    pub(crate) fn dump(&self) -> ProcessDump {
        self.inspector.dump_process(self.id, PATIENCE).unwrap()
    }

    /// What an app costs it.
    pub(crate) fn account(&self, uid: u32) -> Option<CallerDump> {
        self.dump().callers.into_iter().find(|caller| caller.identity.uid() == uid)
    }

    /// Its view of the link to the test's process.
    pub(crate) fn link_to_test(&self) -> PeerDump {
        self.link_to(self.inspector.identity().process()).unwrap()
    }

    pub(crate) fn link_to(&self, other: ProcessId) -> Option<PeerDump> {
        self.dump().peers.into_iter().find(|peer| peer.identity.process() == other)
    }

    #[track_caller]
    pub(crate) fn wait_for_busy_threads(&self, count: usize) {
        eventually_eq(|| self.dump().busy_threads, count);
    }

    #[track_caller]
    pub(crate) fn wait_for_live_things(&self, count: i32) {
        eventually_eq(|| self.live_things().unwrap(), count);
    }

    #[track_caller]
    pub(crate) fn wait_for_record(&self, expected: &[i64]) {
        eventually_eq(|| self.recorded().unwrap(), expected.to_vec());
    }

    /// Returns once it has closed its link to a process that is gone.
    #[track_caller]
    pub(crate) fn wait_until_it_misses(&self, other: &Self) {
        eventually("the death is noticed", || self.link_to(other.id).is_none());
    }
}

impl Deref for Remote {
    type Target = ProbeProxy;

    fn deref(&self) -> &ProbeProxy {
        &self.probe
    }
}

impl Deref for Client {
    type Target = ProbeProxy;

    fn deref(&self) -> &ProbeProxy {
        &self.probe
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.process.disconnect();
    }
}
