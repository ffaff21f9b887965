//! Input that is large, deep or long.

use bindery_aidl::Builder;

use crate::{assert_has, code, errors, file};

fn deep_inputs(depth: usize) -> [String; 4] {
    let inner = depth - 1;
    let declarations: String = (0..depth).map(|level| format!("parcelable P{level} {{")).collect();
    [
        declarations + &"}".repeat(depth),
        format!("parcelable P {{ int x = {}1{}; }}", "(".repeat(inner), ")".repeat(inner)),
        format!("parcelable P {{ int x = {}1; }}", "~".repeat(inner)),
        format!(
            "parcelable G<T> {{}} parcelable P {{ {}int{} x; }}",
            "G<".repeat(inner),
            ">".repeat(inner)
        ),
    ]
}

#[test]
fn nesting_is_bounded() {
    for text in deep_inputs(128) {
        assert_has(&code(&text), &["pub struct P"]);
    }
    for text in [deep_inputs(129), deep_inputs(50_000)].concat() {
        assert_eq!(errors(&file(&text)), ["this is nested 129 deep, and the limit is 128"]);
    }
    assert!(file(&deep_inputs(129)[1]).max_nesting(129).check().is_ok());
}

#[test]
fn the_size_of_a_file_is_bounded() {
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len((8 << 20) + 1).unwrap();
    let found = errors(&Builder::new().source(large.path()));
    assert!(found[0].ends_with("it has 8388609 bytes, and the limit is 8388608"), "{found:?}");
    assert_has(&errors(&file("enum E { A }").max_file_size(10))[0], &["the limit is 10"]);
}

#[test]
fn long_chains_need_no_stack() {
    const LENGTH: usize = 10_000;
    let sum = format!("interface I {{ const int X = 0{}; }}", " + 1".repeat(LENGTH));
    assert_has(&code(&sum), &["X: i32 = 10000;"]);

    let constants = (0..LENGTH).map(|at| format!("const int C{at} = C{} + 1;\n", at + 1));
    let constants =
        format!("interface I {{ {} const int C{LENGTH} = 0; }}", String::from_iter(constants));
    assert_has(&code(&constants), &["C0: i32 = 10000;"]);

    let types = (0..LENGTH).map(|at| format!("parcelable P{at} {{ P{} next; }}\n", at + 1));
    let types = String::from_iter(types) + &format!("parcelable P{LENGTH} {{ IBinder last; }}");
    assert!(file(&types).check().unwrap().is_empty());
}

#[test]
fn strings_cannot_double_without_end() {
    let doubling = (0..64).map(|at| format!("const String S{} = S{at} + S{at};", at + 1));
    let text =
        format!("interface I {{ const String S0 = \"x\"; {} }}", String::from_iter(doubling));
    assert_eq!(errors(&file(&text)), ["the joined string has 65536 bytes, and the limit is 65535"]);
}

#[test]
fn a_long_string_cannot_be_copied_without_end() {
    let (long, uses) = ("x".repeat(1 << 16), "S, ".repeat(10_000));
    let text = format!("parcelable P {{ const String S = \"{long}\"; String[] a = {{{uses}}}; }}");
    assert_eq!(
        errors(&file(&text)),
        ["the strings come to 67174400 bytes, and the limit is 67108864"]
    );
}

#[test]
fn a_full_name_is_bounded() {
    let [outer, inner] = ["A", "B"].map(|letter| letter.repeat(600));
    let found = errors(&file(&format!("parcelable {outer} {{ parcelable {inner} {{}} }}")));
    assert_eq!(found, ["the full name has 1203 bytes, and the limit is 1024"]);
}

#[test]
fn output_grows_as_the_input_does_when_all_interfaces_reach_all_types() {
    let size = |count: usize| {
        let field = "aFieldWithALongName".repeat(20);
        let types = (0..count).map(|at| {
            format!(
                "parcelable P{at} {{ P{}[] {field}; }} interface I{at} {{ P0 f(); }}\n",
                (at + 1) % count
            )
        });
        code(&String::from_iter(types)).len()
    };
    assert!(size(1000) < 11 * size(100));
}
