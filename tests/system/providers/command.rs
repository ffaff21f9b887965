//! `bindery content`.

use std::fs::{self, File};

use super::{install_library, install_notes};
use crate::harness::{System, finish};

fn content(system: &System, action: &str, uri: &str, options: &[&str]) -> String {
    system.ok(&[&["content", action, "--uri", uri], options].concat())
}

#[test]
fn rows_are_inserted_changed_printed_and_removed() {
    let system = System::boot();
    install_notes(&system);
    let notes = |action, options: &[&str]| content(&system, action, "content://notes/all", options);
    assert_eq!(notes("query", &[]), "No result found.\n");
    assert_eq!(notes("insert", &["--bind", "a:i:1", "--bind", "b:s:x:y"]), "");
    assert_eq!(notes("insert", &["--bind", "a:l:2", "--bind", "c:d:2", "--bind", "d:b:true"]), "");
    assert_eq!(
        notes("query", &[]),
        "Row: 0 a=1, b=x:y, c=NULL, d=NULL\nRow: 1 a=2, b=NULL, c=2.0, d=1\n"
    );

    assert_eq!(notes("update", &["--bind", "b:s:two\nlines", "--where", "a=2"]), "");
    assert_eq!(
        notes("query", &["--projection", "b:_id", "--sort", "a DESC"]),
        "Row: 0 b=two\\nlines, _id=2\nRow: 1 b=x:y, _id=1\n"
    );
    assert_eq!(notes("delete", &["--where", "a > 1"]), "");
    assert_eq!(content(&system, "query", "content://0@memos/all", &[]), "Row: 0 a=1, b=x:y\n");
}

#[test]
fn calls_types_and_files_reach_the_provider() {
    let system = System::boot();
    install_library(&system);
    let library =
        |action, options: &[&str]| content(&system, action, "content://library/1", options);
    assert_eq!(library("gettype", &[]), "Result: vnd.android.cursor.dir/book\n");
    assert_eq!(
        library("call", &["--method", "say", "--arg", "hi", "--extra", "n:i:3"]),
        "Result: Bundle[{n=3, say=hi}]\n"
    );
    assert_eq!(content(&system, "query", "content://library/blob/3", &[]), "Row: 0 value=BLOB\n");

    let page = system.scratch().join("page");
    fs::write(&page, "Once upon a time").unwrap();
    let mut write = system.command(&["content", "write", "--uri", "content://library/1"]);
    write.stdin(File::open(page).unwrap());
    assert_eq!(finish(write).status, 0);
    assert_eq!(library("read", &[]), "Once upon a time");
}

#[test]
fn a_failure_names_the_authority_and_the_cause() {
    let system = System::boot();
    install_library(&system);
    let cases = [
        ("query", "nobody", "", "Could not find provider: nobody"),
        ("delete", "nobody", "", "Unknown URL content://nobody"),
        ("query", "library", "/nothing", "Unknown URI content://library/nothing"),
        ("delete", "library", "", "has no delete"),
        ("read", "library", "/404", "No such file"),
    ];
    for (action, authority, path, cause) in cases {
        let output =
            system.run(&["content", action, "--uri", &format!("content://{authority}{path}")]);
        assert_eq!((output.status, &*output.stdout), (1, ""));
        let heading = format!("Error while accessing provider:{authority}\n");
        assert!(output.stderr.starts_with(&heading) && output.stderr.contains(cause), "{output:?}");
    }
    assert_eq!(system.run(&["content", "query", "--uri", "library"]).status, 2);
    let bad_value = ["content", "insert", "--uri", "content://library", "--bind", "a:i:x"];
    assert_eq!(system.run(&bad_value).status, 2);
}
