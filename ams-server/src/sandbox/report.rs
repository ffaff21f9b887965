//! Which layers are in force, and what they add up to.

use bindery_proto::host::Home;
use serde::{Deserialize, Serialize};

use super::identity::WayHome;
use super::landlock::Landlock;
use super::view::View;
use super::{Layer, Sandbox};
use crate::settings::{IsolationLayer, IsolationMode, Settings};

/// What isolates the apps of a system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct IsolationReport {
    /// The setting `isolation`.
    pub mode: IsolationMode,
    /// The means.
    pub layers: Vec<LayerReport>,
    /// What they keep apps from.
    pub protections: Vec<ProtectionReport>,
    /// What bounds each app's use of the machine. Only a running system knows.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bounds: Vec<LayerReport>,
    /// What foreign programs get beyond other apps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub programs: Vec<LayerReport>,
}

/// One means of isolation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LayerReport {
    /// As `isolation.without` takes it.
    pub name: String,
    /// Whether apps get it.
    pub in_force: bool,
    /// How, or why not.
    pub detail: String,
}

/// One thing that apps are to be kept from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ProtectionReport {
    /// One word.
    pub name: String,
    /// Whether the layers keep apps from all of it.
    pub in_force: bool,
    /// The thing, for people.
    pub covers: String,
    /// The layers that would, for people.
    pub needs: String,
}

impl LayerReport {
    /// `state` says how it is in force, or why not.
    pub(crate) fn new(name: &str, state: Layer<String>) -> Self {
        let in_force = state.is_ok();
        let (Ok(detail) | Err(detail)) = state;
        Self { name: name.to_owned(), in_force, detail }
    }
}

impl IsolationReport {
    /// What a system with these settings would have if this process booted it. It tries the layers
    /// in a child process, changes nothing, and must be called while there is only one thread.
    pub fn probe(home: &Home, settings: &Settings) -> std::io::Result<Self> {
        let root = home.root().canonicalize().unwrap_or_else(|_| home.root().to_owned());
        let executable = std::env::current_exe()?;
        Ok(Sandbox::prepare(&Home::new(root), &executable, settings).report())
    }

    /// The protections that are not in force.
    pub fn missing(&self) -> impl Iterator<Item = &ProtectionReport> {
        self.protections.iter().filter(|protection| !protection.in_force)
    }

    /// What is missing and why, in one sentence. None if nothing is.
    pub(crate) fn shortfall(&self) -> Option<String> {
        let missing: Vec<_> = self.missing().map(|it| it.covers.as_str()).collect();
        let absent = self.layers.iter().filter(|layer| !layer.in_force);
        let absent: Vec<_> = absent.map(|it| format!("no {}: {}", it.name, it.detail)).collect();
        (!missing.is_empty()).then(|| {
            format!("apps are not kept from {} ({})", missing.join("; "), absent.join("; "))
        })
    }
}

impl Sandbox {
    pub(crate) fn report(&self) -> IsolationReport {
        let layers =
            IsolationLayer::ALL.map(|layer| LayerReport::new(layer.name(), self.describe(layer)));
        let (mode, protections) = (self.settings.mode, self.protections());
        let programs = self.report_allowances();
        IsolationReport { mode, layers: layers.into(), protections, bounds: Vec::new(), programs }
    }

    fn describe(&self, layer: IsolationLayer) -> Layer<String> {
        let detail = match layer {
            IsolationLayer::Landlock => {
                return Ok(format!("ABI {}", self.landlock.as_ref()?.version));
            }
            IsolationLayer::LandlockScopes => {
                self.settings.allow(layer)?;
                if !self.landlock.as_ref().is_ok_and(Landlock::has_scopes) {
                    return Err("they need Landlock and Linux 6.12".to_owned());
                }
                "for signals and abstract sockets"
            }
            IsolationLayer::Seccomp => match self.filters.as_ref().map(|_| &self.view)? {
                Ok(_) => "a filter of system calls",
                Err(_) => "a filter that also refuses chmod, utimes and inotify, on any file",
            },
            IsolationLayer::Uids => match self.uids.as_ref()?.way_home {
                WayHome::View => "each app has its own",
                WayHome::Capability(_) => "each app has its own, and may pass closed folders",
                WayHome::OpenFolders => "each app has its own, and anyone may enter the home",
            },
            IsolationLayer::Namespaces => {
                self.view.as_ref()?;
                match self.user_namespace_per_zygote() {
                    true => "mounts and users",
                    false => "mounts",
                }
            }
        };
        Ok(detail.to_owned())
    }

    fn protections(&self) -> Vec<ProtectionReport> {
        let (landlock, seccomp) = (self.landlock.is_ok(), self.filters.is_ok());
        let scopes = self.landlock.as_ref().is_ok_and(Landlock::has_scopes);
        let view = self.view.is_ok();
        let private_proc = self.view.as_ref().is_ok_and(View::has_private_proc);
        // Whoever may inspect a process may use its files, through /proc.
        let memory = landlock || self.user_namespace_per_zygote();
        let truncation =
            view || seccomp || self.landlock.as_ref().is_ok_and(Landlock::has_truncate);
        let files = memory && truncation;
        let protection = |name: &str, in_force, covers: &str, needs: &str| ProtectionReport {
            name: name.to_owned(),
            in_force,
            covers: covers.to_owned(),
            needs: needs.to_owned(),
        };
        vec![
            protection(
                "files",
                files,
                "other apps' data, the system's files and the owner's",
                "landlock or namespaces",
            ),
            protection(
                "attributes",
                (view && memory) || seccomp,
                "the modes, times and attributes of others' files",
                "namespaces or seccomp",
            ),
            protection(
                "memory",
                memory,
                "other processes' memory and environment",
                "landlock or namespaces",
            ),
            protection(
                "processes",
                landlock || (private_proc && memory),
                "other processes' files in /proc",
                "landlock, or namespaces as root",
            ),
            protection(
                "signals",
                scopes || self.uids.is_ok(),
                "signalling other processes",
                "landlock-scopes or uids",
            ),
            protection("priorities", seccomp, "other processes' priorities and limits", "seccomp"),
            protection(
                "sockets",
                seccomp || (view && scopes),
                "the owner's Unix sockets",
                "seccomp, or namespaces and landlock-scopes",
            ),
            protection(
                "ipc",
                files && (seccomp || view),
                "System V and POSIX shared memory",
                "namespaces, or landlock and seccomp",
            ),
            protection("keyrings", seccomp, "the kernel's keyrings", "seccomp"),
            protection(
                "network",
                seccomp || view,
                "the network, without the INTERNET permission",
                "seccomp or namespaces",
            ),
            protection(
                "tasks",
                self.bounds_tasks(),
                "starting processes and threads without bound",
                "uids, or namespaces as an ordinary user with Linux 5.14",
            ),
        ]
    }
}
