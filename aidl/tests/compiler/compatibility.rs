//! Which changes of an interface break, and which do not.

use bindery_aidl::{Builder, check_api};

use crate::file;

const OLD: &str = r#"
    interface I {
        const int LIMIT = 5;
        int add(int amount);
        void fill(inout int[] values);
        @EnforcePermission(anyOf={"A", "B"}) oneway void poke(@nullable String why);
    }
    parcelable P { int a = 1; String b; char c = 'é'; byte[2] d = {1, -1}; String e = "\"\n"; }
    union U { int a; String b; }
    enum E { X = 1, Y }
    parcelable G<T> { T[] items; Map<String, G<T>> more; }
    parcelable F;"#;

#[track_caller]
fn changes(from: &str, to: &str) -> Vec<String> {
    assert!(OLD.contains(from), "{from}");
    let found = check_api(&file(OLD), &file(&OLD.replacen(from, to, 1))).unwrap();
    found.iter().map(ToString::to_string).collect()
}

#[test]
fn appending_is_compatible() {
    let cases = [
        ("why);", "why); void more(); const int NEW = 1;"),
        (r#"\n"; }"#, r#"\n"; int f; @nullable IBinder g; E h = E.Y; U i; }"#),
        ("union U { int a; String b;", "union U { int a; String b; IBinder c;"),
        ("X = 1, Y", "X = 1, Y, Z"),
        ("parcelable F;", "parcelable F rust_type \"crate::F\"; enum New { A }"),
        ("amount", "delta"),
        ("= 5", "= 2 + 3"),
        ("String b; char", "String b = \"\"; char"),
        (r#""A", "B""#, r#""A", "B", "C""#),
    ];
    for (from, to) in cases {
        assert_eq!(changes(from, to), [""; 0], "{to}");
    }
}

#[test]
fn each_break_is_named() {
    let cases = [
        ("parcelable F;", "", "p.F: the parcelable without fields was removed"),
        ("union U", "parcelable U", "p.U: the kind changed from `union` to `parcelable`"),
        (
            "interface I",
            "@Descriptor(value=\"x\") interface I",
            "p.I: the descriptor changed from `p.I` to `x`",
        ),
        ("= 5", "= 6", "p.I.LIMIT: the value changed from `5` to `6`"),
        ("const int LIMIT = 5;", "", "p.I.LIMIT: the constant was removed"),
        ("int add", "int plus", "p.I.add: the method was removed"),
        ("int add", "long add", "p.I.add: the result changed from `int` to `long`"),
        ("int amount", "", "p.I.add: the arguments changed from `(in int)` to `()`"),
        ("inout", "out", "p.I.fill: the arguments changed from `(inout int[])` to `(out int[])`"),
        (
            "@nullable ",
            "",
            "p.I.poke: the arguments changed from `(in @nullable String)` to `(in String)`",
        ),
        ("oneway ", "", "p.I.poke: the call changed from `oneway` to `two-way`"),
        ("@Enforce", "void new(); @Enforce", "p.I.poke: the id changed from `2` to `3`"),
        (", \"B\"", "", "p.I.poke: callers now need android.permission.A"),
        ("a = 1", "a = 2", "p.P.a: the default changed from `1` to `2`"),
        ("String b; char", "int b; char", "p.P.b: the type changed from `String` to `int`"),
        ("String b; char", "String z; char", "p.P.b: the field was removed or renamed"),
        (
            r#"\n"; }"#,
            r#"\n"; IBinder f; }"#,
            "p.P.f: the new field has no default: make it `@nullable`",
        ),
        (
            r#"\n"; }"#,
            r#"\n"; E f; }"#,
            "p.P.f: the new field has no default: give it one, as its enum has no 0",
        ),
        ("U { int a;", "U { int a; int z;", "p.U.b: the position changed from `2` to `3`"),
        ("1, Y", "1", "p.E.Y: the enumerator was removed"),
        ("1, Y", "1, W, Y", "p.E.Y: the value changed from `2` to `3`"),
        (
            "enum E",
            "@Backing(type=\"int\") enum E",
            "p.E: the backing type changed from `byte` to `int`",
        ),
    ];
    for (from, to, expected) in cases {
        assert_eq!(changes(from, to), [expected]);
    }
}

#[test]
fn a_dump_stands_for_its_files() {
    let dump = file(OLD).dump_api().unwrap();
    let frozen = Builder::new().text("1.aidl", dump.clone());
    assert_eq!(frozen.dump_api().unwrap(), dump);
    assert_eq!(check_api(&frozen, &file(OLD)).unwrap(), []);
    assert_eq!(check_api(&file(OLD), &frozen).unwrap(), []);
}
