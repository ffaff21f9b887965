//! The samples of manifests, of `bindery.conf` and of a broker's policy are read without an error or a warning.

use std::fs;

use super::{check_each, samples_in};
use crate::harness::{System, manifest, manifest_with};

/// The elements that go beside `<application>`, and not into it.
const OUTER_ELEMENTS: [&str; 3] = ["<instrumentation", "<permission", "<uses-"];

#[test]
fn every_manifest_parses() {
    check_each(&samples_in(&["xml"]), |sample| {
        read_with(&["pm", "inspect"], &whole_manifest(&sample.code))
    });
}

#[test]
fn every_configuration_parses() {
    let mut samples = samples_in(&["ini"]);
    // One that begins with a section is systemd's.
    samples.retain(|sample| !sample.code.starts_with('['));
    check_each(&samples, |sample| read_with(&["boot", "--print-config", "--config"], &sample.code));
}

#[test]
fn every_policy_parses() {
    let mut samples = samples_in(&["cfg"]);
    assert!(!samples.is_empty());
    // Only root's broker takes that key.
    samples.retain(|sample| nix::unistd::geteuid().is_root() || !sample.code.contains("start-as"));
    check_each(&samples, |sample| read_with(&["broker", "--check", "--policy"], &sample.code));
}

fn whole_manifest(excerpt: &str) -> String {
    if excerpt.contains("<manifest") {
        excerpt.to_owned()
    } else if OUTER_ELEMENTS.iter().any(|element| excerpt.starts_with(element)) {
        manifest_with("org.example.app", excerpt, "")
    } else {
        manifest("org.example.app", excerpt)
    }
}

fn read_with(command: &[&str], text: &str) -> Result<(), String> {
    let system = System::unbooted();
    let file = system.scratch().join("sample");
    fs::write(&file, text).unwrap();
    let output = system.run(&[command, &[file.to_str().unwrap()]].concat());
    if output.status == 0 && output.stderr.is_empty() { Ok(()) } else { Err(output.stderr) }
}
