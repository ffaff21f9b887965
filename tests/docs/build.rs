//! Makes a doctest of each Rust sample, and generates the code that the samples include.

mod pages;

use std::path::{Path, PathBuf};
use std::{env, fs};

use bindery_aidl::Builder;
use pages::Sample;

const ROOT: &str = "../..";
const ITEMS: &str = "// A sample of items goes here.";
const STATEMENTS: &str = "// A sample of statements goes here.";

fn main() {
    for path in ["../../README.md", "../../examples/README.md", "../../docs", "surroundings"] {
        println!("cargo::rerun-if-changed={path}");
    }
    let samples = pages::samples(Path::new(ROOT));
    let written_in = |language| samples.iter().filter(move |it| it.language == language);
    compile_aidl(written_in("aidl"));
    bindery_resources::build("res");

    let (tests, others): (Vec<_>, Vec<_>) =
        written_in("rust").partition(|sample| sample.code.contains("#[test]"));
    write("tests.rs", &tests.into_iter().map(test_module).collect::<String>());
    write("samples.rs", &others.into_iter().map(doctest).collect::<String>());

    let first = |language, page| &written_in(language).find(|it| it.page == page).expect(page).code;
    write("hello.rs", first("rust", "docs/apps.md"));
    write("readme_app.rs", first("rust", "README.md"));
    write("AndroidManifest.xml", first("xml", "README.md"));
}

fn write(name: &str, text: &str) {
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo's OUT_DIR"));
    fs::write(out_dir.join(name), text).unwrap();
}

/// All into one `aidl.rs`, so two pages cannot declare the same full name. The page on moving asks
/// for options, and has a file of its own.
fn compile_aidl<'a>(samples: impl Iterator<Item = &'a Sample>) {
    let add = |builder: Builder, sample: &Sample| {
        builder.text(format!("{}:{}", sample.page, sample.line), sample.code.as_str())
    };
    let (moving, others): (Vec<_>, Vec<_>) = samples.partition(|it| it.page == "docs/moving.md");
    let with_options = Builder::new().null_elements(true).bit_operators(true).default_impls(true);
    moving.into_iter().fold(with_options, add).file_name("moving.rs").build();
    let builder = others.into_iter().fold(Builder::new(), add);
    builder.source("../../examples/binder/aidl/example/IPrimes.aidl").build();
}

/// The project that it tests is the README's app, whose manifest is in `OUT_DIR`.
fn test_module(sample: &Sample) -> String {
    let code = sample.code.replace("CARGO_MANIFEST_DIR", "OUT_DIR");
    format!("mod {}_line_{} {{\n{code}}}\n", page_name(sample), sample.line)
}

fn doctest(sample: &Sample) -> String {
    let page = page_name(sample);
    let program = match fs::read_to_string(format!("surroundings/{page}.rs")) {
        Ok(surroundings) => surround(&sample.code, &surroundings),
        Err(_) => sample.code.clone(),
    };
    let main = if program.contains("fn main(") { "" } else { "fn main() {}\n" };
    let doc = format!("```no_run\n{program}{main}```");
    format!("#[doc = {doc:?}]\nmod {page}_line_{} {{}}\n", sample.line)
}

/// As an identifier: `activity_manager` for `docs/activity-manager.md`.
fn page_name(sample: &Sample) -> String {
    let page = sample.page.trim_start_matches("docs/").trim_end_matches(".md");
    page.to_lowercase().replace(['-', '/'], "_")
}

fn surround(code: &str, surroundings: &str) -> String {
    let has_statements = code.lines().any(|line| line.starts_with("let "));
    let place = if has_statements { STATEMENTS } else { ITEMS };
    assert!(surroundings.contains(place), "no line {place:?} in:\n{surroundings}");
    surroundings.replace(place, code)
}
