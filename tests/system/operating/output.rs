//! What the command does with its output, whichever command it is.

use std::io;

use crate::harness::{System, manifest};

#[test]
fn json_holds_no_control_character_of_an_apps() {
    let system = System::boot();
    let receiver = r#"<receiver android:name=".R" android:exported="true">
        <intent-filter><action android:name="a&#x9b;2J"/></intent-filter></receiver>"#;
    let file = system.scratch().join("AndroidManifest.xml");
    std::fs::write(&file, manifest("org.odd", receiver)).unwrap();
    let file = file.to_str().unwrap();
    system.ok(&["pm", "install", "--stand-in", file]);
    for args in [&["pm", "inspect", file, "--json"][..], &["dumpsys", "package", "--json"]] {
        let text = system.ok(args);
        assert!(text.contains(r"a\u009b2J") && !text.contains('\u{9b}'), "{text}");
    }
}

#[test]
fn a_broken_pipe_is_a_failure_unless_it_is_standard_output() {
    let system = System::boot();
    let closed_pipe = || io::pipe().unwrap().1;
    let mut to_stdout = system.command(&["screencap"]);
    assert_eq!(to_stdout.stdout(closed_pipe()).status().unwrap().code(), Some(0));
    let mut to_another = system.command(&["screencap", "/dev/stderr"]);
    assert_eq!(to_another.stderr(closed_pipe()).status().unwrap().code(), Some(1));
}
