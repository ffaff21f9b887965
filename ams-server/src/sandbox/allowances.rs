//! What a sandbox gives foreign programs beyond other apps, and on which layers each thing rests.
//!
//! Any app can declare a program, so an allowance must be as safe as the sandbox without it.

use std::fs;
use std::path::Path;

use super::landlock::Landlock;
use super::paths::{Access, Place};
use super::report::LayerReport;
use super::view::View;
use super::{Layer, Sandbox};
use crate::settings::IsolationMode;

/// What one zygote has got.
#[derive(Debug, Default)]
pub(crate) struct Allowances {
    pub(crate) has_own_tmp: bool,
    pub(super) has_unix_sockets: bool,
    /// The rest, each with the reason.
    pub(crate) lacks: Vec<String>,
}

impl Sandbox {
    /// `granted` is what the settings show to this app alone.
    pub(super) fn allowances(&self, network: bool, granted: &[Place]) -> Allowances {
        let sockets = self.unix_sockets(network, granted);
        let all = [
            ("/tmp, /dev/shm and terminals of its own", &self.own_mounts()),
            ("Unix sockets", &sockets),
        ];
        let lack = |(what, state): &(&str, &Layer<()>)| {
            state.as_ref().err().map(|why| format!("{what}: they need {why}"))
        };
        let lacks = all.iter().filter_map(lack).collect();
        Allowances { has_own_tmp: false, has_unix_sockets: sockets.is_ok(), lacks }
    }

    pub(super) fn report_allowances(&self) -> Vec<LayerReport> {
        if self.settings.mode == IsolationMode::Off {
            return Vec::new();
        }
        let row = |name, what: &str, state: Layer<()>| {
            let state = state.map(|()| what.to_owned());
            LayerReport::new(name, state.map_err(|why| format!("{what} (needs {why})")))
        };
        vec![
            row("tmp", "a /tmp and a /dev/shm of their own", self.own_mounts()),
            row("ptys", "terminals of their own", self.own_mounts()),
            row("unix-offline", "Unix sockets, without INTERNET", self.unix_sockets(false, &[])),
            row("unix-online", "Unix sockets, with INTERNET", self.unix_sockets(true, &[])),
            row("proc-self", "the files in /proc/self", self.proc_self()),
        ]
    }

    fn own_mounts(&self) -> Layer<()> {
        need(self.view.is_ok(), "the layer namespaces")
    }

    fn proc_self(&self) -> Layer<()> {
        let is_private = self.view.as_ref().is_ok_and(View::has_private_proc);
        need(is_private || self.landlock.is_err(), "the layer namespaces, as root")
    }

    /// The filter sees no address, so other layers must keep each kind of address out of reach.
    fn unix_sockets(&self, network: bool, granted: &[Place]) -> Layer<()> {
        if self.filters.is_err() {
            // Nothing refuses them to any app.
            return Ok(());
        }
        let landlock_has =
            |ability: fn(&Landlock) -> bool| self.landlock.as_ref().is_ok_and(ability);
        if network {
            need(landlock_has(Landlock::has_scopes), "the layer landlock-scopes")?;
        } else {
            // Scopes would let it listen on an abstract name that the owner's programs trust.
            need(self.view.is_ok(), "the layer namespaces")?;
            // `connect` would also work on a TCP socket that it was handed.
            need(landlock_has(Landlock::has_tcp), "the layer landlock, of Linux 6.7")?;
        }
        if landlock_has(Landlock::has_socket_paths) {
            return Ok(());
        }
        need(self.view.is_ok(), "the layer namespaces, or the landlock of Linux 7.1")?;
        // Whatever the view shows can be connected to, also if it is read-only.
        let bound = fs::read("/proc/net/unix").unwrap_or_default();
        match way_to_a_socket(granted, &self.common, &String::from_utf8_lossy(&bound)) {
            Some(path) => {
                Err(format!("the layer landlock, of Linux 7.1, since it is shown {path:?}"))
            }
            None => Ok(()),
        }
    }
}

fn need(is_there: bool, layer: &str) -> Layer<()> {
    if is_there { Ok(()) } else { Err(layer.to_owned()) }
}

/// A granted place where a socket may ever be, or a socket that is now in one of the machine's
/// folders. `bound` is the text of `/proc/net/unix`.
fn way_to_a_socket<'a>(granted: &'a [Place], common: &[Place], bound: &'a str) -> Option<&'a Path> {
    let is_mounted = |place: &&Place| !matches!(place.access, Access::Link(_));
    let grants = granted.iter().filter(is_mounted).map(|place| place.path.as_path());
    let is_shown = |socket: &&Path| {
        let real = socket.canonicalize();
        real.is_ok_and(|real| common.iter().any(|place| real.starts_with(&place.path)))
    };
    let sockets = bound.lines().filter_map(|line| line.get(line.find(" /")? + 1..)).map(Path::new);
    grants.filter(|path| !path.is_file()).chain(sockets.filter(is_shown)).next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_older_landlock_allows_no_granted_folder_and_no_socket_in_sight() {
        let top = tempfile::tempdir().unwrap();
        let top = top.path().canonicalize().unwrap();
        let (file, socket) = (top.join("font"), top.join("my socket"));
        [&file, &socket].iter().for_each(|path| fs::write(path, "").unwrap());
        let (folder, file) = ([Place::read(&top)], [Place::read(file)]);
        let bound = format!("00: 02 00 00010000 0001 01 77 {}\n00: 78 @/a\n", socket.display());

        assert_eq!(way_to_a_socket(&file, &[], &bound), None);
        assert_eq!(way_to_a_socket(&folder, &[], ""), Some(top.as_path()));
        assert_eq!(way_to_a_socket(&[], &folder, &bound), Some(socket.as_path()));
    }
}
