//! What a sandbox gives foreign programs beyond other apps, and on which layers each thing rests.
//!
//! Any app can declare a program, so an allowance must be as safe as the sandbox without it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};

use super::landlock::Landlock;
use super::paths::{self, Access, Place};
use super::report::LayerReport;
use super::view::View;
use super::{Layer, Sandbox, pattern};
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
        let sockets = |name, what: &str, network| {
            let state_of = |package: &str| {
                let packages = [package.to_owned()];
                let granted =
                    paths::granted(&self.settings, &self.devices, &packages, &self.home, drop);
                self.unix_sockets(network, &granted)
            };
            let grants = self.settings.read.iter().chain(&self.settings.write);
            let named: BTreeSet<_> = grants.map(|grant| grant.package.as_str()).collect();
            let without: Vec<_> = named.into_iter().filter(|it| state_of(it).is_err()).collect();
            match state_of("*") {
                Ok(()) if !without.is_empty() => {
                    let what = format!("{what}; none for {}, due to a grant", without.join(", "));
                    row(name, &what, Ok(()))
                }
                state => row(name, what, state),
            }
        };
        vec![
            row("tmp", "a /tmp and a /dev/shm of their own", self.own_mounts()),
            row("ptys", "terminals of their own", self.own_mounts()),
            sockets("unix-offline", "Unix sockets, without INTERNET", false),
            sockets("unix-online", "Unix sockets, with INTERNET", true),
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
        let bound = fs::read("/proc/net/unix")
            .map_err(|error| format!("/proc/net/unix, which cannot be read: {error}"))?;
        let fonts = self.fonts.iter().flat_map(|folder| pattern::expand(folder).paths);
        let common = self.common.iter().map(|place| place.path.clone());
        let machines: Vec<_> = common.chain(fonts.flat_map(fs::canonicalize)).collect();
        match way_to_a_socket(granted, &machines, &bound) {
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

/// A granted place where a socket may ever be, or a socket that is now in one of `machines`: the
/// folders that all apps see, by their real paths. `bound` is the text of `/proc/net/unix`.
fn way_to_a_socket(granted: &[Place], machines: &[PathBuf], bound: &[u8]) -> Option<PathBuf> {
    let real_if_machines = |path: &Path| {
        let real = path.canonicalize().ok()?;
        machines.iter().any(|folder| real.starts_with(folder)).then_some(real)
    };
    let may_get_one = |place: &&Place| match place.access {
        Access::Link(_) => false,
        Access::Read if place.path.is_dir() => real_if_machines(&place.path).is_none(),
        _ => !place.path.is_file(),
    };
    if let Some(place) = granted.iter().find(may_get_one) {
        return Some(place.path.clone());
    }
    // An app can write any line there by the name that it binds, and put a link in a socket's place.
    let is_socket =
        |real: &PathBuf| real.symlink_metadata().is_ok_and(|file| file.file_type().is_socket());
    bound
        .split(|&byte| byte == b'\n')
        .filter_map(path_in)
        .filter_map(real_if_machines)
        .find(is_socket)
}

fn path_in(line: &[u8]) -> Option<&Path> {
    let space = line.windows(2).position(|pair| pair == b" /")?;
    Some(OsStr::from_bytes(&line[space + 1..]).as_ref())
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;
    use std::os::unix::net::UnixListener;
    use std::slice;

    use super::*;

    fn listing(name: impl AsRef<OsStr>) -> Vec<u8> {
        [b"00: 78 @/a\n00: 02 00 00010000 0001 01 77 ", name.as_ref().as_bytes(), b"\n"].concat()
    }

    #[test]
    fn an_older_landlock_allows_no_granted_folder_and_no_socket_in_sight() {
        let top = tempfile::tempdir().unwrap();
        let top = top.path().canonicalize().unwrap();
        let (file, socket) = (top.join("font"), top.join(OsStr::from_bytes(b"my \xff socket")));
        fs::write(&file, "").unwrap();
        let _listener = UnixListener::bind(&socket).unwrap();
        let (folder, bound) = ([Place::read(&top)], listing(&socket));

        assert_eq!(way_to_a_socket(&[Place::read(file)], &[], &bound), None);
        assert_eq!(way_to_a_socket(&folder, &[], b"").as_ref(), Some(&top));
        assert_eq!(way_to_a_socket(&[], slice::from_ref(&top), &bound), Some(socket));
    }

    #[test]
    fn a_folder_of_fonts_counts_only_while_it_has_a_socket() {
        let top = tempfile::tempdir().unwrap();
        let top = top.path().canonicalize().unwrap();
        let (fonts, link, socket) = ([top.join("fonts")], top.join("link"), top.join("fonts/s"));
        fs::create_dir(&fonts[0]).unwrap();
        symlink("fonts", &link).unwrap();
        let (granted, bound) = ([Place::read(&link)], listing(link.join("s")));

        assert_eq!(way_to_a_socket(&granted, &fonts, &bound), None);
        assert_eq!(way_to_a_socket(&[Place::write(&link)], &fonts, &bound), Some(link));
        let _listener = UnixListener::bind(&socket).unwrap();
        assert_eq!(way_to_a_socket(&granted, &fonts, &bound), Some(socket));
    }

    #[test]
    fn a_name_that_leads_to_no_socket_costs_nobody_its_sockets() {
        let top = tempfile::tempdir().unwrap();
        let link = top.path().join("was a socket");
        symlink("/usr", &link).unwrap();
        let machines = [fs::canonicalize("/usr").unwrap()];
        for bound in [listing("@x /usr"), listing("@x\n00: 79 /usr"), listing(link)] {
            assert_eq!(way_to_a_socket(&[], &machines, &bound), None);
        }
    }
}
