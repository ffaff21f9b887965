//! Devices come and go under a running app, with every set of layers. Each is a pseudo-terminal
//! behind a link, as udev makes them for serial lines.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;

use bindery_server::internal::IsolationReport;
use bindery_skip::skip;
use nix::sys::stat::{Mode, SFlag, makedev, mknod};

use super::attempt::Attempt::{
    self, AskTerminal, ChangeModeOfDevice, ConnectUnix, ListDevices, Open, WriteDevice,
};
use super::honest::sets_of_layers;
use super::rig::Intruder::{self, Isolated, Offline, Online};
use super::rig::Rig;
use super::trials::Guard;
use super::{as_ordinary_user, sys};
use crate::harness::{self, Signal, manifest_with};

const SERIAL: &str = "android.permission.SERIAL_PORT";
const COMPONENTS: &str = r#"<service android:name="test.intruder.Plain" />
    <service android:name="test.intruder.Isolated" android:isolatedProcess="true" />
    <receiver android:name="test.intruder.Plugs" android:exported="false">
        <intent-filter>
            <action android:name="bindery.hardware.action.DEVICE_ATTACHED" />
            <action android:name="bindery.hardware.action.DEVICE_DETACHED" />
        </intent-filter>
    </receiver>"#;

#[test]
fn a_running_app_follows_its_devices_under_every_set_of_layers() {
    check_every_set(Rig::new());
}

#[test]
fn it_does_so_also_without_root() {
    as_ordinary_user(check_every_set);
}

struct Terminal {
    master: File,
    node: PathBuf,
}

impl Terminal {
    fn new(rig: &Rig) -> Self {
        let (master, node) = sys::make_terminal().unwrap();
        rig.give_to_owner(&node);
        Self { master, node }
    }

    /// Returns once the app has been told.
    fn plug(rig: &Rig) -> Self {
        let (terminal, link) = (Self::new(rig), scanner(rig));
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        symlink(&terminal.node, &link).unwrap();
        await_news(rig, "ATTACHED");
        terminal
    }

    fn unplug(self, rig: &Rig) {
        fs::remove_dir_all(rig.owners_home.join("serial")).unwrap();
        await_news(rig, "DETACHED");
    }
}

fn scanner(rig: &Rig) -> PathBuf {
    rig.owners_home.join("serial/by-id/usb-Scanner")
}

fn await_news(rig: &Rig, what: &str) {
    rig.system.wait_for_log(&format!("test.online: DEVICE_{what} {}", scanner(rig).display()));
    rig.system.wait_idle();
    let log = rig.system.log();
    assert!(!log.iter().any(|line| line.message.starts_with("test.offline: DEVICE")), "{log:#?}");
    rig.system.clear_logs();
}

fn succeeds<const N: usize>(rig: &Rig, app: Intruder, attempts: [Attempt; N]) -> [bool; N] {
    let outcomes = rig.make(app, &attempts);
    println!("{app:?}: {:#?}", attempts.iter().zip(&outcomes).collect::<Vec<_>>());
    std::array::from_fn(|index| outcomes[index].is_ok())
}

fn has(report: &IsolationReport, layer: &str) -> bool {
    report.layers.iter().any(|it| it.name == layer && it.in_force)
}

fn check_every_set(mut rig: Rig) {
    if let Err(error) = sys::make_terminal() {
        return skip(format!("no terminal: {error}"));
    }
    rig.boot(&[]);
    for app in [Online, Offline] {
        let head = format!(r#"<uses-permission android:name="{SERIAL}" />"#);
        rig.install_app(app.package(), &manifest_with(app.package(), &head, COMPONENTS), &rig.apps);
    }
    let sockets = ["mapped", "owners"].map(|name| rig.owners_home.join(name));
    let servers = sockets.each_ref().map(|path| UnixListener::bind(path).unwrap());
    sockets.iter().for_each(|path| rig.give_to_owner(path));
    let pattern = rig.owners_home.join("serial/by-id/usb-*");
    let mapping = format!("hardware.serial={},{}", pattern.display(), sockets[0].display());

    // Scopes have no say in files.
    let sets = sets_of_layers(rig.uid() == 0).into_iter().filter(|set| !set.contains("scopes"));
    for without in sets {
        println!("without {without:?}");
        let report = rig.boot(&[format!("isolation.without={without}"), mapping.clone()]);
        assert_eq!(rig.make(Online, &[ListDevices]), [Ok(String::new())]);
        let pid = rig.pid_of(Online);
        rig.system.ok(&["pm", "grant", Online.package(), SERIAL]);
        check_socket(&rig, &report, &sockets, &servers[0]);

        Terminal::plug(&rig).unplug(&rig);
        let mut terminal = Terminal::plug(&rig);
        check_use(&rig, &report, &mut terminal);
        assert_eq!(rig.pid_of(Online), pid);

        harness::signal(pid, Signal::SIGKILL);
        harness::wait_for_exit(pid);
        rig.system.wait_idle();
        assert_eq!(succeeds(&rig, Online, [AskTerminal(scanner(&rig))]), [true]);

        rig.system.ok(&["pm", "revoke", Online.package(), SERIAL]);
        check_no_use(&rig, &report, Online, &terminal);
        fs::remove_dir_all(rig.owners_home.join("serial")).unwrap();
    }
}

fn check_socket(rig: &Rig, report: &IsolationReport, paths: &[PathBuf; 2], server: &UnixListener) {
    let [mapped, owners] = paths.clone();
    let attempts = [WriteDevice(mapped), WriteDevice(owners.clone()), ConnectUnix(owners)];
    let [to_mapped, to_owners, directly] = succeeds(rig, Online, attempts);
    assert!(to_mapped && !to_owners);
    assert!(!directly || !Guard::Protection("sockets").is_in_force(report));
    assert_eq!(std::io::read_to_string(server.accept().unwrap().0).unwrap(), "written");
}

fn check_use(rig: &Rig, report: &IsolationReport, terminal: &mut Terminal) {
    let (path, other) = (scanner(rig), Terminal::new(rig));
    let [passed, by_path, by_node, changes_mode, other_passed, other_by_path] = succeeds(
        rig,
        Online,
        [
            WriteDevice(path.clone()),
            AskTerminal(path.clone()),
            Open(terminal.node.clone()),
            ChangeModeOfDevice(path),
            WriteDevice(other.node.clone()),
            Open(other.node),
        ],
    );
    assert!(passed && !other_passed);
    let mut heard = [0; 7];
    terminal.master.read_exact(&mut heard).unwrap();
    assert_eq!(&heard, b"written");

    let has_path_at_once = has(report, "namespaces") || !has(report, "landlock");
    assert_eq!([by_path, by_node], [has_path_at_once; 2]);
    assert!(!changes_mode || !Guard::Protection("attributes").is_in_force(report));
    assert_eq!(other_by_path, !Guard::Protection("files").is_in_force(report));
    for app in [Offline, Isolated] {
        check_no_use(rig, report, app, terminal);
    }
}

fn check_no_use(rig: &Rig, report: &IsolationReport, app: Intruder, terminal: &Terminal) {
    let attempts = [WriteDevice(scanner(rig)), Open(scanner(rig)), Open(terminal.node.clone())];
    let is_open = !Guard::Protection("files").is_in_force(report);
    assert_eq!(succeeds(rig, app, attempts), [false, is_open, is_open]);
}

#[test]
fn a_granted_device_keeps_its_mode_and_its_access_and_a_mapped_one_needs_no_group() {
    let mut rig = Rig::new();
    let [readable, closed, mapped] = ["tty0", "tty1", "snd"].map(|it| rig.owners_home.join(it));
    let grant = format!("isolation.read=test.online:{}/tty*", rig.owners_home.display());
    let mapping = format!("hardware.other=test.SOUND:{}", mapped.display());
    let report = rig.boot(&[grant, mapping]);
    // The app's own definition, which would need no grant, does not count.
    let head = r#"<permission android:name="test.SOUND" />
        <uses-permission android:name="test.SOUND" />"#;
    rig.install_app("test.online", &manifest_with("test.online", head, COMPONENTS), &rig.apps);
    rig.make(Online, &[]);

    // Each is another /dev/null.
    let make = |path: &PathBuf| mknod(path, SFlag::S_IFCHR, Mode::S_IRWXU, makedev(1, 3));
    let are_made = [&closed, &mapped, &readable].into_iter().all(|path| make(path).is_ok());
    let has_layers = ["uids", "namespaces"].into_iter().all(|layer| has(&report, layer));
    if !are_made || !has_layers || File::open(&closed).is_err() {
        return skip("it needs root, namespaces and devices in the temporary folder");
    }
    rig.give_to_owner(&readable);
    rig.system.wait_for_log(&format!("DEVICE_ATTACHED {}", readable.display()));
    let dump = rig.system.json(&["dumpsys", "device", "--json"]);
    assert!(dump["left_out"][0]["why"].as_str().unwrap().contains("mode 700"), "{dump}");

    let attempts = || {
        let devices = [&readable, &closed, &mapped].into_iter().cloned();
        let attempts =
            devices.flat_map(|it| [Attempt::Read(it.clone()), Open(it.clone()), WriteDevice(it)]);
        <[Attempt; 9]>::try_from(attempts.collect::<Vec<_>>()).unwrap()
    };
    let mut expected = [true, false, false, false, false, false, false, false, false];
    assert_eq!(succeeds(&rig, Online, attempts()), expected);
    rig.system.ok(&["pm", "grant", "test.online", "test.SOUND"]);
    expected[6..].fill(true);
    assert_eq!(succeeds(&rig, Online, attempts()), expected);

    let forged = ["stand-in", "test.forger/.Main", "broadcast", "-a"];
    rig.system
        .install_stand_in(&harness::manifest("test.forger", r#"<service android:name=".Main"/>"#));
    rig.system.ok(&["am", "startservice", "-n", "test.forger/.Main"]);
    rig.system.wait_idle();
    let output =
        rig.system.run(&[&forged[..], &["bindery.hardware.action.DEVICE_ATTACHED"]].concat());
    assert!(output.stderr.contains("not allowed to send broadcast"), "{output:?}");
}
