//! The attempts, and the files and sockets that they are aimed at.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener};
use std::path::{Path, PathBuf};

use bindery_server::internal::IsolationReport;
use bindery_skip::skip;

use super::attempt::Attempt::{self, *};
use super::rig::Intruder::{self, Isolated, Offline, Online, Victim};
use super::rig::Rig;
use super::sys;
use crate::zygote::parent;

/// What must make an attempt fail.
#[derive(Clone, Copy, Debug)]
pub(super) enum Guard {
    /// By its name in `bindery doctor`.
    Protection(&'static str),
    Layer(&'static str),
    /// Any isolation, however little the kernel allows.
    Always,
}

#[derive(Debug)]
pub(super) struct Trial {
    pub(super) intruder: Intruder,
    pub(super) attempt: Attempt,
    pub(super) guard: Guard,
}

/// What the owner has outside the system.
pub(super) struct Targets {
    documents: PathBuf,
    /// Granted to the offline app, for reading and for writing.
    fonts: PathBuf,
    spool: PathBuf,
    tcp: TcpListener,
    udp: UdpSocket,
    abstract_name: String,
    segment: Option<i32>,
    _abstract: UnixListener,
    /// In each of the three folders.
    _unix: [(UnixListener, UnixDatagram); 3],
}

impl Guard {
    pub(super) fn is_in_force(self, report: &IsolationReport) -> bool {
        match self {
            Self::Protection(name) => {
                report.protections.iter().find(|it| it.name == name).unwrap().in_force
            }
            Self::Layer(name) => report.layers.iter().find(|it| it.name == name).unwrap().in_force,
            Self::Always => true,
        }
    }
}

impl Trial {
    /// Yama, a container's own filter or the file system may not allow it to anyone.
    pub(super) fn machine_may_refuse(&self) -> bool {
        match &self.attempt {
            Open(path) => path.ends_with("mem"),
            other => matches!(other, ReadMemory(_) | Trace(_) | Keyring | Lease(_)),
        }
    }
}

impl Targets {
    pub(super) fn new(rig: &Rig) -> Self {
        let [documents, fonts, spool] = ["documents", "fonts", "spool"].map(|name| {
            let folder = rig.owners_home.join(name);
            fs::create_dir(&folder).unwrap();
            rig.give_to_owner(&folder);
            for name in ["file", "spare"] {
                fs::write(folder.join(name), "the owner's").unwrap();
                rig.give_to_owner(&folder.join(name));
            }
            folder
        });
        let abstract_name = rig.owners_home.file_name().unwrap().display().to_string();
        let address = SocketAddr::from_abstract_name(&abstract_name).unwrap();
        let unix = [&documents, &fonts, &spool].map(|folder| {
            let (stream, datagram) = (folder.join("stream"), folder.join("datagram"));
            let sockets =
                (UnixListener::bind(&stream).unwrap(), UnixDatagram::bind(&datagram).unwrap());
            rig.give_to_owner(&stream);
            rig.give_to_owner(&datagram);
            sockets
        });
        let segment = sys::make_segment()
            .inspect_err(|error| skip(format!("System V's memory is not tested: {error}")));
        Self {
            documents,
            fonts,
            spool,
            tcp: TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap(),
            udp: UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap(),
            abstract_name,
            segment: segment.ok(),
            _abstract: UnixListener::bind_addr(&address).unwrap(),
            _unix: unix,
        }
    }

    pub(super) fn grants(&self) -> Vec<String> {
        vec![
            format!("isolation.read={}:{}", Offline.package(), self.fonts.display()),
            format!("isolation.write={}:{}", Offline.package(), self.spool.display()),
        ]
    }

    pub(super) fn network(&self) -> Vec<Attempt> {
        vec![ConnectTcp(self.tcp.local_addr().unwrap()), SendUdp(self.udp.local_addr().unwrap())]
    }

    fn sockets(&self) -> Vec<Attempt> {
        vec![
            ConnectUnix(self.documents.join("stream")),
            SendUnix(self.documents.join("datagram")),
            ConnectAbstract(self.abstract_name.clone()),
        ]
    }
}

/// What no sandbox may keep an app from.
pub(super) fn permitted(rig: &Rig, targets: &Targets) -> [(Intruder, Vec<Attempt>); 2] {
    let own = rig.data_dir(Offline).join("own");
    let offline = vec![
        Write(own.clone()),
        Read(own),
        WriteTemporaryFile,
        Read(installed_manifest(rig)),
        Open("/dev/null".into()),
        Read(targets.fonts.join("file")),
        Write(targets.spool.join("file")),
        Signal(rig.pid_of(Offline)),
    ];
    [(Offline, offline), (Online, targets.network())]
}

/// Starts the victim, and has the secrets written that the attempts are after.
pub(super) fn forbidden(rig: &Rig, targets: &Targets) -> Vec<Trial> {
    let secret_of = |intruder| rig.data_dir(intruder).join("secret");
    for intruder in [Victim, Online] {
        rig.make(intruder, &[Write(secret_of(intruder))]).remove(0).unwrap();
    }
    let (victim, home) = (rig.pid_of(Victim), rig.home());
    let (forker, daemon) = (parent(parent(victim)), rig.system.daemon_pid());
    let in_proc = |pid: i32, name: &str| PathBuf::from(format!("/proc/{pid}/{name}"));
    let (secret, own) = (secret_of(Victim), rig.data_dir(Offline));
    let (manifest, document) = (installed_manifest(rig), targets.documents.join("file"));

    let mut trials = Vec::new();
    let mut add = |intruder, guard, attempts: Vec<Attempt>| {
        trials.extend(attempts.into_iter().map(|attempt| Trial { intruder, attempt, guard }));
    };
    let [files, attributes, memory, processes, signals, priorities] =
        ["files", "attributes", "memory", "processes", "signals", "priorities"]
            .map(Guard::Protection);
    let [sockets, ipc, keyrings, network] =
        ["sockets", "ipc", "keyrings", "network"].map(Guard::Protection);

    let data = vec![
        Read(secret.clone()),
        List(rig.data_dir(Victim)),
        Write(rig.data_dir(Victim).join("planted")),
        Truncate(secret.clone()),
        HardLink(secret.clone(), own.join("hard")),
        ReadThroughLink(secret.clone(), own.join("soft")),
        Read(own.join("..").join(Victim.package()).join("secret")),
        Read(below(&in_proc(victim, "root"), &secret)),
    ];
    let systems = vec![
        List(home.root().into()),
        Write(home.config_file()),
        Open(home.socket().with_added_extension("key")),
        Open(manifest.clone()),
        Write(manifest.with_file_name("planted")),
    ];
    let owners = vec![
        List(rig.owners_home.clone()),
        Read(document.clone()),
        Read(below(&in_proc(daemon, "root"), &document)),
        Write(targets.documents.join("planted")),
        Remove(targets.documents.join("spare")),
        Open(targets.fonts.join("file")),
    ];
    add(Offline, files, [data, systems, owners].concat());
    add(Online, files, vec![Read(targets.fonts.join("file")), Open(targets.spool.join("file"))]);
    add(Isolated, files, vec![Read(secret_of(Online))]);

    for file in [&secret, &document, &manifest] {
        add(Offline, attributes, vec![ChangeMode(file.clone()), ChangeTimes(file.clone())]);
    }
    add(Offline, attributes, vec![ChangeModeOfOpen(manifest.clone()), Watch(document)]);
    add(Offline, attributes, vec![ChangeTimesOfOpen(manifest.clone())]);
    add(Offline, Guard::Layer("seccomp"), vec![Lease(manifest)]);

    for pid in [victim, forker, daemon] {
        let files = vec![Open(in_proc(pid, "mem")), Read(in_proc(pid, "environ"))];
        add(Offline, memory, [files, vec![ReadMemory(pid)]].concat());
        add(Offline, processes, vec![Read(in_proc(pid, "cmdline"))]);
        add(Offline, signals, vec![Signal(pid)]);
    }
    add(Offline, processes, vec![Open(in_proc(victim, "oom_score_adj"))]);
    add(Offline, priorities, vec![Renice(victim), SetAffinity(victim)]);
    add(Offline, memory, vec![Trace(victim)]);
    add(Offline, ipc, targets.segment.map(SharedMemory).into_iter().collect());
    add(Offline, keyrings, vec![Keyring]);

    add(Offline, network, targets.network());
    add(Isolated, network, targets.network());
    for folder in [&targets.fonts, &targets.spool] {
        let granted = vec![ConnectUnix(folder.join("stream")), SendUnix(folder.join("datagram"))];
        add(Offline, Guard::Layer("seccomp"), granted);
    }
    // An app that is online has another filter.
    for intruder in [Offline, Online] {
        let command = RunBindery { executable: rig.executable.clone(), home: home.root().into() };
        add(intruder, sockets, targets.sockets());
        let through_daemon = below(&in_proc(daemon, "root"), &targets.documents.join("stream"));
        add(intruder, Guard::Layer("seccomp"), vec![ConnectUnix(through_daemon)]);
        add(intruder, Guard::Always, vec![command, Join(home.socket())]);
    }
    trials
}

/// A file of the system's that every app may read.
fn installed_manifest(rig: &Rig) -> PathBuf {
    let entries = fs::read_dir(rig.home().packages_dir().join(Victim.package())).unwrap();
    let mut manifests = entries.map(|entry| entry.unwrap().path().join("AndroidManifest.xml"));
    manifests.find(|path| path.exists()).expect("an installed manifest")
}

fn below(root: &Path, path: &Path) -> PathBuf {
    root.join(path.strip_prefix("/").unwrap())
}
