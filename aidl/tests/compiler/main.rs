//! Tests of the compiler alone: AIDL goes in, and diagnostics or text come out. Generated code is
//! compiled and run in the workspace's `tests/aidl`.

mod compatibility;
mod constants;
mod cpp;
mod errors;
mod files;
mod language;
mod limits;
mod output;

use bindery_aidl::{Builder, Diagnostics, Severity};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() }
}

/// One file in the package `p`.
fn file(text: &str) -> Builder {
    Builder::new().text("T.aidl", format!("package p;\n{text}"))
}

/// The code for a file that must have no errors.
#[track_caller]
fn code(text: &str) -> String {
    file(text).compile().unwrap().code().to_owned()
}

fn messages(diagnostics: &Diagnostics, severity: Severity) -> Vec<String> {
    let chosen = diagnostics.iter().filter(|diagnostic| diagnostic.severity() == severity);
    chosen.map(|diagnostic| diagnostic.message().to_owned()).collect()
}

#[track_caller]
fn errors(builder: &Builder) -> Vec<String> {
    messages(&builder.check().expect_err("there should be errors"), Severity::Error)
}

#[track_caller]
fn warnings(builder: &Builder) -> Vec<String> {
    messages(&builder.check().unwrap(), Severity::Warning)
}

/// Checks that a file has exactly one error, which says `expected` and has a hint.
#[track_caller]
fn refused(text: &str, expected: &str) {
    let Err(report) = file(text).check() else { panic!("accepted: {text}") };
    let found = messages(&report, Severity::Error);
    assert!(found.len() == 1 && found[0].contains(expected), "{text}\n{report}");
    assert!(report.iter().all(|diagnostic| diagnostic.help().is_some()), "no hint: {report}");
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
