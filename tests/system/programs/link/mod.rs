//! A program's inherited connection. The programs and their peer are in `tests/apps/linked`.

mod binders;
mod bindings;
mod connections;
mod tour;

use serde_json::Value;

use super::{install, printed, wait_for_lines};
use crate::harness::{System, eventually, manifest_with};

const PACKAGE: &str = "org.test.program";
const MAIN: &str = "org.test.program/.Main";

const PEER: &str = r#"
    <service android:name=".Greeter" android:exported="true" android:process=":greeter"/>
    <service android:name=".Guarded" android:exported="true" android:permission="org.test.SECRET"/>
    <service android:name=".Started" android:exported="true"/>
    <service android:name=".Client" android:exported="true"/>
    <activity android:name=".Screen" android:exported="true"/>
    <receiver android:name=".Ponger" android:exported="true">
        <intent-filter><action android:name="org.test.PING"/></intent-filter>
    </receiver>
    <provider android:name=".Rows" android:authorities="peer" android:exported="true"/>
    <provider android:name=".Repeater" android:authorities="caller" android:exported="true"/>
    <provider android:name="test.providers.Library" android:authorities="library"
        android:exported="true"/>
    <provider android:name="test.providers.Agent" android:authorities="guarded"
        android:exported="true" android:permission="org.test.SECRET"/>"#;

/// A system with the peer, in which services restart at once.
fn boot(settings: &[&str]) -> System {
    let system = System::boot_with(&[&["deadline.service-restart=50ms"], settings].concat());
    let secret =
        r#"<permission android:name="org.test.SECRET" android:protectionLevel="signature"/>"#;
    system.install_test_app(&manifest_with("org.test.peer", secret, PEER));
    system
}

/// Wraps a script in which `play PART…` is a process of the program. It is the peer's executable,
/// which every app may run.
fn install_script(system: &System, options: &[&str], script: &str) {
    let manager: bindery_proto::content::pm::PackageManagerProxy = system.service("package");
    let executable = manager.get_application_info("org.test.peer", 0).unwrap().unwrap().executable;
    install(
        system,
        PACKAGE,
        options,
        &format!(r#"play() {{ '{executable}' linked "$@"; }}; {script}"#),
    );
}

/// Has the peer bind to the program.
fn bind_from_peer(system: &System) {
    system.ok(&["am", "startservice", "-n", "org.test.peer/.Client", "--es", "to", MAIN]);
}

/// The first lines that the peer's client logs, without pids.
#[track_caller]
fn heard_by_peer(system: &System, count: usize) -> Vec<String> {
    eventually(|| {
        let entries = system.log().into_iter().filter(|it| it.tag == "Client");
        let without_pid = |line: &str| line.trim_end_matches(char::is_numeric).trim().to_owned();
        let lines: Vec<_> = entries.map(|it| without_pid(&it.message)).take(count).collect();
        if lines.len() == count { Ok(lines) } else { Err(format!("the peer has heard {lines:?}")) }
    })
}

/// How many of a kind the program's app is charged for.
fn charged(system: &System, what: &str) -> u64 {
    let rows = system.json(&["dumpsys", "quota", "--json"]);
    let account = rows.as_array().unwrap().iter().find(|row| row["package"] == PACKAGE);
    let charges = account.and_then(|row| row["charges"].as_array()).into_iter().flatten();
    let count = |charge: &Value| charge["count"].as_u64().unwrap();
    charges.filter(|charge| charge["what"] == what).map(count).sum()
}

#[track_caller]
fn wait_for_charges(system: &System, what: &str, count: u64) {
    eventually(|| match charged(system, what) {
        found if found == count => Ok(()),
        found => Err(format!("the app has {found} {what}, and has printed {:?}", printed(system))),
    });
}
