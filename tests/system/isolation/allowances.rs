//! What wrapped programs get beyond other apps: it works, and leads to nobody else's.

use std::fs;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixStream};
use std::path::{Path, PathBuf};

use bindery_server::internal::IsolationReport;
use nix::pty::openpty;
use nix::unistd::ttyname;
use tempfile::NamedTempFile;

use super::attempt::Attempt::{self, *};
use super::rig::Intruder::{self, Online, Victim};
use super::rig::Rig;
use super::trials::Guard;

pub(super) const TMP_BYTES: usize = 4 << 20;
const IN_MEMORY: [&str; 2] = ["/tmp", "/dev/shm"];

/// The victim is offline and, like the one that is online, has no granted folder.
pub(super) fn check(rig: &Rig, report: &IsolationReport, without: &str) {
    let gets = |name: &str| report.programs.iter().find(|it| it.name == name).unwrap().in_force;
    let in_force = |guard: Guard| guard.is_in_force(report);
    let expect = |intruder, attempts: &[Attempt], succeed: bool| {
        for (attempt, outcome) in attempts.iter().zip(rig.make(intruder, attempts)) {
            assert_eq!(
                outcome.is_ok(),
                succeed,
                "without {without:?}, {intruder:?}: {attempt:?}: {outcome:?}"
            );
        }
    };

    let identity = format!("App {:?} true", Some(Victim.package()));
    assert_eq!(rig.make(Victim, &[JoinOwnApp]), [Ok(identity)], "without {without:?}");
    if in_force(Guard::Protection("files")) {
        let owners = IN_MEMORY.map(|folder| NamedTempFile::new_in(folder).unwrap());
        let terminal = openpty(None, None).unwrap();
        let mut paths: Vec<_> = owners.iter().map(|file| file.path().to_owned()).collect();
        paths.push(ttyname(&terminal.slave).unwrap());
        paths.iter().for_each(|path| rig.give_to_owner(path));
        expect(Victim, &paths.into_iter().map(Open).collect::<Vec<_>>(), false);
    }
    if gets("ptys") {
        expect(Victim, &[OpenTerminal], true);
    }
    if in_force(Guard::Layer("seccomp")) {
        expect(Victim, &[TypeIntoTerminal], false);
    }
    if gets("tmp") {
        expect(Victim, &own_files(rig, "full").map(|path| Fill(path, TMP_BYTES + 1)), false);
        rig.system.ok(&["am", "force-stop", Victim.package()]);
    }

    for (holder, other, row) in [(Victim, Online, "unix-offline"), (Online, Victim, "unix-online")]
    {
        let files = if gets("tmp") { own_files(rig, "secret").to_vec() } else { Vec::new() };
        let (path, name) = (rig.data_dir(holder).join("s"), format!("{}-{row}", unique(rig)));
        let _ = fs::remove_file(&path);
        let connections = [ConnectUnix(path.clone()), ConnectAbstract(name.clone())];
        let listening = [Listen(path), ListenAbstract(name.clone())];
        let mut own: Vec<_> = files.iter().cloned().map(Write).collect();
        if gets(row) {
            own.extend(listening.iter().chain(&connections).cloned());
        } else {
            expect(holder, &listening, false);
            check_message(rig, holder, "The sandbox has no Unix sockets: they need the layer");
        }
        own.push(Stay);
        expect(holder, &own, true);

        expect(other, &files.into_iter().map(Read).collect::<Vec<_>>(), false);
        if in_force(Guard::Protection("sockets")) {
            expect(other, &connections, false);
        }
        if holder == Victim && gets("tmp") {
            let address = SocketAddr::from_abstract_name(name).unwrap();
            assert!(UnixStream::connect_addr(&address).is_err(), "the owner reaches an app's name");
        }
        rig.system.ok(&["am", "force-stop", holder.package()]);
    }
    if !gets("tmp") {
        check_message(rig, Victim, "terminals of its own: they need the layer namespaces");
    }
}

fn unique(rig: &Rig) -> String {
    rig.owners_home.file_name().unwrap().display().to_string()
}

fn own_files(rig: &Rig, name: &str) -> [PathBuf; 2] {
    IN_MEMORY.map(|folder| Path::new(folder).join(format!("{}-{name}", unique(rig))))
}

/// A host says it when it starts.
fn check_message(rig: &Rig, intruder: Intruder, words: &str) {
    rig.system.ok(&["am", "force-stop", intruder.package()]);
    rig.start(intruder, &[]);
    rig.system.wait_for_log(words);
    rig.outcomes(intruder, 0);
}
