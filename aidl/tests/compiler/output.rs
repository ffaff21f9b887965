//! What the generated text says.

use crate::{assert_has, code, file};

#[test]
fn doc_comments_and_deprecation_carry_over() {
    let text = code(
        "/** Counts.\n *\n * See {@link Other}.\n * @hide\n */
         @VintfStability interface I {
             /** Adds.\n * @deprecated use\n * sum instead.\n * @param x ignored */ void add(int x); /* trails */
             /// Two\n /// lines.
             void sum();
         }",
    );
    assert_has(&text, &["/// Counts.\n    ///\n    /// See `Other`.\n    pub trait I:"]);
    assert_has(&text, &["#[deprecated(note = \"use sum instead.\")]\n        fn add("]);
    assert_has(&text, &["/// Two\n        /// lines.\n        fn sum("]);
    assert!(!text.contains("trails"));
}

#[test]
fn comments_never_become_code_links_or_html() {
    let text = code(
        "/** a[0] <T> \u{202e}\n *\n *     indented();\n * ```rust\n * fenced();\n */ enum E { A }",
    );
    assert_has(&text, &[r"/// a\[0\] \<T> \\u{202e}", "/// indented();", "/// ```text\n"]);
}

#[test]
fn names_that_collide_are_numbered_in_order() {
    let text = code("parcelable P { int fooBar; int foo_bar; int FooBar; int type; int self; }");
    assert_has(
        &text,
        &["pub foo_bar: i32,\n        pub foo_bar_2: i32,\n        pub foo_bar_3: i32,"],
    );
    assert_has(&text, &["pub r#type:", "pub self_:"]);
}

#[test]
fn traits_follow_the_fields() {
    let derives = |fields: &str| {
        let text = code(&format!("parcelable A {{ B b; }} parcelable B {{ {fields} }}"));
        text.lines().find(|line| line.contains("#[derive")).unwrap().trim().to_owned()
    };
    assert_eq!(derives("String s;"), "#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]");
    assert_eq!(derives("float[] f;"), "#[derive(Clone, Debug, Default, PartialEq)]");
    assert_eq!(derives("IBinder b;"), "#[derive(Clone, Debug, PartialEq, Eq, Hash)]");
    assert_has(
        &code("@RustDerive(Copy=true, Ord=true) parcelable P { int x; }"),
        &["Copy,", "PartialOrd, Ord)"],
    );
}

#[test]
fn the_version_and_the_hash_can_be_set() {
    let output = file("interface I {}").version(3).hash("abc").compile().unwrap();
    assert_has(output.code(), &[".version(3)", ".hash(\"abc\")"]);
}

#[test]
fn the_default_hash_follows_the_interface_and_not_its_comments() {
    let hash =
        |text: &str| code(text).lines().find(|line| line.contains(".hash(")).unwrap().to_owned();
    let first = hash("interface I { P f(); } parcelable P { int x; }");
    assert_eq!(
        hash("enum Other { A } parcelable P { int x; } /** Doc. */ interface I { P f(); }"),
        first
    );
    assert_ne!(hash("interface I { P f(); } parcelable P { long x; }"), first);
}

#[test]
fn null_elements_follow_androids_rule_and_leave_the_description_alone() {
    let source = file(
        "enum E { A } interface I { P f(); }
         parcelable P {
             @nullable String[] a; @nullable List<IBinder> b; @nullable I[2][3] c;
             @nullable int[] d; @nullable E[] e; String[] f; @nullable List<@nullable String> g;
         }",
    );
    let (plain, nulls) = (source.compile().unwrap(), source.null_elements(true).compile().unwrap());
    assert_has(plain.code(), &["a: Option<Vec<String>>,", "c: Option<[[IProxy; 3]; 2]>,"]);
    assert_has(
        nulls.code(),
        &[
            "a: Option<Vec<Option<String>>>,",
            "b: Option<Vec<Option<bindery_binder::Binder>>>,",
            "c: Option<[[Option<IProxy>; 3]; 2]>,",
            "d: Option<Vec<i32>>,",
            "e: Option<Vec<E>>,",
            "f: Vec<String>,",
            "g: Option<Vec<Option<String>>>,",
        ],
    );
    let hash = |code: &str| code.lines().find(|line| line.contains(".hash(")).unwrap().to_owned();
    assert_eq!(hash(plain.code()), hash(nulls.code()));
}

#[test]
fn what_could_collide_with_a_users_own_code_waits_for_its_option() {
    let source = file("enum E { A } interface I { void f(); }");
    let plain = source.compile().unwrap();
    let full = source.bit_operators(true).default_impls(true).compile().unwrap();
    for part in ["std::ops::BitOr for E", "trait IDefault", "fn set_default_impl"] {
        assert!(!plain.code().contains(part) && full.code().contains(part), "{part}");
    }
}
