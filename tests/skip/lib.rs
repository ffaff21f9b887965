//! How a test says that this machine cannot run it, or a part of it.

use std::fmt::Display;
use std::io::{self, Write};
use std::panic::Location;
use std::{env, thread};

/// Unless it is unset or empty, a skip is a failure. `.ci/run` sets it.
const NO_SKIP_VARIABLE: &str = "BINDERY_NO_SKIP";

/// Says that the calling test leaves something out, and why: `return skip("there is no bash")`.
///
/// The line shows in a plain `cargo test`. With `BINDERY_NO_SKIP=1` the test fails instead.
#[track_caller]
pub fn skip(reason: impl Display) {
    let is_forbidden = env::var_os(NO_SKIP_VARIABLE).is_some_and(|value| !value.is_empty());
    assert!(!is_forbidden, "{NO_SKIP_VARIABLE} is set, and this test would be skipped: {reason}");

    // The test runner names each test's thread.
    let thread = thread::current();
    let (test, place) = (thread.name().unwrap_or("a test"), Location::caller());
    // The runner hides what `eprintln!` prints. One write keeps other tests out of the line.
    let _ = io::stderr().write_all(format!("SKIPPED {test} ({place}): {reason}\n").as_bytes());
}

#[cfg(test)]
mod tests {
    use std::process::{Command, Output};

    use super::*;

    const INNER_VARIABLE: &str = "BINDERY_SKIP_INNER_RUN";

    /// Runs the calling test again, under a runner of its own that captures its output.
    fn run_again(no_skip: &str) -> Output {
        let mut runner = Command::new(env::current_exe().unwrap());
        runner.args(["--exact", thread::current().name().unwrap()]);
        runner.env(INNER_VARIABLE, "1").env(NO_SKIP_VARIABLE, no_skip);
        runner.env_remove("RUST_TEST_NOCAPTURE").output().unwrap()
    }

    #[test]
    fn a_skip_is_seen_and_can_be_forbidden() {
        if env::var_os(INNER_VARIABLE).is_some() {
            return skip("there is no moon");
        }
        let allowed = run_again("");
        let said = String::from_utf8_lossy(&allowed.stderr);
        assert!(allowed.status.success(), "{allowed:?}");
        assert!(said.starts_with("SKIPPED tests::a_skip_is_seen_and_can_be_forbidden"), "{said}");
        assert!(said.ends_with(": there is no moon\n"), "{said}");

        let forbidden = run_again("1");
        assert!(!forbidden.status.success(), "{forbidden:?}");
        assert!(String::from_utf8_lossy(&forbidden.stdout).contains("skipped: there is no moon"));
    }
}
