//! How errors are found and shown.

use bindery_aidl::Builder;
use proptest::prelude::*;

use crate::{assert_has, errors, file, refused};

#[test]
fn an_error_shows_its_line_and_a_hint() {
    let report = file("interface I {\n    Strng name();\n}").check().unwrap_err();
    let expected = "\
error: cannot find the type `Strng`
 --> T.aidl:3:5
  |
3 |     Strng name();
  |     ^^^^^
  |
  = help: did you mean `String`?

1 error";
    assert_eq!(report.to_string(), expected);
}

#[test]
fn every_error_of_a_file_is_reported_at_once_and_in_order() {
    let text = "import q.Gone;
        interface I {
            void a(int);
            void b(int[] x)
            Unknown c();
            const byte D = 300;
            void e(int x int y);
            oneway int f();
        }
        enum E { A = , B C, D }
        parcelabel P { int x; }
        parcelable Q { int x = \"; }";
    let report = file(text).check().unwrap_err();
    let lines: Vec<_> = report.iter().map(|it| it.position().unwrap().1).collect();
    assert_eq!(lines[..12], [2, 4, 5, 5, 6, 7, 8, 9, 11, 11, 12, 13], "{report}");
}

#[test]
fn habits_from_java_get_their_own_hints() {
    let cases = [
        ("interface I { void f() throws RemoteException; }", "AIDL has no `throws`"),
        ("public interface I {}", "everything is public"),
        ("interface I extends J { void f(); }", "do not inherit"),
        ("import q.*; interface I {}", "import each type by its name"),
        ("parcelable P { int x[]; }", "brackets follow the type"),
        ("interface I { int X = 1; }", "starts with `const`"),
        ("parcelable P { @nullable String s = null; }", "null by default"),
        ("interface I { const int ABC = 1; const int D = ABD; }", "did you mean `ABC`"),
    ];
    for (text, hint) in cases {
        assert_has(&file(text).check().unwrap_err().to_string(), &[hint, "\n1 error"]);
    }
}

#[test]
fn what_is_never_closed_is_named() {
    refused("interface I { void f();", "this brace is never closed");
    refused("interface I {} /* text", "this comment never ends");
}

#[test]
fn an_empty_file_is_an_error() {
    refused("// Nothing.", "this file declares nothing");
}

#[test]
fn a_report_holds_nothing_that_a_terminal_obeys() {
    let builder =
        Builder::new().text("\u{1b}[1m.aidl", "interface I { \u{1b}[2J /* \u{9b}\u{202e} */ }");
    let report = builder.check().unwrap_err().to_string();
    assert!(!report.contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{report:?}");
}

#[test]
fn a_flood_of_errors_is_counted_but_not_kept() {
    let builder = file(&format!("interface I {{ {} }}", "?;".repeat(5000)));
    assert_eq!(errors(&builder).len(), 1000);
    assert!(
        builder
            .check()
            .unwrap_err()
            .to_string()
            .ends_with("5000 errors (the first 1000 are shown)")
    );
}

const WORDS: &str = "interface parcelable union enum const oneway in out import @nullable @Backing \
    int String List A B A.B T { } ( ) < > [ ] ; ; , = 1 - << \"s\" ' é /** */ \n";

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_tokens_give_code_or_errors_with_positions(
        words in prop::collection::vec(prop::sample::select(WORDS.split(' ').collect::<Vec<_>>()), 0..40),
    ) {
        if let Err(report) = file(&format!("parcelable A {{ {}", words.join(" "))).compile() {
            prop_assert!(report.iter().all(|it| it.position().is_some()));
            prop_assert!(report.to_string().contains("T.aidl:"));
        }
    }
}
