//! An app sees the machine's resolver as it is now.
//!
//! The daemon runs in a mount namespace whose `/etc` and `/run` are folders of the test's. Hosts are
//! looked up in the file alone, so no name server is asked.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use bindery_server::internal::IsolationReport;
use bindery_skip::skip;

use super::as_ordinary_user;
use super::attempt::Attempt::{Read, Resolve, Show};
use super::rig::Intruder::Online;
use super::rig::{Rig, set_mode};
use super::trials::Guard;

const CONF: &str = "/etc/resolv.conf";
const MOUNT: &str =
    r#"mount -n --bind "$0/run" /run && mount -n --bind "$0/etc" /etc && exec "$@""#;

#[test]
fn apps_follow_the_resolver_wherever_it_lies_and_however_it_changes() {
    check_each_set(Rig::new());
}

#[test]
fn they_do_so_also_without_root() {
    as_ordinary_user(check_each_set);
}

/// The test's `/etc` and `/run`, and a system that runs on them.
struct Machine<'a> {
    rig: &'a Rig,
    root: PathBuf,
    report: IsolationReport,
}

fn check_each_set(mut rig: Rig) {
    let is_root = nix::unistd::geteuid().is_root();
    let unshare = ["unshare", if is_root { "--mount" } else { "-rm" }];
    match Command::new(unshare[0]).args([unshare[1], "setpriv", "true"]).output() {
        Ok(trial) if trial.status.success() => {}
        refusal => return skip(format!("there is no mount namespace: {refusal:?}")),
    }
    rig.boot(&[]);
    rig.install_intruder(Online);
    for without in ["", "landlock", "uids", "namespaces", "uids,namespaces"] {
        if without.contains("uids") && rig.uid() != 0 {
            continue;
        }
        println!("without {without:?}");
        let root = rig.owners_home.join(format!("machine-{without}").replace(',', "-"));
        for folder in ["", "etc", "run", "tmp", "spool"] {
            fs::create_dir(root.join(folder)).unwrap();
            set_mode(&root.join(folder), 0o755);
        }
        replace(&root.join("etc/nsswitch.conf"), "hosts: files\n");
        symlink("../run/NetworkManager/resolv.conf", root.join("etc/resolv.conf")).unwrap();
        let wrapper = [&unshare[..], &["sh", "-c", MOUNT, root.to_str().unwrap()]].concat();
        let spool = format!("isolation.write=test.other:{}", root.join("spool").display());
        let report = rig.boot_through(&wrapper, &[format!("isolation.without={without}"), spool]);
        let machine = Machine { rig: &rig, root, report };
        if Guard::Protection("files").is_in_force(&machine.report) {
            machine.check();
        } else {
            skip(format!("without {without:?}, this machine cannot keep apps from files"));
        }
    }
}

impl Machine<'_> {
    fn check(&self) {
        let path = |name| self.root.join(name);
        assert_eq!(self.seen(), None);

        // It is made after the boot, and then replaced.
        fs::create_dir(path("run/NetworkManager")).unwrap();
        set_mode(&path("run/NetworkManager"), 0o755);
        for text in ["# first\n", "# second\n"] {
            self.change(|| replace(&path("run/NetworkManager/resolv.conf"), text));
            assert_eq!(self.seen().as_deref(), Some(text));
        }

        // It lies among files that are not for apps.
        for (folder, as_seen) in [("run", Path::new("/run")), ("tmp", &path("tmp"))] {
            let file = path(folder).join("resolv.conf");
            replace(&file, folder);
            replace(&file.with_file_name("secret"), "");
            self.change(|| self.point_to(&as_seen.join("resolv.conf")));
            assert_eq!(self.seen().as_deref(), Some(folder));
            let append = || File::options().append(true).open(&file)?.write_all(b"+");
            self.change(|| append().unwrap());
            assert_eq!(self.seen(), Some(format!("{folder}+")));
            assert!(self.rig.make(Online, &[Read(as_seen.join("secret"))])[0].is_err());
        }

        // It is a plain file, as is that of the hosts.
        for address in ["192.0.2.1", "192.0.2.2"] {
            self.change(|| replace(&path("etc/resolv.conf"), &format!("# {address}")));
            assert_eq!(self.seen(), Some(format!("# {address}")));
            self.change(|| replace(&path("etc/hosts"), &format!("{address} till.test\n")));
            let found = self.rig.make(Online, &[Resolve("till.test".to_owned())]);
            assert_eq!(found, [Ok(address.to_owned())]);
        }

        // An app that writes a folder on the way could have it lead to any file.
        symlink(path("tmp/secret"), path("spool/resolv.conf")).unwrap();
        self.change(|| self.point_to(&path("spool/resolv.conf")));
        assert_eq!(self.seen(), None);
    }

    /// Without a view, only the app's next process can read a new file.
    fn change(&self, change: impl FnOnce()) {
        change();
        self.rig.system.wait_for_log("The machine's name servers or hosts have changed");
        if !Guard::Layer("namespaces").is_in_force(&self.report) {
            self.rig.system.kill_process(Online.package());
        }
    }

    fn seen(&self) -> Option<String> {
        self.rig.make(Online, &[Show(CONF.into())]).remove(0).ok()
    }

    fn point_to(&self, target: &Path) {
        symlink(target, self.root.join("etc/draft")).unwrap();
        fs::rename(self.root.join("etc/draft"), self.root.join("etc/resolv.conf")).unwrap();
    }
}

fn replace(file: &Path, text: &str) {
    let draft = file.with_file_name("draft");
    fs::write(&draft, text).unwrap();
    set_mode(&draft, 0o644);
    fs::rename(draft, file).unwrap();
}
