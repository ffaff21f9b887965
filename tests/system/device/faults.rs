//! A display that cannot be used, and a driver or a daemon that is killed.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::rig::{Device, OUTPUT, wait_for_file};
use crate::harness::{
    Signal, System, bindery, command_in, finish, signal, wait_for_exit, wait_until_readable,
};

const ACTIVE_TERMINAL: &str = "/sys/class/tty/tty0/active";
const NOBODY: u32 = 65534;

#[test]
fn a_boot_without_the_device_fails_and_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let (missing, plain) = (folder.path().join("card0"), folder.path().join("plain"));
    fs::write(&plain, "").unwrap();
    for (device, expected) in [(missing, "there is no display device"), (plain, "is no display")] {
        let device = format!("--set=display.device={}", device.display());
        let boot = bindery(&["boot", "--detach", "--set=display=drm", &device]);
        assert!(boot.status == 1 && boot.stderr.contains(expected), "{boot:?}");
    }
}

#[test]
fn a_system_that_may_wait_for_its_display_boots_and_logs_why() {
    let folder = tempfile::tempdir().unwrap();
    let device = format!("display.device={}", folder.path().join("card0").display());
    let mut system = System::boot_with(&["display=drm", "display.wait=on", &device]);
    system.wait_for_log("The screen is not shown: there is no display device");
    system.shutdown();
}

pub(super) fn each_fault_is_named() {
    let refusal = |settings: &[&str], uid: u32| {
        let home = tempfile::tempdir().unwrap();
        std::os::unix::fs::chown(&home, Some(uid), Some(uid)).unwrap();
        let mut boot = command_in(home.path(), &["boot", "--set=display=drm"]);
        boot.args(settings).uid(uid).gid(uid);
        let boot = finish(boot);
        assert_eq!(boot.status, 1, "{boot:?}");
        boot.stderr
    };
    let says = |text: String, expected: &str| assert!(text.contains(expected), "{text}");
    says(refusal(&[], NOBODY), r#"no permission to open "/dev/dri/card0""#);
    says(refusal(&["--set=display.output=DP-3"], 0), "the outputs are Virtual-1");
    says(refusal(&["--set=display.mode=123x456"], 0), "no mode 123x456; its modes are 640x480@");
    let master = File::open("/dev/dri/card0").unwrap();
    says(refusal(&[], 0), "another program is the DRM master");
    drop(master);
    says(bindery(&["doctor"]).stdout, "/dev/dri/card0 has Virtual-1 (640x480)");
    wait_for_file(ACTIVE_TERMINAL, "tty1");
}

impl Device {
    /// Forces the output's state, and has the kernel announce it as it would a cable's.
    pub(super) fn plug_monitor(&self, is_in: bool) {
        fs::write(format!("{OUTPUT}/status"), if is_in { "detect" } else { "off" }).unwrap();
        fs::write("/sys/class/drm/card0/uevent", "change").unwrap();
    }

    pub(super) fn the_console_keeps_away(&self) {
        fs::write("/dev/tty0", "A message for the console\n").unwrap();
        self.qemu.press(&["ctrl", "alt", "f2"]);
        // It would wait for ever for the switch.
        Command::new("timeout").args(["0.3", "chvt", "2"]).output().unwrap();
        wait_for_file(ACTIVE_TERMINAL, "tty7");
        assert!(super::sys::is_keyboard_off(&File::open("/dev/tty7").unwrap()));
        self.check_picture();
    }

    pub(super) fn a_killed_driver_comes_back_unnoticed(&self) {
        self.wait_idle();
        self.clear_logs();
        let first = self.driver();
        first.signal(Signal::SIGKILL);
        self.wait_for_log("The driver has ended (signal: 9");
        self.wait_for_log("Showing the screen on Virtual-1");
        assert_ne!(self.driver().pid, first.pid);
        self.check_picture();
        self.wait_idle();
        assert_eq!(self.lifecycle_with_windows(), []);
    }

    /// The daemon is stopped meanwhile, so that it cannot start another driver in between.
    pub(super) fn shut_down_with_the_driver_killed(&mut self) {
        let (driver, daemon) = (self.driver(), self.daemon_pid());
        signal(daemon, Signal::SIGSTOP);
        driver.signal(Signal::SIGKILL);
        wait_for_exit(driver.pid);
        self.wait_for_panel("it is black between drivers", |panel| panel.is_black());
        signal(daemon, Signal::SIGQUIT);
        signal(daemon, Signal::SIGCONT);
        self.system.wait_for_end();
    }

    pub(super) fn kill_the_daemon(&self) {
        let driver = self.driver();
        signal(self.daemon_pid(), Signal::SIGKILL);
        wait_for_exit(driver.pid);
    }

    /// It is in front, takes keys and draws.
    pub(super) fn check_that_the_console_is_back(&self) {
        assert_eq!(fs::read_to_string(ACTIVE_TERMINAL).unwrap(), "tty1\n");
        let terminal = File::open("/dev/tty1").unwrap();
        ["o", "k", "ret"].iter().for_each(|key| self.qemu.press(&[key]));
        wait_until_readable(&terminal);
        assert_eq!(BufReader::new(terminal).lines().next().unwrap().unwrap(), "ok");
        fs::write("/dev/tty1", "\x1b[41m\x1b[2J").unwrap();
        self.wait_for_panel("the console is red", |panel| panel.at((300, 300)) == 0xaa_0000);
        fs::write("/dev/tty1", "\x1b[0m\x1b[2JText").unwrap();
    }
}
