//! What the shell samples take for granted. A sample gets the files and the apps that it names.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use bindery_proto::host::Home;

use super::samples_in;
use crate::harness::{System, example, manifest, manifest_with, wait_until_readable};

const MANIFEST: &str = "AndroidManifest.xml";
const MAIN: &str = r#"<activity android:name=".Main" android:exported="true"/>"#;

/// Fills the folder in which a sample starts.
pub(super) fn make_files(script: &str, folder: &Path) {
    fs::write(folder.join(MANIFEST), first_manifest_of("README.md")).unwrap();
    if script.contains("./hello") {
        make_app(&folder.join("hello"), &first_manifest_of("docs/apps.md"));
    }
    if script.contains("my-app") && !script.contains("bindery new my-app") {
        make_app(&folder.join("my-app"), &manifest("org.example.app", MAIN));
    }
}

/// Installs and starts things in a running system.
pub(super) fn fill_system(script: &str, system: &System) -> Option<CounterService> {
    if script.contains("org.example.hello") {
        system.install_stand_in(&first_manifest_of("README.md"));
    }
    if script.contains("org.example.app") {
        system.install_stand_in(&manifest("org.example.app", MAIN));
        system.start_activity("org.example.app/.Main");
    }
    if script.contains("org.example.notes") {
        system.install_notes_app();
        system.start_activity("org.example.notes/.NoteList");
    }
    if script.contains("org.example.panel") {
        let wish = r#"<uses-permission android:name="android.permission.ACCESS_NOTIFICATIONS"/>"#;
        system.install_stand_in(&manifest_with("org.example.panel", wish, ""));
    }
    if script.contains("org.giver") {
        install_giver_and_taker(system);
    }
    script.contains("service call counter").then(|| CounterService::start(system))
}

fn first_manifest_of(page: &str) -> String {
    samples_in(&["xml"]).into_iter().find(|sample| sample.page == page).expect(page).code
}

/// Its code is the first sample of `docs/apps.md`.
fn make_app(folder: &Path, manifest: &str) {
    fs::create_dir(folder).unwrap();
    fs::write(folder.join(MANIFEST), manifest).unwrap();
    symlink(example("manual-hello"), folder.join("app")).unwrap();
}

fn install_giver_and_taker(system: &System) {
    let files = r#"<provider android:name=".Files" android:authorities="files"
        android:exported="false" android:grantUriPermissions="true"/>"#;
    let viewer = r#"<activity android:name=".Viewer" android:exported="true"/>"#;
    system.install_stand_in(&manifest("org.giver", &format!("{MAIN}{files}")));
    system.install_stand_in(&manifest("org.taker", viewer));
    system.start_activity("org.giver/.Main");
}

/// The service of `docs/aidl.md`, until this is dropped.
pub(super) struct CounterService(Child);

impl CounterService {
    fn start(system: &System) -> Self {
        let mut command = Command::new(example("manual-counter"));
        command.arg(Home::new(system.home()).socket()).stdout(Stdio::piped());
        let mut service = Self(command.spawn().unwrap());
        let stdout = service.0.stdout.take().unwrap();
        wait_until_readable(&stdout);
        assert_eq!(BufReader::new(stdout).lines().next().unwrap().unwrap(), "ready");
        service
    }
}

impl Drop for CounterService {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
