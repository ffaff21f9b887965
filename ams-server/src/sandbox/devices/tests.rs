use std::fs;
use std::io::{Read, Write};
use std::os::unix::fs::{lchown, symlink};
use std::os::unix::net::{UnixDatagram, UnixListener, UnixStream};
use std::path::PathBuf;

use bindery_proto::host::Home;
use nix::unistd::geteuid;
use tempfile::TempDir;

use super::watch::Watch;
use super::{Catalog, Device, Entitlement, opening};
use crate::Settings;

const SERIAL: &str = "android.permission.SERIAL_PORT";

struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        let bench = Self(tempfile::tempdir().unwrap());
        for folder in ["home", "spool", "dev"] {
            fs::create_dir(bench.path(folder)).unwrap();
        }
        bench
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    /// `@` stands for the bench's folder.
    fn catalog(&self, assignments: &[&str]) -> Catalog {
        let mut settings = Settings::default();
        for assignment in assignments {
            settings.set(&assignment.replace('@', self.path("").to_str().unwrap())).unwrap();
        }
        Catalog::new(&settings.isolation, &settings.hardware, &Home::new(self.path("home")), false)
    }
}

fn app(package: &str, permissions: &[&str]) -> Entitlement {
    let permissions = permissions.iter().map(|it| (*it).to_owned()).collect();
    Entitlement { packages: vec![package.to_owned()], permissions }
}

fn summary(devices: &[Device]) -> Vec<(&str, bool)> {
    let summarize = |device| {
        let device: &Device = device;
        (device.path.file_name().unwrap().to_str().unwrap(), device.is_writable)
    };
    devices.iter().map(summarize).collect()
}

#[test]
fn an_app_gets_the_devices_that_its_rules_match_and_nothing_else() {
    let bench = Bench::new();
    for (name, target) in [("tty0", "/dev/null"), ("tty1", "/dev/zero"), ("lp0", "/dev/full")] {
        symlink(target, bench.path("dev").join(name)).unwrap();
    }
    fs::write(bench.path("dev/tty.txt"), "").unwrap();
    symlink("nowhere", bench.path("dev/tty2")).unwrap();
    let _server = UnixListener::bind(bench.path("dev/tty3")).unwrap();

    let scan = bench.catalog(&["isolation.read=a.b:@dev/*", "hardware.serial=@dev/tty*"]).scan();
    let granted = [("lp0", false), ("tty0", false), ("tty1", false)];
    assert_eq!(summary(&scan.devices_of(&app("a.b", &[]))), granted);
    let both = [("lp0", false), ("tty0", true), ("tty1", true), ("tty3", true)];
    assert_eq!(summary(&scan.devices_of(&app("a.b", &[SERIAL]))), both);
    assert_eq!(scan.devices_of(&app("c.d", &["android.permission.CAMERA"])), []);
    assert_eq!(scan.devices_of(&Entitlement::default()), []);
}

#[test]
fn nothing_is_given_that_an_app_could_have_chosen_or_that_is_the_systems() {
    let bench = Bench::new();
    let _broker = UnixListener::bind(bench.path("home/binder")).unwrap();
    symlink("/dev/null", bench.path("spool/tty")).unwrap();
    symlink("../spool/tty", bench.path("dev/indirect")).unwrap();
    symlink("../home/binder", bench.path("dev/broker")).unwrap();
    let mut expected = vec!["dev/broker", "dev/indirect", "home/binder", "spool/tty"];
    if geteuid().is_root() {
        symlink("/dev/null", bench.path("dev/planted")).unwrap();
        lchown(bench.path("dev/planted"), Some(10_000), None).unwrap();
        expected.insert(2, "dev/planted");
    }

    let scan = bench.catalog(&["isolation.write=a.b:@spoo?", "hardware.serial=@*/*"]).scan();
    assert_eq!(scan.all(), []);
    let expected: Vec<_> = expected.into_iter().map(|name| bench.path(name)).collect();
    assert_eq!(scan.left_out.into_keys().collect::<Vec<_>>(), expected);
}

#[test]
fn the_watch_follows_a_device_into_folders_that_come_and_go() {
    let bench = Bench::new();
    let catalog = bench.catalog(&["hardware.serial=@dev/serial/by-id/*"]);
    let mut watch = Watch::new().unwrap();
    assert_eq!(watch.follow(&catalog).all(), []);
    for target in ["/dev/null", "/dev/zero"] {
        fs::create_dir_all(bench.path("dev/serial/by-id")).unwrap();
        watch.wait().unwrap();
        assert_eq!(watch.follow(&catalog).all(), []);
        symlink(target, bench.path("dev/serial/by-id/scanner")).unwrap();
        watch.wait().unwrap();
        assert_eq!(watch.follow(&catalog).all()[0].info().node, target);
        fs::remove_dir_all(bench.path("dev/serial")).unwrap();
        watch.wait().unwrap();
        assert_eq!(watch.follow(&catalog).all(), []);
    }
}

#[test]
fn only_the_file_that_was_found_is_opened_and_no_socket_for_datagrams() {
    let bench = Bench::new();
    let server = UnixListener::bind(bench.path("dev/a")).unwrap();
    let _datagrams = UnixDatagram::bind(bench.path("dev/b")).unwrap();
    let devices = bench.catalog(&["hardware.sound=@dev/*"]).scan().all();
    let open = |device| opening::open_pinned(device, &opening::pin(device)?);

    UnixStream::from(open(&devices[0]).unwrap()).write_all(b"hello").unwrap();
    let mut heard = String::new();
    server.accept().unwrap().0.read_to_string(&mut heard).unwrap();
    assert_eq!(heard, "hello");
    assert_eq!(open(&devices[1]).unwrap_err().raw_os_error(), Some(libc::EPROTOTYPE));

    fs::rename(bench.path("dev/b"), bench.path("dev/a")).unwrap();
    assert_eq!(open(&devices[0]).unwrap_err().raw_os_error(), Some(libc::ENOENT));
}
