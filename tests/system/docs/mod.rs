//! The README and the manual say what is so. `tests/docs` compiles their Rust and their AIDL.

mod assumptions;
mod files;
mod links;
#[path = "../../docs/pages.rs"]
mod pages;
mod shell;

use std::path::Path;

use self::pages::Sample;

/// What a block may be marked as. `text` and `mermaid` are pictures, and the rest are checked.
/// The bindings' `check` scripts do that for C, C++, CMake and Python.
const LANGUAGES: [&str; 13] = [
    "aidl", "c", "cfg", "cmake", "console", "cpp", "ini", "mermaid", "python", "rust", "sh",
    "text", "xml",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn samples_in(languages: &[&str]) -> Vec<Sample> {
    let mut samples = pages::samples(root());
    samples.retain(|sample| languages.contains(&sample.language.as_str()));
    assert!(!samples.is_empty(), "no sample is in {languages:?}");
    samples
}

/// Fails with the faults of all samples at once.
#[track_caller]
fn check_each(samples: &[Sample], check: impl Fn(&Sample) -> Result<(), String>) {
    let mut faults = String::new();
    for sample in samples {
        if let Err(fault) = check(sample) {
            faults += &format!("\n{}:{}: {fault}\n", sample.page, sample.line);
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn no_sample_is_in_a_language_that_nothing_checks() {
    check_each(&pages::samples(root()), |sample| {
        if LANGUAGES.contains(&sample.language.as_str()) {
            return Ok(());
        }
        Err(format!("{:?} is none of {LANGUAGES:?}", sample.language))
    });
}
