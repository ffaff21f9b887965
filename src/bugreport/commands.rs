//! The parts of a bug report that other `bindery` commands print.
//!
//! They all run at once, so a stuck daemon costs one timeout, and whatever in it still answers is
//! heard. The logs, for one, do not need the activity manager.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, thread};

use super::Part;
use crate::dumpsys;

/// A file's name, and the arguments that print it.
type Question = (String, Vec<String>);

const SERVICES: &str = "services.txt";
/// Each takes a process, and apps can publish many.
const MAX_OTHER_SERVICES: usize = 64;

pub(super) fn ask(is_running: bool, timeout: Duration) -> Vec<Part> {
    let mut questions = vec![question("doctor.txt", &["doctor"])];
    if is_running {
        questions.extend([
            question("logcat.txt", &["logcat", "-d"]),
            question("logcat-lifecycle.txt", &["logcat", "-d", "-b", "lifecycle"]),
            question("users.txt", &["pm", "list", "users"]),
            question(SERVICES, &["service", "list"]),
            dump(&["activity", "exit-info"]),
        ]);
        questions.extend(dumpsys::subjects().iter().map(|name| dump(&[name])));
    }
    let mut parts = ask_all(&questions, timeout);
    // With a question unanswered, the next would only wait as well.
    if parts.iter().all(|part| part.content != Err(too_slow(timeout))) {
        let mut further = dumps_of_services(&parts, timeout);
        further.retain(|it| !questions.contains(it));
        // Most services have no dump of their own.
        let has_none =
            |part: &Part| part.content.as_ref().is_err_and(|why| why.contains(dumpsys::NO_DUMP));
        parts.extend(ask_all(&further, timeout).into_iter().filter(|part| !has_none(part)));
    }
    parts
}

fn question(name: &str, arguments: &[&str]) -> Question {
    (name.to_owned(), arguments.iter().map(|word| (*word).to_owned()).collect())
}

fn dump(words: &[&str]) -> Question {
    let name = format!("dumpsys/{}.json", words.join("-"));
    question(&name, &[&["dumpsys", "--json"], words].concat())
}

/// A line of the list is `NUMBER<tab>NAME: [INTERFACE]`. The system's services dump JSON.
fn dumps_of_services(parts: &[Part], timeout: Duration) -> Vec<Question> {
    let list = parts.iter().find(|part| part.name == SERVICES);
    let list = list.and_then(|part| str::from_utf8(part.content.as_ref().ok()?).ok());
    let lines = list.unwrap_or_default().lines();
    let services = lines.filter_map(|line| line.split_once('\t')?.1.split_once(": ["));
    let is_plain = |name: &str| name.chars().all(|it| it.is_ascii_lowercase() || it == '_');
    let (systems, others): (Vec<_>, Vec<_>) = services
        .filter(|(name, _)| dumpsys::reaches_service(name))
        .partition(|(name, interface)| is_plain(name) && interface.starts_with("bindery."));
    // Less than the whole time, so that what a hung service has written is kept.
    let seconds = (timeout.as_secs() / 2).max(1).to_string();
    let own_dump = |(name, _): (&str, _)| {
        let file = format!("dumpsys/services/{}.txt", name.replace('/', "%2f"));
        question(&file, &["dumpsys", "-t", &seconds, name])
    };
    let others = others.into_iter().take(MAX_OTHER_SERVICES).map(own_dump);
    systems.into_iter().map(|(name, _)| dump(&[name])).chain(others).collect()
}

fn ask_all(questions: &[Question], timeout: Duration) -> Vec<Part> {
    let deadline = Instant::now() + timeout;
    thread::scope(|scope| {
        let threads: Vec<_> =
            questions.iter().map(|(_, words)| scope.spawn(move || run(words, deadline))).collect();
        let part = |((name, _), thread): (&Question, thread::ScopedJoinHandle<'_, _>)| {
            let content = match thread.join() {
                Ok(Ok(Some(printed))) => Ok(printed),
                Ok(Err(error)) => Err(io::Error::to_string(&error)),
                _ => Err(too_slow(timeout)),
            };
            Part { name: name.clone(), content }
        };
        questions.iter().zip(threads).map(part).collect()
    })
}

fn too_slow(timeout: Duration) -> String {
    format!("no answer in {timeout:?}")
}

/// What the command has printed. None if it was killed at the deadline.
fn run(arguments: &[String], deadline: Instant) -> io::Result<Option<Vec<u8>>> {
    let mut command = Command::new(env::current_exe()?);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn()?;
    let (stdout, (sender, printed)) = (child.stdout.take(), mpsc::channel());
    thread::spawn(move || {
        let mut bytes = Vec::new();
        let read = stdout.map_or(Ok(0), |mut stdout| stdout.read_to_end(&mut bytes));
        sender.send(read.map(|_| bytes))
    });
    let Ok(printed) = printed.recv_timeout(deadline.saturating_duration_since(Instant::now()))
    else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    let (printed, ended) = (printed?, child.wait_with_output()?);
    if ended.status.success() || !printed.is_empty() {
        return Ok(Some(printed));
    }
    Err(io::Error::other(String::from_utf8_lossy(&ended.stderr).trim().to_owned()))
}
