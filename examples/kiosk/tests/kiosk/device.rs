//! A system with the kiosk as its device owner, and a pseudo-terminal for its scanner.

use std::fs::{self, File};
use std::io::Write;
use std::ops::Deref;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use bindery_app::proto::content::pm::PackageManagerProxy;
use bindery_testing::{PATIENCE, System};
use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use tempfile::TempDir;

use crate::releases::Server;

pub(crate) const PACKAGE: &str = "org.example.kiosk";
pub(crate) const CHECKOUT: &str = "org.example.kiosk/.Checkout";

pub(crate) struct Device {
    pub(crate) system: System,
    /// Stands in for `/dev/serial/by-id`.
    ports: TempDir,
}

impl Deref for Device {
    type Target = System;

    fn deref(&self) -> &System {
        &self.system
    }
}

/// It is unplugged by being dropped.
pub(crate) struct Scanner {
    line: File,
    link: PathBuf,
}

impl Scanner {
    pub(crate) fn send(&mut self, text: &str) {
        self.line.write_all(text.as_bytes()).unwrap();
    }
}

impl Drop for Scanner {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.link);
    }
}

impl Device {
    pub(crate) fn set_up(settings: &[&str], server: &Server) -> Self {
        let ports = tempfile::tempdir().unwrap();
        let builder =
            System::builder().set(&format!("hardware.serial={}/*", ports.path().display()));
        let system = settings.iter().fold(builder, |builder, it| builder.set(it)).boot();
        let device = Self { system, ports };
        device.install(&[], server, 1, None);
        device.ok(&["dpm", "set-device-owner", PACKAGE]);
        device.wait_for_text(CHECKOUT, "Total 0.00");
        device
    }

    /// From a folder, which has the same signer as a zip that the home's key has signed.
    pub(crate) fn install(
        &self,
        flags: &[&str],
        server: &Server,
        version: i64,
        step: Option<&str>,
    ) {
        let folder = self.assemble(server, version, step);
        self.ok(&[&["pm", "install"], flags, &[folder.to_str().unwrap()]].concat());
    }

    pub(crate) fn pack(&self, server: &Server, version: i64, step: Option<&str>) -> PathBuf {
        let folder = self.assemble(server, version, step);
        let zip = folder.with_extension("zip");
        self.ok(&["pack", folder.to_str().unwrap(), "-o", zip.to_str().unwrap()]);
        zip
    }

    /// A release, which may have one more step in its schema.
    fn assemble(&self, server: &Server, version: i64, step: Option<&str>) -> PathBuf {
        let project = Path::new(env!("CARGO_MANIFEST_DIR"));
        let folder = self.scratch().join(format!("release-{version}"));
        let (assets, first_step) = (folder.join("assets"), "assets/schema/001.sql");
        fs::create_dir_all(assets.join("schema")).unwrap();
        fs::copy(project.join(first_step), folder.join(first_step)).unwrap();
        step.into_iter().for_each(|sql| fs::write(assets.join("schema/002.sql"), sql).unwrap());
        fs::write(assets.join("releases.url"), &server.url).unwrap();

        let manifest = fs::read_to_string(project.join("AndroidManifest.xml")).unwrap();
        let manifest = manifest.replace("versionCode=\"1", &format!("versionCode=\"{version}"));
        fs::write(folder.join("AndroidManifest.xml"), manifest).unwrap();
        symlink(env!("CARGO_BIN_EXE_kiosk"), folder.join("kiosk")).unwrap();
        folder
    }

    pub(crate) fn plug_scanner(&self) -> Scanner {
        let line = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
        grantpt(&line).and_then(|()| unlockpt(&line)).unwrap();
        let link = self.ports.path().join("usb-Scanner");
        symlink(ptsname_r(&line).unwrap(), &link).unwrap();
        Scanner { line: std::os::fd::OwnedFd::from(line).into(), link }
    }

    /// Without waiting for the hour, or for a network. It may be looking already.
    pub(crate) fn look_for_updates(&self) {
        self.run(&["cmd", "jobscheduler", "run", "-f", PACKAGE, "1"]);
    }

    pub(crate) fn version(&self) -> i64 {
        let packages: PackageManagerProxy = self.service(PackageManagerProxy::SERVICE_NAME);
        packages.get_application_info(PACKAGE, 0).unwrap().map_or(0, |it| it.version_code)
    }

    pub(crate) fn is_locked_in_front(&self) -> bool {
        let dump = self.json(&["dumpsys", "activity", "activities", "--json"]);
        let top = dump[0]["activities"].as_array().and_then(|all| all.last());
        let is_resumed = top.is_some_and(|top| {
            top["state"] == "resumed" && top["component"].as_str().unwrap().ends_with(".Checkout")
        });
        is_resumed && dump[0]["locked"] == true
    }

    #[track_caller]
    pub(crate) fn wait_until(&self, what: &str, mut is_so: impl FnMut() -> bool) {
        let began = Instant::now();
        while !is_so() {
            assert!(began.elapsed() < PATIENCE, "not so: {what}");
            thread::sleep(Duration::from_millis(50));
        }
    }
}
