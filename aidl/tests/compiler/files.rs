//! Finding files, and reading them as people save them.

use std::fs;
use std::path::Path;

use bindery_aidl::Builder;
use tempfile::TempDir;

use crate::{assert_has, code, errors};

fn tree(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

#[track_caller]
fn compiled(bytes: impl Into<Vec<u8>>) -> String {
    Builder::new().text("T.aidl", bytes).compile().unwrap().code().to_owned()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let text = "package p;\n// A comment.\n/** Größe. */\nenum E {\n  A,\n}\n";
    let marked = format!("\u{feff}{text}");
    let variants: [Vec<u8>; 6] = [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        format!("{}\u{1a}", text.replace("  ", "\u{a0}")).into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for variant in variants {
        assert_eq!(compiled(variant), compiled(text));
    }
}

#[test]
fn an_encoding_is_never_guessed() {
    let unmarked: Vec<u8> = "enum E { A }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let utf32: Vec<u8> =
        "\u{feff}enum E { A }".chars().flat_map(|it| u32::from(it).to_le_bytes()).collect();
    for bytes in [unmarked, utf32] {
        let errors = errors(&Builder::new().text("T.aidl", bytes));
        assert!(errors.len() == 1 && errors[0].contains("no byte order mark"), "{errors:?}");
    }
}

#[test]
fn bytes_that_are_not_utf8_pass_in_comments_alone() {
    assert_has(&compiled(b"// \xb2\xe2\n/** caf\xe9 */ enum E { A }"), &["struct E"]);
    let in_string = Builder::new().text("T.aidl", b"interface I { const String S = \"caf\xe9\"; }");
    assert_eq!(errors(&in_string), ["this literal holds bytes that are not UTF-8"]);
}

#[test]
fn trailing_commas_and_spare_semicolons_pass() {
    let plain = "enum E { A } parcelable P { int[] x = {1}; } interface I { void f(int a); }";
    let loose =
        "enum E { A, }; parcelable P { int[] x = {1,};; }; interface I { void f(int a,); };";
    assert_eq!(code(loose), code(plain));
}

#[test]
fn a_package_may_start_with_a_direction() {
    let text = "package in.co; parcelable P {} interface I { void f(in in.co.P a, in.co.I b); }";
    assert_has(&compiled(text), &["pub mod r#in {", "a: &P, b: &IProxy"]);
}

#[test]
fn imports_come_from_the_package_path_and_from_include_folders() {
    let folder = tree(&[
        (
            "app/a/b/I.aidl",
            "package a.b; import a.c.P; import x.Q.Inner; interface I { P f(in Inner q, in Near n); }",
        ),
        ("app/a/b/Near.aidl", "package a.b; parcelable Near {}"),
        ("app/a/b/Unused.aidl", "this is never read"),
        ("app/a/c/P.aidl", "package a.c; parcelable P {}"),
        ("lib/x/Q.aidl", "package x; parcelable Q { parcelable Inner {} }"),
    ]);
    let builder = Builder::new().source(folder.path().join("app/a/b/I.aidl"));
    assert_eq!(errors(&builder), ["cannot find `x.Q.Inner`"]);
    let output = builder.include(folder.path().join("lib")).compile().unwrap();
    assert_has(output.code(), &["pub struct P ", "pub struct Inner ", "pub struct Near "]);
    for read in ["app/a/b/I.aidl", "app/a/b/Near.aidl", "app/a/c/P.aidl", "lib", "lib/x/Q.aidl"] {
        assert!(output.dependencies().contains(&folder.path().join(read)), "{read}");
    }
}

#[test]
fn files_may_import_each_other_and_lie_in_a_flat_folder() {
    let folder = tree(&[
        ("IA.aidl", "package p.q; import p.q.IB; interface IA { IB other(); }"),
        ("IB.aidl", "package p.q; import p.q.IA; interface IB { IA other(); }"),
    ]);
    let output = Builder::new().source(folder.path().join("IA.aidl")).compile().unwrap();
    assert_has(output.code(), &["struct AProxy", "struct BProxy"]);
}

#[test]
fn a_folder_is_read_once_and_without_its_frozen_copies() {
    let text = "package p; enum E { A }";
    let folder = tree(&[("p/E.aidl", text), ("aidl_api/e/1/p/E.aidl", text), ("p/notes.txt", "?")]);
    std::os::unix::fs::symlink("..", folder.path().join("p/loop")).unwrap();
    let twice = Builder::new().source(folder.path().join("p/../p/E.aidl")).source(folder.path());
    assert_eq!(twice.compile().unwrap().code(), compiled(text));
}

#[test]
fn a_path_that_gives_nothing_is_named() {
    let empty = tree(&[]);
    let builder = Builder::new().source("gone.aidl").source(empty.path()).include("nowhere");
    let starts = ["the include path nowhere", "cannot read gone.aidl", "there is no .aidl file"];
    assert_has(&errors(&builder).join("\n"), &starts);
}

#[test]
fn unchanged_output_is_not_written_again() {
    use std::os::unix::fs::MetadataExt;
    let folder = tree(&[]);
    let path = folder.path().join("mod.rs");
    let written = |text: &str, path: &Path| {
        crate::file(text).compile().unwrap().write(path).unwrap();
        fs::metadata(path).unwrap().ino()
    };
    let first = written("enum E { A }", &path);
    assert_eq!(written("enum E { A } // same", &path), first);
    assert_ne!(written("enum E { B }", &path), first);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
