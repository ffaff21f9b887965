//! `bindery aidl`.

use std::fs;

use tempfile::TempDir;

use crate::harness::{Output, command_in, finish};

const COUNTER: &str = "package a.b; import c.Step; interface ICounter { int add(in Step step); }";

struct Project(TempDir);

impl Project {
    fn new() -> Self {
        let project = Self(TempDir::new().unwrap());
        project.write("aidl/a/b/ICounter.aidl", COUNTER);
        project.write("lib/c/Step.aidl", "package c; parcelable Step;");
        project
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn aidl(&self, arguments: &str) -> Output {
        let arguments: Vec<_> = ["aidl"].into_iter().chain(arguments.split_whitespace()).collect();
        let mut command = command_in(&self.0.path().join("no-system"), &arguments);
        command.current_dir(&self.0);
        finish(command)
    }
}

#[test]
fn it_writes_one_module_and_warns_on_stderr() {
    let project = Project::new();
    let output = project.aidl("-I lib -o out/deep aidl/a/b/ICounter.aidl");
    assert_eq!((output.status, output.stdout.as_str()), (0, ""), "{output:?}");
    assert!(output.stderr.starts_with("warning: `c.Step` has no fields"), "{output:?}");

    let output =
        project.aidl("-I lib --map c.Step=crate::Step --interface-version 3 -o out/deep aidl");
    assert_eq!((output.status, output.stderr.as_str()), (0, ""));
    let code = fs::read_to_string(project.0.path().join("out/deep/mod.rs")).unwrap();
    for part in ["pub struct CounterProxy", "pub type Step = crate::Step;", ".version(3)"] {
        assert!(code.contains(part), "{part}");
    }
}

#[test]
fn an_error_writes_nothing() {
    let project = Project::new();
    for action in ["--check", "-o out"] {
        let output = project.aidl(&format!("{action} aidl"));
        assert_eq!(output.status, 1);
        assert!(output.stderr.contains("--> aidl/a/b/ICounter.aidl:1:21"), "{output:?}");
    }
    assert!(!project.0.path().join("out").exists());
}

#[test]
fn it_takes_exactly_one_action() {
    let project = Project::new();
    for arguments in
        ["aidl", "--check", "--check -o out aidl", "--check-api aidl", "--check-api a b c"]
    {
        assert_eq!(project.aidl(arguments).status, 2, "{arguments}");
    }
}

#[test]
fn check_api_names_what_breaks() {
    let project = Project::new();
    project.write("1.aidl", &project.aidl("-I lib --dump-api aidl").stdout);
    project.write("aidl/a/b/ICounter.aidl", &COUNTER.replace('}', "void reset(); }"));
    assert_eq!(project.aidl("-I lib --check-api 1.aidl aidl").status, 0);

    project.write("aidl/a/b/ICounter.aidl", &COUNTER.replace("int add", "void reset(); long add"));
    let output = project.aidl("-I lib --check-api 1.aidl aidl");
    let expected = "a.b.ICounter.add: the id changed from `0` to `1`\n\
                    a.b.ICounter.add: the result changed from `int` to `long`\n";
    assert_eq!((output.status, output.stdout.as_str()), (1, expected));
}
