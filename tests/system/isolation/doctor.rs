//! `bindery doctor`.

use crate::harness::System;

/// The words of the row of this name, in the last table.
fn last_row<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let mut rows = text.lines().rev().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.find(|words| words.get(1) == Some(&name)).unwrap_or_else(|| panic!("{name}: {text}"))
}

#[test]
fn it_needs_no_system_and_makes_no_home() {
    let system = System::unbooted();
    let (text, findings) = (system.ok(&["doctor"]), system.json(&["doctor", "--json"]));
    assert!(text.contains("No system is running") && findings["running"].is_null(), "{text}");
    for list in ["layers", "protections"] {
        for entry in findings["allowed"][list].as_array().unwrap() {
            let mark = if entry["in_force"] == true { "yes" } else { "NO" };
            assert_eq!(last_row(&text, entry["name"].as_str().unwrap())[0], mark, "{text}");
        }
    }
    assert!(!system.home().exists());
}

#[test]
fn it_says_what_a_running_system_lacks_and_so_does_the_log() {
    let system = System::boot_with(&["isolation.without=seccomp"]);
    let text = system.ok(&["doctor"]);
    assert_eq!(last_row(&text, "seccomp").join(" "), "NO seccomp isolation.without names it");
    assert!(last_row(&text, "keyrings").join(" ").ends_with("(needs seccomp)"), "{text}");
    assert!(system.wait_for_log("Isolation is partial").message.contains("keyrings"));

    assert!(System::boot().ok(&["doctor"]).contains("has the same in force"));
    assert!(System::boot_with(&["isolation=off"]).ok(&["doctor"]).contains("has isolation=off"));
}
