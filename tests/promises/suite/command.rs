//! Every command, option and setting of the released command, as its own help lists them.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use bindery_testing::System;

use crate::assert_none;
use crate::builds::Build::{self, Released, Today};

/// Spellings that no help shows.
const ALIASES: [&str; 7] = [
    "aidl --out folder",
    "am instrument --no_window_animation",
    "am start-activity",
    "am start-service",
    "am stop-service",
    "bmgr fullbackup",
    "pm disable-user",
];

/// What one command's `--help` says that a script can rely on.
#[derive(Debug, Default)]
struct Help {
    commands: Vec<String>,
    /// Such as `--user takes 1 values`.
    facts: BTreeSet<String>,
    /// How many of the usage line's words are not optional.
    required: usize,
}

impl Help {
    fn of(build: Build, system: &System, words: &[&str]) -> Option<Self> {
        let output = build.run(system, &[&["help"], words].concat());
        (output.status == 0).then(|| Self::parse(&output.stdout))
    }

    fn parse(text: &str) -> Self {
        let mut help = Self::default();
        let usage = text.lines().find(|line| line.starts_with("Usage: ")).expect(text);
        help.required = usage.split(' ').filter(|word| word.starts_with(['<', '-'])).count();
        let mut positionals = 0;
        for (heading, entry) in entries(text.split_once(usage).expect(text).1) {
            let (head, description) = entry.split_once("  ").unwrap_or((&entry, ""));
            if matches!(heading, "Commands:" | "Verbs:") {
                help.commands.extend((head != "help").then(|| head.to_owned()));
            } else if head.starts_with('-') {
                let words = || head.split([',', ' ']);
                let values = words().filter(|word| word.starts_with('<')).count();
                for name in words().filter(|word| word.starts_with('-')) {
                    let name = name.trim_end_matches("...");
                    help.facts.insert(format!("{name} takes {values} values"));
                    help.add_values(name, description);
                }
            } else if head.starts_with(['<', '[']) {
                positionals += 1;
                let name = format!("argument {positionals}");
                help.facts.extend(head.ends_with("...").then(|| format!("{name} repeats")));
                help.add_values(&name, description);
                help.facts.insert(name);
            }
        }
        help
    }

    /// clap lists the possible values in brackets, or one to a line if any has a description.
    fn add_values(&mut self, name: &str, description: &str) {
        let description = description.split_whitespace().collect::<Vec<_>>().join(" ");
        let after = |mark| description.split_once(mark).map_or("", |(_, rest)| rest);
        let in_brackets = after("[possible values: ").split(']').next().unwrap_or_default();
        let in_lines = after("Possible values:").split(" - ").skip(1);
        let in_lines = in_lines.filter_map(|line| line.split([':', ' ']).next());
        for value in in_brackets.split(", ").chain(in_lines).filter(|value| !value.is_empty()) {
            self.facts.insert(format!("{name} can be {value}"));
        }
    }
}

/// Each entry of a help's lists, on one line and with its list's heading.
fn entries(text: &str) -> Vec<(&str, String)> {
    /// An option with no short name is indented this far, and descriptions are indented further.
    const DEEPEST_ENTRY: usize = 6;

    let (mut heading, mut entries) = ("", Vec::<(&str, String)>::new());
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        match (line.len() - line.trim_start().len(), entries.last_mut()) {
            (0, _) => heading = line,
            _ if heading.starts_with("Example") => {}
            (..=DEEPEST_ENTRY, _) => entries.push((heading, line.trim().to_owned())),
            (_, Some((_, entry))) => entry.push_str(line),
            (_, None) => {}
        }
    }
    entries
}

/// Compares a command and all below it, and counts the facts that it has compared.
fn compare(system: &System, words: &[&str], broken: &mut Vec<String>) -> usize {
    let command = [&["bindery"], words].concat().join(" ");
    let released = Help::of(Released, system, words).expect(&command);
    let Some(today) = Help::of(Today, system, words) else {
        broken.push(format!("`{command}` is gone"));
        return 0;
    };
    broken.extend(
        released
            .facts
            .difference(&today.facts)
            .map(|it| format!("`{command}`: no longer true that {it}")),
    );
    if today.required > released.required {
        broken.push(format!("`{command}` requires more than it did"));
    }
    let below = released.commands.iter();
    let below = below.map(|name| compare(system, &[words, &[name]].concat(), broken));
    released.facts.len() + below.sum::<usize>()
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn every_command_and_option_is_still_there() {
    let (system, mut broken) = (Today.system().prepare(), Vec::new());
    let compared = compare(&system, &[], &mut broken);
    assert!(compared > 1000, "only {compared} facts were read; has the help's layout changed?");
    for alias in ALIASES {
        let args: Vec<_> = alias.split(' ').chain(["--help"]).collect();
        assert_eq!(Released.run(&system, &args).status, 0, "{alias}");
        if Today.run(&system, &args).status != 0 {
            broken.push(format!("`bindery {alias}` is gone"));
        }
    }
    assert_none(&broken);
}

/// The keys and values of `--print-config`, which has the defaults as comments.
fn settings(printed: &str) -> BTreeMap<&str, &str> {
    let lines = printed.lines().filter(|line| !line.starts_with("# "));
    let pairs = lines.filter_map(|line| line.trim_start_matches('#').split_once('='));
    pairs.map(|(key, value)| (key.trim(), value.trim())).collect()
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn every_setting_still_takes_its_released_default() {
    let system = Today.system().prepare();
    let printed = Released.run(&system, &["boot", "--print-config"]).stdout;
    let settings = settings(&printed);
    assert!(settings.len() > 50, "{printed}");

    let file = system.scratch().join("every.conf");
    let lines = settings.iter().map(|(key, value)| format!("{key} = {value}\n"));
    fs::write(&file, lines.collect::<String>()).unwrap();
    for build in [Released, Today] {
        let args = ["boot", "--print-config", "--config", file.to_str().unwrap()];
        let output = build.run(&system, &args);
        assert_eq!(output.status, 0, "{build:?}: {}", output.stderr);
    }
}

#[test]
fn a_help_is_read_for_its_commands_options_and_values() {
    let help = Help::parse(
        "Does it

Usage: bindery it [OPTIONS] <PART> [FILE]... <COMMAND>

Commands:
  run   Runs it, with a description
        that goes on
  help  Print this message

Arguments:
  <PART>
          Possible values:
          - one
          - two: The second
  [FILE]...  Files

Options:
  -e, --es <KEY> <VALUE>
          An extra
      --as <FORM>  How [possible values: text,
                   json]

Example:
  --not an option",
    );
    assert_eq!((help.commands, help.required), (vec!["run".to_owned()], 2));
    let facts = [
        "--as can be json",
        "--as can be text",
        "--as takes 1 values",
        "--es takes 2 values",
        "-e takes 2 values",
        "argument 1",
        "argument 1 can be one",
        "argument 1 can be two",
        "argument 2",
        "argument 2 repeats",
    ];
    assert_eq!(Vec::from_iter(help.facts), facts);
}
