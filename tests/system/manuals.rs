//! `bindery completions` and `bindery man`.

use std::fs;
use std::process::Command;

use crate::harness::{bindery, finish};

#[test]
fn bash_completes_commands_and_options() {
    if Command::new("bash").arg("--version").output().is_err() {
        return bindery_skip::skip("there is no bash");
    }
    let script = tempfile::NamedTempFile::new().unwrap();
    fs::write(&script, bindery(&["completions", "bash"]).stdout).unwrap();
    let press_tab = r#"source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _bindery bindery "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}""#;
    for (typed, offered) in [
        ("bindery shutd", "shutdown"),
        ("bindery am force", "force-stop"),
        ("bindery run --det", "--detach"),
    ] {
        let mut bash = Command::new("bash");
        bash.args(["-c", press_tab]).arg(script.path()).args(typed.split(' '));
        let output = finish(bash);
        assert_eq!(output.stdout.trim(), offered, "{output:?}");
    }
}

#[test]
fn each_shell_gets_its_own_script() {
    for (shell, mark) in [("zsh", "#compdef bindery"), ("fish", "complete -c bindery")] {
        let script = bindery(&["completions", shell]).stdout;
        assert!(script.contains(mark) && script.contains("force-stop"), "{shell}");
    }
    let unknown = bindery(&["completions", "csh"]);
    assert!(unknown.status == 2 && unknown.stderr.contains("bash"), "{unknown:?}");
}

#[test]
fn man_prints_one_page_with_its_examples() {
    let page = bindery(&["man", "am", "start"]).stdout;
    assert!(page.contains(".TH bindery-am-start 1"), "{page}");
    let (_, notes) = page.split_once(".SH NOTES\n.nf\n").expect(&page);
    assert!(notes.contains("bindery am start"), "{page}");

    let unknown = bindery(&["man", "am", "begin"]);
    assert_eq!(unknown.status, 2);
    assert!(unknown.stderr.contains(r#"`bindery am` has no command "begin""#), "{unknown:?}");
}

#[test]
fn man_writes_every_page_that_another_refers_to() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path().join("man/man1");
    assert_eq!(bindery(&["man", "-o", folder.to_str().unwrap()]).status, 0);

    let (mut waiting, mut seen) = (vec!["bindery".to_owned()], 0);
    while let Some(name) = waiting.pop() {
        let page = fs::read_to_string(folder.join(format!("{name}.1"))).expect(&name);
        let referred = page.lines().filter_map(|line| line.strip_suffix("(1)"));
        waiting.extend(referred.map(|name| name.replace("\\-", "-")));
        seen += 1;
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), seen);
    assert!(folder.join("bindery-pm-list-packages.1").is_file());
}
