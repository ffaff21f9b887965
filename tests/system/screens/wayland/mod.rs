//! Debian's own builds of Wayland programs, wrapped and worked by taps and keys.
//!
//! Those that CI does not install are ignored. docs/wayland.md says how to run them.

mod activity;
mod browser;
mod programs;

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use bindery_proto::content::ClipboardProxy;
use bindery_proto::host::Home;
use bindery_proto::view::MotionAction;
use bindery_skip::skip;
use bindery_testing::Screenshot;

use super::Device;
use crate::harness::{System, eventually};

const PACKAGE: &str = "org.example.wrapped";
const MAIN: &str = "org.example.wrapped/.Main";
const NOBODY: u32 = 65534;
/// Where the screen reaches only after it has been turned.
const TURNED_CORNER: (i32, i32) = (440, 700);

/// Runs `check` on a system of this user, and for root also on one of an ordinary user.
#[track_caller]
fn as_each_owner(program: &str, check: impl Fn(&Device)) {
    let Some(device) = Device::for_program(program, &[]) else { return };
    check(&device);
    device.assert_no_crash();
    drop(device);
    if nix::unistd::geteuid().is_root() {
        let device = Device::of_ordinary_user().with_small_screen();
        check(&device);
        device.assert_no_crash();
    }
}

impl Device {
    #[track_caller]
    fn for_program(program: &str, settings: &[&str]) -> Option<Self> {
        if !Path::new(program).exists() {
            skip(format!("there is no {program}"));
            return None;
        }
        Some(Self(System::boot_with(settings)).with_small_screen())
    }

    fn of_ordinary_user() -> Self {
        let mut system = System::unbooted();
        let folder = system.scratch().to_owned();
        fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
        chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        // The command may lie in root's home. No thread here may have the copy open for writing.
        let copy = folder.join("bindery");
        let copied = Command::new("cp").arg(env!("CARGO_BIN_EXE_bindery")).arg(&copy).status();
        assert!(copied.unwrap().success());
        let mut boot = Command::new(copy);
        boot.args(["boot", "--until-stdin-closes"]).current_dir("/").uid(NOBODY).gid(NOBODY);
        boot.env(Home::VARIABLE, system.home()).env("HOME", folder).env_remove("NOTIFY_SOCKET");
        system.reboot_by(boot);
        Self(system)
    }

    fn with_small_screen(self) -> Self {
        self.ok(&["wm", "size", "800x480"]);
        self
    }

    /// Gives the package's folder.
    fn wrap(&self, options: &[&str], program: &[&str]) -> String {
        let folder = self.scratch().join("wrapped").to_str().unwrap().to_owned();
        self.ok(&[&["wrap", PACKAGE, "-o", &folder], options, &["--"], program].concat());
        folder
    }

    fn run_program(&self, options: &[&str], program: &[&str]) {
        self.ok(&["pm", "install", "--keyboard"]);
        self.ok(&["pm", "install", &self.wrap(options, program)]);
        self.ok(&["am", "start", "-W", "-n", MAIN]);
    }

    #[track_caller]
    fn see_picture(&self, what: &str, fits: impl Fn(&Screenshot) -> bool) -> Screenshot {
        eventually(|| {
            let picture = self.screenshot();
            if fits(&picture) { Ok(picture) } else { Err(format!("there is no {what}")) }
        })
    }

    /// Programs that convert colours may be a little off.
    #[track_caller]
    fn see_color(&self, (x, y): (i32, i32), color: u32) {
        self.see_picture(&format!("{color:06x} at {x},{y}"), |picture| {
            let is_near = |(seen, wanted): (u8, u8)| seen.abs_diff(wanted) <= 3;
            picture.bounds().contains(x as f32, y as f32)
                && picture
                    .pixel(x, y)
                    .to_be_bytes()
                    .into_iter()
                    .zip(color.to_be_bytes())
                    .all(is_near)
        });
    }

    /// The finger lifts at once, so that no machine is slow enough to make it a long press.
    fn tap(&self, place: (i32, i32)) {
        self.touch(MotionAction::DOWN, place, false);
        self.touch(MotionAction::UP, place, true);
    }

    fn type_text(&self, text: &str) {
        self.ok(&["input", "text", text]);
    }

    fn press_together(&self, keys: &[&str]) {
        self.ok(&[&["input", "keycombination"], keys].concat());
    }

    /// BACK does, where it shows.
    fn hide_keyboard(&self) {
        self.see_windows("keyboard", 1);
        self.press_key("BACK");
        self.see_windows("keyboard", 0);
    }

    /// Turns the screen, and sees the same process fill it.
    #[track_caller]
    fn survive_rotation(&self, color: u32) {
        let pid = self.pid_of(PACKAGE).unwrap();
        self.ok(&["wm", "user-rotation", "lock", "1"]);
        self.see_color(TURNED_CORNER, color);
        let creations = self.callbacks().into_iter().filter(|it| it == "Main.onCreate");
        assert_eq!((self.pid_of(PACKAGE), creations.count()), (Some(pid), 1));
    }

    #[track_caller]
    fn see_clipboard(&self, text: &str) {
        let clipboard: ClipboardProxy = self.service(ClipboardProxy::SERVICE_NAME);
        eventually(|| match clipboard.get_clip().unwrap().and_then(|clip| clip.text) {
            Some(copied) if copied == text => Ok(()),
            other => Err(format!("the clipboard has {other:?}")),
        });
    }

    #[track_caller]
    fn assert_no_crash(&self) {
        assert_eq!(self.ok(&["logcat", "-d", "-b", "crash"]), "");
        assert!(self.log().iter().all(|line| line.tag != "Wayland"), "{:#?}", self.log());
    }
}
