//! The rules of the language.

use crate::{assert_has, code, file, refused, warnings};

#[test]
fn built_in_types_need_no_import() {
    let types = [
        ("boolean", "bool"),
        ("byte", "i8"),
        ("char", "u16"),
        ("int", "i32"),
        ("long", "i64"),
        ("float", "f32"),
        ("double", "f64"),
        ("String", "String"),
        ("byte[]", "Vec<u8>"),
        ("IBinder", "bindery_binder::Binder"),
        ("ParcelFileDescriptor", "bindery_binder::ParcelFileDescriptor"),
        ("ParcelableHolder", "bindery_binder::ParcelableHolder"),
        ("SharedBuffer", "bindery_binder::SharedBuffer"),
        ("StreamSender<int>", "bindery_binder::StreamSender<i32>"),
        ("Bundle", "bindery_proto::Bundle"),
        ("android.net.Uri", "bindery_proto::Uri"),
    ];
    for (aidl, rust) in types {
        assert_has(&code(&format!("parcelable P {{ {aidl} x; }}")), &[&format!("pub x: {rust},")]);
    }
    refused("parcelable P { short x; }", "cannot find the type `short`");
    refused("parcelable P { void x; }", "`void` has no values");
    refused("interface I { ParcelableHolder f(); }", "can only be a field");
}

#[test]
fn types_that_android_keeps_for_java_are_supported() {
    let text = code("parcelable P { List a; Map b; CharSequence c; FileDescriptor d; }");
    assert_has(&text, &["a: Vec<bindery_proto::Value>", "BTreeMap<String, bindery_proto::Value>"]);
    assert_has(&text, &["c: String", "d: bindery_binder::ParcelFileDescriptor"]);
}

#[test]
fn lists_hold_objects_and_maps_have_string_keys() {
    let others = "enum E { A } interface I {} union U { int a; } parcelable Q {}";
    let holding = |ty: &str| format!("{others} parcelable P {{ {ty} x; }}");
    for element in ["String", "IBinder", "ParcelFileDescriptor", "I", "U", "Q"] {
        assert_has(&code(&holding(&format!("List<{element}>"))), &["pub x: Vec<"]);
    }
    refused(&holding("List<int>"), "cannot hold primitives");
    refused(&holding("List<E>"), "cannot hold enums");
    refused(&holding("List<String[]>"), "cannot hold arrays");
    refused(&holding("List<List<String>>"), "cannot hold arrays, lists");
    refused(&holding("List<String, String>"), "takes 1 type argument, not 2");
    refused(&holding("Map<Q, String>"), "keys are `String`");
    refused(&holding("List<String>[]"), "no arrays of `List`");
    refused(&holding("Map[]"), "no arrays of `Map`");
}

#[test]
fn a_type_that_can_travel_back_states_its_direction() {
    let taking = |argument: &str| {
        format!("parcelable Q {{}} enum E {{ A }} interface I {{ void f({argument} x); }}")
    };
    for ty in ["int[]", "int[2]", "List<String>", "Map", "Q", "Bundle", "ParcelFileDescriptor"] {
        refused(&taking(ty), "`x` needs a direction");
        assert_has(&code(&taking(&format!("inout {ty}"))), &["x: &mut "]);
    }
    for ty in ["int", "String", "CharSequence", "IBinder", "I", "E", "FileDescriptor"] {
        assert_eq!(code(&taking(ty)), code(&taking(&format!("in {ty}"))));
        refused(&taking(&format!("out {ty}")), "can only be an `in` argument");
    }
}

#[test]
fn a_oneway_method_returns_nothing() {
    refused("interface I { oneway int f(); }", "has a result");
    refused("interface I { oneway void f(out int[] x); }", "no `out` argument");
    refused("oneway interface I { void f(inout int[] x); }", "no `inout` argument");
    refused("oneway interface I { int f(); }", "has a result");
    refused("oneway parcelable P {}", "only a method or an interface");
    assert_eq!(code("oneway interface I { void f(); }"), code("interface I { oneway void f(); }"));
}

#[test]
fn names_are_unique_and_some_are_reserved() {
    refused("interface I { void f(); void f(int x); }", "the method `f` is declared twice");
    refused("interface I { void f(int x, long x); }", "the argument `x` is declared twice");
    refused("parcelable P { int x; int x; }", "the field `x` is declared twice");
    refused("union U { int x; int x; }", "the field `x` is declared twice");
    refused("enum E { A, A }", "the enumerator `A` is declared twice");
    refused("parcelable P {} enum P { A }", "the type `p.P` is declared twice");
    for method in
        ["asBinder()", "getInterfaceVersion()", "getInterfaceHash()", "getTransactionName(int c)"]
    {
        refused(&format!("interface I {{ void {method}; }}"), "is reserved");
    }
}

#[test]
fn method_codes_are_ids_plus_one() {
    assert_has(&code("interface I { void a(); void b(); }"), &[r#"[(1, "a"), (2, "b")]"#]);
    let explicit = code("interface I { void a() = 7; void b() = 16777214; }");
    assert_has(&explicit, &[r#"[(8, "a"), (16777215, "b")]"#]);
    refused("interface I { void a() = 1; void b(); }", "`b` has no id");
    refused("interface I { void a() = 1; void b() = 1; }", "two methods have the id 1");
    refused("interface I { void a() = 16777215; }", "out of range");
    refused("interface I { void a() = -1; }", "out of range");
}

#[test]
fn a_union_starts_as_its_first_field() {
    assert_has(&code("union U { int a = 3; String b; }"), &["Self::A(3)"]);
    assert_has(&code("enum E { X, Y } union U { E a = E.Y; }"), &["Self::A(E::Y)"]);
    assert_has(&code("union U { @nullable int[] a; }"), &["Self::A(None)"]);
    refused("union U {}", "a union needs a field");
    refused("enum E { X } union U { E a; }", "needs a default");
    refused("union U { int[] a; }", "needs a default");
}

#[test]
fn a_union_has_an_enum_of_its_fields() {
    let text = code("union U { int one; int twoMore; } parcelable P { U.Tag t = U.Tag.twoMore; }");
    assert_has(&text, &["t: u::Tag::TWO_MORE", "TWO_MORE: Self = Self(1)"]);
}

#[test]
fn nested_names_resolve_from_the_inside_out() {
    let text = code(
        "enum E { TOP }
         parcelable A { enum E { MID } E mid; p.E top;
             parcelable B { enum E { LOW } E low; A.E named; }
             parcelable C { E outer; } }",
    );
    assert_has(
        &text,
        &["pub mid: a::E,", "pub top: E,", "pub low: b::E,", "pub named: E,", "pub outer: E,"],
    );
    refused("parcelable A { parcelable A {} }", "has its parent's name");
    refused("parcelable A<T> { enum E { X } }", "cannot hold nested types");
    refused("interface I<T> {}", "can be generic");
    refused("parcelable A<T> {} parcelable B { A a; }", "takes 1 type argument, not 0");
}

#[test]
fn fixed_arrays_have_constant_sizes() {
    let text = code("parcelable P { const int N = 2; int[N + 1] a; byte[N][4] b; }");
    assert_has(&text, &["pub a: [i32; 3],", "pub b: [[u8; 4]; 2],"]);
    refused("parcelable P { int[0] a; }", "size is 0");
    refused("parcelable P { int[\"2\"] a; }", "expected `int`, found a string");
    refused("parcelable P { int[][] a; }", "fixed size in every dimension");
    refused("parcelable P { int[2] a = {1}; }", "expected 2 elements, found 1");
    refused("parcelable P { int[65536][65536] a; }", "the limit is 1048576");
}

#[test]
fn annotations_on_types_fit_their_types() {
    refused("parcelable P { @nullable int a; }", "`int` cannot be null");
    refused("enum E { A } parcelable P { @nullable E a; }", "`E` cannot be null");
    refused("interface I { @nullable void f(); }", "`void` cannot be null");
    refused("parcelable P { @nullable(heap=true) String a; }", "is for parcelables");
    refused("parcelable P { @utf8InCpp int a; }", "is for strings");
    let text = code(
        "parcelable Q {} parcelable P { @nullable int[] a; @utf8InCpp List<String> b; @nullable(heap=true) Q c; }",
    );
    assert_has(&text, &["a: Option<Vec<i32>>", "b: Vec<String>", "c: Option<Box<Q>>"]);
}

#[test]
fn a_type_holds_itself_only_through_a_null_or_an_array() {
    let text = code("parcelable A { @nullable B b; A[] more; } parcelable B { A a; }");
    assert_has(&text, &["pub b: Option<Box<B>>,", "pub more: Vec<A>,", "pub a: A,"]);
    refused("parcelable A { A a; }", "`A` contains itself through `a`");
    refused("union U { int a; U[2] b; }", "`U` contains itself through `b`");
}

#[test]
fn known_annotations_are_silent_unknown_ones_warn_and_repeated_ones_fail() {
    let known = r#"@FixedSize @RustDerive(Clone=true) @JavaDerive(toString=true, equals=true,)
        @JavaPassthrough(annotation="@A") @JavaPassthrough(annotation="@B") @JavaOnlyImmutable
        @VintfStability @SuppressWarnings(value={"a", "b"}) @Hide parcelable P {
            @UnsupportedAppUsage(maxTargetSdk=30) int a; }
        @JavaDefault @SensitiveData @Descriptor(value="x") interface I {}"#;
    assert_eq!(warnings(&file(known)), [""; 0]);
    let unknown = file("@Shiny(how=Very.MUCH) interface I { @a.b.Nice void f(); }");
    assert_eq!(
        warnings(&unknown),
        ["unknown annotation `@Shiny`", "unknown annotation `@a.b.Nice`"]
    );
    refused("@Hide @Hide interface I {}", "`@Hide` is repeated");
    refused("@RustNonExhaustive enum E { A }", "belongs on a parcelable");
    refused("@Backing(type=\"int\") parcelable P {}", "belongs on an enum");
}

#[test]
fn a_permission_that_would_not_be_enforced_is_refused() {
    refused("@EnforcePermission(\"A\") parcelable P {}", "belongs on an interface or a method");
    refused("interface I { void f(@EnforcePermission(\"A\") int x); }", "belongs on an interface");
    refused("interface I { @EnforcePermission void f(); }", "takes one parameter");
    refused("interface I { @EnforcePermission(anyOf={}) void f(); }", "names no permission");
}

#[test]
fn a_forward_parcelable_is_mapped_or_opaque() {
    let mapped = file("parcelable A rust_type \"crate::A\"; parcelable B; parcelable C<T>;")
        .map_type("p.B", "geometry::Point<i32>")
        .compile()
        .unwrap();
    assert_has(mapped.code(), &["type A = crate::A;", "type B = ::geometry::Point<i32>;"]);
    assert_has(mapped.code(), &["type C = bindery_binder::OpaqueParcelable;"]);
    assert_has(&mapped.warnings().to_string(), &["`p.C` has no fields", "--map p.C=", "1 warning"]);
    refused("parcelable A rust_type \"i32; fn f() {}\";", "not a Rust type");
}

#[test]
fn a_rust_type_for_androids_own_back_end_is_not_followed() {
    let text = code(r#"parcelable A cpp_header "gui/A.h" rust_type "gui_types::A";"#);
    assert_has(&text, &["type A = bindery_binder::OpaqueParcelable;"]);
}

#[test]
fn a_mapped_type_named_topic_hides_the_built_in_one() {
    let builder = file("interface I { void f(in Topic t); }").map_type("Topic", "crate::Topic");
    assert_has(builder.compile().unwrap().code(), &["type Topic = crate::Topic;"]);
}

#[test]
fn a_mapping_that_maps_nothing_is_an_error() {
    let found = crate::errors(&file("parcelable A {}").map_type("p.A", "crate::A"));
    assert_eq!(found, ["`p.A` is mapped, but no file declares it forward"]);
}

#[test]
fn classes_of_the_framework_are_opaque_with_or_without_an_import() {
    let builder = file(
        "import android.location.Location; import android.os.IRemoteCallback;
         interface I { Bitmap f(in Location l, IRemoteCallback c, in android.accounts.Account a); }",
    );
    let output = builder.compile().unwrap();
    assert_has(output.code(), &["type Bitmap = bindery_binder::OpaqueParcelable;"]);
    assert_has(output.code(), &["type IRemoteCallback = bindery_binder::Binder;"]);
    assert_has(&output.warnings().to_string(), &["--map android.location.Location=", "4 warnings"]);
    let mapped = builder.map_type("android.location.Location", "crate::Place").compile().unwrap();
    assert_has(mapped.code(), &["type Location = crate::Place;"]);
}

#[test]
fn any_other_missing_import_is_an_error_once() {
    for missing in ["org.example.Gone", "android.hardware.light.Gone", "androidx.core.Gone"] {
        refused(&format!("import {missing}; interface I {{ Gone f(in Gone g); }}"), missing);
    }
}

#[test]
fn a_class_inside_a_java_class_can_be_declared_forward() {
    let declared = "package q; parcelable Outer.Inner;";
    let using = |name| {
        file(&format!("import q.Outer; parcelable P {{ {name} a; }}")).text("Outer.aidl", declared)
    };
    assert_has(using("Outer.Inner").compile().unwrap().code(), &["a: super::q::outer::Inner"]);
    assert_eq!(crate::errors(&using("Outer.Other")), ["cannot find the type `Outer.Other`"]);
}

#[test]
fn androids_reserved_ids_give_a_warning() {
    let with_id = |id: u32| warnings(&file(&format!("interface I {{ void f() = {id}; }}")));
    assert!(with_id(16_777_114).is_empty());
    for id in [16_777_115, 16_777_214] {
        let expected = format!("Android reserves the method id {id}, and refuses this file");
        assert_eq!(with_id(id), [expected]);
    }
}
