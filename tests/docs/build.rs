//! Makes a doctest of each Rust sample, and generates the code that the samples include.

mod pages;

use std::path::{Path, PathBuf};
use std::{env, fs};

use pages::Sample;

const ROOT: &str = "../..";
const ITEMS: &str = "// A sample of items goes here.";
const STATEMENTS: &str = "// A sample of statements goes here.";

fn main() {
    for path in ["../../README.md", "../../examples/README.md", "../../docs", "surroundings"] {
        println!("cargo::rerun-if-changed={path}");
    }
    // Cargo sets this for the tests of a project that is called my-app.
    println!("cargo::rustc-env=CARGO_BIN_EXE_my-app=my-app");

    let samples = pages::samples(Path::new(ROOT));
    let written_in = |language| samples.iter().filter(move |it| it.language == language);
    compile_aidl(written_in("aidl"));
    bindery_resources::build("res");

    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo's OUT_DIR"));
    let doctests: String = written_in("rust").map(doctest).collect();
    fs::write(out_dir.join("samples.rs"), doctests).unwrap();
    let hello = written_in("rust").find(|sample| sample.page == "docs/apps.md");
    fs::write(out_dir.join("hello.rs"), &hello.expect("an app in docs/apps.md").code).unwrap();
}

/// All into one `aidl.rs`, so two pages cannot declare the same full name.
fn compile_aidl<'a>(samples: impl Iterator<Item = &'a Sample>) {
    let mut builder = bindery_aidl::Builder::new();
    for sample in samples {
        builder = builder.text(format!("{}:{}", sample.page, sample.line), sample.code.as_str());
    }
    builder.source("../../examples/binder/aidl/example/IPrimes.aidl").build();
}

/// A module whose name gives the sample's page and line.
fn doctest(sample: &Sample) -> String {
    let page = sample.page.trim_start_matches("docs/").trim_end_matches(".md");
    let page = page.to_lowercase().replace(['-', '/'], "_");
    // Outside `cargo test`, the compiler drops a test function without checking it.
    let code = sample.code.replace("#[test]", "");
    let program = match fs::read_to_string(format!("surroundings/{page}.rs")) {
        Ok(surroundings) => surround(&code, &surroundings),
        Err(_) => code,
    };
    let main = if program.contains("fn main(") { "" } else { "fn main() {}\n" };
    let doc = format!("```no_run\n{program}{main}```");
    format!("#[doc = {doc:?}]\nmod {page}_line_{} {{}}\n", sample.line)
}

fn surround(code: &str, surroundings: &str) -> String {
    let has_statements = code.lines().any(|line| line.starts_with("let "));
    let place = if has_statements { STATEMENTS } else { ITEMS };
    assert!(surroundings.contains(place), "no line {place:?} in:\n{surroundings}");
    surroundings.replace(place, code)
}
