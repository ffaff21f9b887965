//! `bindery service`, against the system's services and one that this process publishes.

use bindery_aidl_tests::options::ShelfProxy;
use bindery_aidl_tests::types::EchoProxy;
use bindery_aidl_tests::{Echo, Shelf};
use bindery_binder::{Binder, Interface};
use serde_json::{Value, json};

use crate::harness::System;

fn boot() -> System {
    let system = System::boot();
    let manager = system.connect().service_manager();
    manager.add_service("echo", EchoProxy::new(Echo).as_binder()).unwrap();
    manager.add_service("token", &Binder::token()).unwrap();
    system
}

#[track_caller]
fn call(system: &System, method: &str, arguments: &Value) -> Value {
    system.json(&["service", "call", "echo", method, &arguments.to_string()])
}

#[test]
fn list_check_and_describe() {
    let system = boot();
    let list = system.ok(&["service", "list"]);
    let (heading, entries) = list.split_once('\n').unwrap();
    assert_eq!(heading, format!("Found {} services:", entries.lines().count()));
    assert!(entries.starts_with("0\tactivity: [bindery.app.IActivityManager]\n"), "{list}");
    assert!(entries.contains("\techo: [types.IEcho]\n"), "{list}");

    assert_eq!(system.ok(&["service", "check", "echo"]), "Service echo: found\n");
    let missing = system.run(&["service", "check", "gone"]);
    assert_eq!((missing.status, missing.stdout.as_str()), (1, "Service gone: not found\n"));
    let missing = system.run(&["service", "call", "gone", "1"]);
    assert_eq!(
        (missing.status, missing.stderr.as_str()),
        (10, "service: Service gone does not exist\n")
    );

    assert!(
        system.ok(&["service", "describe", "echo"]).contains("union types.Everything.Choice {")
    );
    assert!(system.run(&["service", "describe", "token"]).stderr.contains("has no description"));
}

#[test]
fn a_call_by_code_dumps_the_reply() {
    let system = boot();
    let first_text = ["service", "call", "echo", "5", "null", "s16", "abcd", "i32"];
    let result = system.ok(&[&first_text[..], &["0"]].concat());
    assert_eq!(result, "Result: Parcel(00000000 00000004 64636261 '........abcd')\n");
    assert!(system.ok(&[&first_text[..], &["-1"]].concat()).contains("(00000000 ffffffff '"));
    assert_eq!(system.run(&first_text).status, 2);
    assert!(system.run(&["service", "call", "echo", "999"]).stderr.contains("has no method"));
}

#[test]
fn arguments_come_as_an_array_an_object_or_words() {
    let system = boot();
    assert_eq!(call(&system, "firstText", &json!([null, "b", false])), "b");
    assert_eq!(call(&system, "first_text", &json!({ "orNull": true, "second": "b" })), Value::Null);
    assert_eq!(system.json(&["service", "call", "echo", "firstText", "12", "b", "true"]), "12");
    let scalars = call(&system, "scalars", &json!([true, -1, "x", 2, 3, 0.5, "NaN", "LAST"]));
    assert_eq!(scalars, "(true, -1, 120, 2, 3, 0.5, NaN, LAST)");
    assert_eq!(call(&system, "join", &json!(["A", [255], "BC"])), json!([65, 255, 66, 67]));
}

#[test]
fn parcelables_keep_what_is_given_and_default_the_rest() {
    let system = boot();
    let given = json!({
        "single": 0.1,
        "grid": [[1, 2, 3], [4, 5, 6]],
        "larges": ["FAR", 5],
        "choices": [{ "text": "t" }, { "longs": null }],
        "trees": { "k": { "value": 1, "first": null, "second": null, "rest": [] } },
        "pairs": [{ "first": 1, "second": ["s"] }],
    });
    let reply = call(&system, "everything", &given);
    let defaults =
        json!({ "number": 42, "letter": "x", "bytes": [1, 255], "choice": { "number": 7 } });
    for (key, value) in given.as_object().unwrap().iter().chain(defaults.as_object().unwrap()) {
        assert_eq!(&reply[key], value, "{key}");
    }
    assert_eq!(call(&system, "everything", &json!([reply])), reply);
}

#[test]
fn nullable_arrays_hold_null() {
    let system = boot();
    let shelf = ShelfProxy::new(Shelf(String::new()));
    system.connect().service_manager().add_service("shelf", shelf.as_binder()).unwrap();
    let row = json!({
        "labels": [null, "a"],
        "books": [{ "title": "t" }, null],
        "owners": [null],
        "grid": [[null, "b"], ["c", null]],
        "rights": ["READ"],
    });
    assert_eq!(system.json(&["service", "call", "shelf", "row", &row.to_string()]), row);
    let reply = system.json(&["service", "call", "shelf", "shuffle", r#"[["a", null], 2]"#]);
    assert_eq!(reply["labels"], json!([null, "a"]));
    assert_eq!(reply["copies"], json!([null, { "title": "a" }]));

    let of_enums = system.run(&["service", "call", "shelf", "row", r#"{"rights": [null]}"#]);
    assert!(of_enums.stderr.contains("one of NONE, READ"), "{}", of_enums.stderr);
    // This service was compiled without null elements.
    let refused =
        system.run(&["service", "call", "echo", "everything", r#"{"maybeTwo": [null, ""]}"#]);
    assert!(refused.stderr.contains("NullPointerException"), "{}", refused.stderr);
}

#[test]
fn out_arguments_come_back_by_name() {
    let system = boot();
    let expected = json!({ "return": [0, 0, 0], "squares": [0, 1, 4], "maybe": null, "fixed": [0, 1], "list": ["one"] });
    assert_eq!(call(&system, "fill", &json!([3])), expected);
}

#[test]
fn androids_values_are_plain_json() {
    let system = boot();
    let given = json!({
        "bundle": { "a": 1, "big": { "$long": 2 }, "inner": { "list": ["x"], "mixed": [1, "y"] } },
        "persistable": { "n": [1.5] },
        "row": { "blob": [1], "real": 0.5 },
        "intent": { "data": "a://b/c", "type": "text/plain", "component": "p/.C", "extras": { "e": true } },
        "filter": { "authorities": ["host:80"], "paths": [{ "pattern": "/a", "kind": "PREFIX" }] },
        "list": [null, "z"],
    });
    let reply = call(&system, "values", &given);
    assert_eq!(reply["bundle"], json!({ "a": 1, "big": 2, "inner": given["bundle"]["inner"] }));
    assert_eq!(reply["intent"]["component"], "p/p.C");
    let same = "/persistable /row /list /intent/data /intent/type /intent/extras /filter/authorities /filter/paths";
    for pointer in same.split(' ') {
        assert_eq!(reply.pointer(pointer).unwrap(), given.pointer(pointer).unwrap(), "{pointer}");
    }
}

#[test]
fn binders_and_files_can_be_sent() {
    let system = boot();
    let file = system.scratch().join("log");
    let given =
        json!({ "binder": {}, "listener": "token", "file": { "append": file }, "buffer": "x" });
    let reply = call(&system, "handles", &given);
    assert_eq!(reply["listener"], json!({ "$object": "types.IListener" }));
    assert_eq!(reply["file"], json!({ "$object": "file descriptor" }));
    assert!(file.exists());
}

#[test]
fn a_wrong_call_says_where_and_what_was_expected() {
    let system = boot();
    let cases = [
        (
            "everything",
            r#"{"grid": [[1, 2, 3], [4, 5, "6"]]}"#,
            2,
            "value: grid: [1]: [2]: expected an int",
        ),
        ("everything", r#"{"value": {"small": "TWO"}}"#, 2, "one of ZERO, ONE, LAST"),
        ("everything", "{", 2, "argument 1 is not JSON"),
        ("firstText", r#"["a"]"#, 2, "second: this argument is missing"),
        ("firstText", r#"{"third": 1}"#, 2, "The method is: @nullable String firstText("),
        ("nothing", "[]", 1, "echo has no method nothing; it has: everything, handles"),
        ("fail", "[[], 7]", 1, "echo.fail: ServiceSpecificException (7): as asked"),
    ];
    for (method, arguments, status, expected) in cases {
        let output = system.run(&["service", "call", "echo", method, arguments]);
        assert!(output.status == status && output.stderr.contains(expected), "{output:?}");
    }
}

#[test]
fn a_reply_holds_nothing_that_a_terminal_obeys() {
    let system = boot();
    let arguments = json!(["\u{1b}\u{9b}", "", true]).to_string();
    assert_eq!(
        system.ok(&["service", "call", "echo", "firstText", &arguments]),
        "\"\\u001b\\u009b\"\n"
    );
}

#[test]
fn the_systems_own_services_describe_themselves() {
    let system = System::boot();
    assert!(system.json(&["service", "call", "activity", "getConfiguration"]).is_object());
    let arguments = r#"{"intent": {"component": "org.example/.Gone"}, "user": 0}"#;
    assert_eq!(
        system.json(&["service", "call", "activity", "startService", arguments]),
        Value::Null
    );
}
