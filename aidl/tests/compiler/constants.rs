//! Constant expressions and enumerators.

use proptest::prelude::*;

use crate::{assert_has, code, file, refused};

fn constant(ty: &str, expression: &str) -> String {
    format!("interface I {{ const {ty} X = {expression}; }}")
}

#[track_caller]
fn value(ty: &str, expression: &str) -> String {
    let text = code(&constant(ty, expression));
    let line = text.lines().find(|line| line.contains("pub const X:")).unwrap();
    line.split_once(" = ").unwrap().1.trim_end_matches(';').to_owned()
}

#[test]
fn expressions_have_androids_values() {
    let cases = [
        ("int", "1 + 2 * 3 - 8 / 3 % 2", "7"),
        ("int", "10 - 3 - 2", "5"),
        ("int", "(1 | 6) & ~2 ^ 1", "4"),
        ("int", "1 << 2 + 1", "8"),
        ("int", "-8 >> 1", "-4"),
        ("int", "8 << -1", "4"),
        ("int", "1 << 31", "-2147483648"),
        ("int", "-2147483648", "-2147483648"),
        ("int", "0xFFFFFFFF", "-1"),
        ("int", "0xFF", "255"),
        ("int", "0xFFu8 * 3", "-3"),
        ("int", "1_000 + 0b11", "1003"),
        ("int", "(2 > 1) + (2 <= 1) + !0", "2"),
        ("byte", "200u8", "-56"),
        ("long", "0xFFFFFFFF", "-1"),
        ("long", "0xFFFFFFFFL", "4294967295"),
        ("long", "0xFFFFFFFFFFFFFFFF", "-1"),
        ("long", "1L << 40", "1099511627776"),
        ("long", "2147483648 + 1", "2147483649"),
        ("long", "-9223372036854775808", "-9223372036854775808"),
        ("boolean", "1 == 1 && (false || 2 != 3)", "true"),
        ("float", "-1.5f", "-1.5"),
        ("float", "3.4028235e38", "3.4028235e38"),
        ("double", "1", "1.0"),
        ("double", ".5 * 1e3", "500.0"),
        ("char", "'\\n'", "10"),
        ("String", r#""a" + "\u00e9\t\"""#, r#""aé\t\"""#),
    ];
    for (ty, expression, expected) in cases {
        assert_eq!(value(ty, expression), expected, "{ty} {expression}");
    }
}

#[test]
fn overflow_and_wrong_types_are_errors() {
    let cases = [
        ("int", "2147483647 + 1", "overflows `int`"),
        ("long", "2147483647 * 2", "overflows `int`"),
        ("long", "9223372036854775807 + 1", "overflows `long`"),
        ("long", "9223372036854775808", "too large"),
        ("long", "1 << 32", "overflows 32 bits"),
        ("int", "3 << 31", "overflows `int`"),
        ("int", "0x80000000 / -1", "overflows `int`"),
        ("int", "1 % 0", "division by zero"),
        ("int", "2147483648", "does not fit in `int`"),
        ("byte", "0xFF", "255 does not fit in `byte`"),
        ("byte", "256u8", "too large"),
        ("float", "1e39", "does not fit in `float`"),
        ("int", "1.5", "expected `int`"),
        ("int", "12abc", "not a number"),
        ("String", "\"a\" + 1", "cannot apply `+`"),
        ("String", "\"\\q\"", "unknown escape"),
        ("char", "'ab'", "one UTF-16 unit"),
        ("int[]", "{1}", "cannot have this type"),
        ("int", "Y", "cannot find the constant `Y`"),
    ];
    for (ty, expression, expected) in cases {
        refused(&constant(ty, expression), expected);
    }
}

#[test]
fn enumerators_count_on_from_the_one_before() {
    let text = code("enum E { A, B = 5, C, D = A - 2, F, }");
    assert_has(
        &text,
        &["struct E(pub i8)", "A: Self = Self(0)", "C: Self = Self(6)", "F: Self = Self(-1)"],
    );
    assert_has(&code("@Backing(type=\"int\") enum E { A = 128 }"), &["struct E(pub i32)"]);
    assert_has(
        &code("@Backing(type=\"long\") enum E { A = 2147483647, B }"),
        &["Self(2147483648)"],
    );
    refused("enum E { A = 127, B }", "128 does not fit in `byte`");
    refused("@Backing(type=\"short\") enum E { A = 1000 }", "cannot be backed");
    refused("enum E { A } enum F { B } parcelable P { E e = F.B; }", "an enumerator of `E`");
}

#[test]
fn constants_refer_forward_outward_and_across_files() {
    let other = "package q; interface IOther { const int BASE = 40; enum E { ONE = 1 } }";
    let output = file("import q.IOther; parcelable P { const int A = B + IOther.E.ONE; const int B = q.IOther.BASE + 1; parcelable N { int x = A; } }")
        .text("IOther.aidl", other)
        .compile()
        .unwrap();
    assert_has(output.code(), &["const A: i32 = 42;", "x: 42,"]);
}

#[test]
fn a_cycle_is_one_error() {
    refused("interface I { const int A = A; }", "`A` depends on itself");
    refused(
        "interface I { const int A = J.B; const int C = A; } interface J { const int B = I.A; }",
        "depends on itself",
    );
    refused("enum E { A = C, B, C }", "depends on itself");
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn int_arithmetic_agrees_with_checked_arithmetic(
        left: i32, right: i32, narrowing in 0..31, operator in 0..5_usize,
    ) {
        let right = right >> narrowing;
        let operations: [fn(i32, i32) -> Option<i32>; 5] =
            [
            i32::checked_add, i32::checked_sub, i32::checked_mul, i32::checked_div, i32::checked_rem,
        ];
        let expression = format!("{left:#x} {} {right:#x}", ["+", "-", "*", "/", "%"][operator]);
        match operations[operator](left, right) {
            Some(expected) => prop_assert_eq!(value("long", &expression), expected.to_string()),
            None => prop_assert!(file(&constant("long", &expression)).check().is_err()),
        }
    }
}
