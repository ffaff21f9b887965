//! Lays a backtrace out for a crash report: a frame a line, from where things went wrong.
//!
//! The standard library gives frames only as text, whose form it does not promise. If that changes,
//! a report gets more frames or longer lines, and nothing worse.

use std::backtrace::Backtrace;
use std::fmt::{self, Write};

use bindery_proto::host::{MAX_MESSAGE_BYTES, truncate};

const MAX_FRAMES: usize = 48;
/// A stack that has overflowed has some hundred thousand frames.
const MAX_TEXT_BYTES: usize = 64 << 10;
/// The frames that are no part of the fault are among the first this many.
const MAX_OWN_FRAMES: usize = 16;
const OWN_FRAMES: [&str; 4] =
    ["bindery_app::crash::", "std::panicking::", "core::panicking::", "rust_begin_unwind"];
/// Calls that were inlined add to the frames above the signal's handler.
const MAX_HANDLER_FRAMES: usize = 32;
/// These catch a panic, and so lie outside it.
const CATCHING_FRAMES: [&str; 2] = ["catch_", "::try"];

/// Finding the names takes a while, and reads the executable.
pub fn describe(backtrace: &Backtrace) -> String {
    let mut text = Bounded(String::new());
    // It fails once there is enough.
    let _ = write!(text, "{backtrace}");
    lay_out(&text.0)
}

fn lay_out(text: &str) -> String {
    let mut frames: Vec<String> = Vec::new();
    for line in text.lines().map(str::trim) {
        match (line.strip_prefix("at "), frames.last_mut()) {
            (Some(place), Some(frame)) => *frame += &format!(" ({place})"),
            _ => frames.push(without_number(line).to_owned()),
        }
    }
    let frames = frames.get(count_own(&frames)..).unwrap_or_default();

    let mut report = String::from("backtrace:");
    for (number, frame) in frames.iter().take(MAX_FRAMES).enumerate() {
        report += &format!("\n  #{number:02} {frame}");
    }
    if frames.len() > MAX_FRAMES {
        report += "\n  ...";
    }
    truncate(&report, MAX_MESSAGE_BYTES).to_owned()
}

/// How many frames at the top belong to the making of the report.
fn count_own(frames: &[String]) -> usize {
    if let Some(handler) = frames.iter().take(MAX_HANDLER_FRAMES).position(|it| is_handler(it)) {
        // Below the handler is the kernel's way back from it.
        return handler + 2;
    }
    let has_any = |frame: &str, words: &[&str]| words.iter().any(|word| frame.contains(word));
    let inside =
        frames.iter().take(MAX_OWN_FRAMES).take_while(|frame| !has_any(frame, &CATCHING_FRAMES));
    let own = inside.enumerate().filter(|(_, frame)| has_any(frame, &OWN_FRAMES));
    own.last().map_or(0, |(index, _)| index + 1)
}

/// With line tables alone, a function can lack its module's path.
fn is_handler(frame: &str) -> bool {
    frame.contains("crash::sys::on_fault")
        || (frame.starts_with("on_fault ") && frame.contains("crash/sys.rs"))
}

fn without_number(line: &str) -> &str {
    let numbered = line.split_once(": ").filter(|(number, _)| number.parse::<u32>().is_ok());
    numbered.map_or(line, |(_, name)| name)
}

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_str(text);
        if self.0.len() < MAX_TEXT_BYTES { Ok(()) } else { Err(fmt::Error) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_begins_where_the_panic_did() {
        let text = "   0: bindery_app::crash::hook\n             at ./crash.rs:1:1\n   \
                    1: core::panicking::panic_fmt\n   2: app::load\n             at ./app.rs:7:5\n   \
                    3: std::panicking::catch_unwind\n";
        let expected =
            "backtrace:\n  #00 app::load (./app.rs:7:5)\n  #01 std::panicking::catch_unwind";
        assert_eq!(lay_out(text), expected);
    }

    #[test]
    fn a_report_begins_where_the_signal_came() {
        let text = "0: std::panic::catch_unwind\n1: bindery_app::crash::sys::on_fault\n\
                    2: <unknown>\n3: app::load\n";
        assert_eq!(lay_out(text), "backtrace:\n  #00 app::load");
        let short = "0: on_fault\n at ./src/crash/sys.rs:85:13\n1: <unknown>\n2: app::load\n";
        assert_eq!(lay_out(short), "backtrace:\n  #00 app::load");
    }

    #[test]
    fn a_deep_stack_is_cut() {
        let report = lay_out(&"  7: app::recurse\n".repeat(1000));
        assert_eq!(report.lines().count(), MAX_FRAMES + 2);
        assert!(report.ends_with("#47 app::recurse\n  ..."));
    }
}
