//! What the C++ back end writes. `bindings/c/check` compiles and runs it.

use std::collections::BTreeMap;

use bindery_aidl::{Builder, Language};

fn headers(files: &[&str]) -> BTreeMap<String, String> {
    let builder = Builder::new().language(Language::Cpp);
    let builder =
        files.iter().enumerate().fold(builder, |it, (n, text)| it.text(n.to_string(), *text));
    let output = builder.compile().unwrap();
    output.files().map(|(path, text)| (path.display().to_string(), text.to_owned())).collect()
}

#[test]
fn a_header_does_not_depend_on_what_is_compiled_with_it() {
    let egg = "package a; parcelable Egg { @nullable b.Hen hen; }";
    let hen = "package b; parcelable Hen { a.Egg egg; }";
    let pair = headers(&[egg, hen]);
    let more = headers(&["package a; interface IFarm { void adopt(in b.Hen hen); }", hen, egg]);
    assert!(pair.iter().all(|(path, text)| more[path] == *text));
    assert!(pair["aidl/b/Hen.h"].contains("#include <aidl/a/Egg.h>"));
    assert!(more["aidl/a/BnFarm.h"].contains("#include <aidl/a/IFarm.h>"));
}

#[test]
fn a_long_description_is_shared_and_comes_in_pieces() {
    let fields = String::from_iter((0..6000).map(|n| format!("int field{n};")));
    let files = headers(&[
        &format!("package a; parcelable Big {{ {fields} }}"),
        "package a; interface IOne { Big get(); }",
        "package a; interface ITwo { Big get(); }",
    ]);
    let (path, text) = files.iter().find(|(path, _)| path.contains("description")).unwrap();
    assert!(text.len() > 1 << 16 && text.split("\",\n").all(|piece| piece.len() < 1 << 16));
    assert!(["aidl/a/IOne.h", "aidl/a/ITwo.h"].iter().all(|it| files[*it].contains(path)));
}

#[test]
fn the_words_of_strings_and_comments_are_not_taken_for_names() {
    let files =
        headers(&[r#"/** prose */ parcelable A { String DEBUG = "\" quoted \\"; int later; }"#]);
    let shield = &files["aidl/A.macros"];
    assert!(shield.contains("#undef DEBUG\n") && shield.contains("#undef later\n"), "{shield}");
    assert!(!shield.contains("prose") && !shield.contains("quoted"), "{shield}");
}
