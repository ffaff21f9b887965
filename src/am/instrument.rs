//! `bindery am instrument`, with Android's output, which test tools parse.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use bindery_binder::{Error, ExceptionKind};
use bindery_proto::app::i_instrumentation_manager::{Launch, Outcome};
use bindery_proto::app::{
    IInstrumentationWatcher, InstrumentationManagerProxy, InstrumentationWatcherProxy,
};
use bindery_proto::{Bundle, ComponentName};

use crate::output::printable_lines;
use crate::system::{System, UserArg};

/// The key of the text that stands for a whole report, unless the output is raw.
const STREAM: &str = "stream";

/// Run an instrumentation in a new process of its target
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  bindery am instrument -w -e class Login org.example.test/.Runner"
)]
pub(super) struct Command {
    /// Wait until it has finished, and print what it reports
    #[arg(short = 'w')]
    wait: bool,
    /// Print every key of each report, and not only its text for people
    #[arg(short = 'r')]
    raw: bool,
    /// Give it an argument
    #[arg(short = 'e', num_args = 2, value_names = ["NAME", "VALUE"], allow_hyphen_values = true)]
    arguments: Vec<String>,
    /// Accepted for Android's scripts; there are no animations
    #[arg(long, alias = "no_window_animation")]
    no_window_animation: bool,
    /// Accepted for Android's scripts; no API is hidden
    #[arg(long)]
    no_hidden_api_checks: bool,
    #[command(flatten)]
    user: UserArg,
    /// pkg/.Class, or a package that has exactly one instrumentation
    component: String,
}

impl Command {
    pub(super) fn run(self) -> Result<ExitCode> {
        let (system, user) = (System::connect()?, self.user.or_current());
        let name = self.find_component(&system, user)?;
        let pairs = self.arguments.chunks_exact(2);
        let arguments = pairs.map(|pair| (pair[0].as_str(), pair[1].as_str())).collect();
        let printer = Printer { raw: self.raw };
        let watcher = self.wait.then(|| InstrumentationWatcherProxy::new(printer));

        let manager: InstrumentationManagerProxy =
            system.service(InstrumentationManagerProxy::SERVICE_NAME)?;
        let launch = Launch { name: name.clone(), arguments, watcher, ..Launch::default() };
        match manager.start_instrumentation(&launch, user) {
            Ok(None) => Ok(ExitCode::SUCCESS),
            Ok(Some(outcome)) => {
                printer.finished(&outcome)?;
                Ok(if outcome.finished { ExitCode::SUCCESS } else { ExitCode::FAILURE })
            }
            Err(error) => {
                if self.wait {
                    printer.failed(&error)?;
                }
                Err(anyhow!(error).context(format!("INSTRUMENTATION_FAILED: {name}")))
            }
        }
    }

    fn find_component(&self, system: &System, user: i32) -> Result<ComponentName> {
        let given = &self.component;
        if given.contains('/') {
            return given.parse().map_err(crate::usage_error);
        }
        let packages = system.package_manager()?;
        let info = packages.get_package_info(given, user)?;
        match info.map(|info| info.instrumentations).unwrap_or_default().as_slice() {
            [only] => Ok(only.name.clone()),
            [] => Err(anyhow!("No instrumentation found for: {given}")),
            several => {
                let names: Vec<_> = several.iter().map(|info| info.name.to_string()).collect();
                Err(anyhow!("Found multiple instrumentations: {}", names.join(", ")))
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Printer {
    raw: bool,
}

impl Printer {
    fn status(self, code: i32, results: &Bundle) -> io::Result<()> {
        match self.stream(results) {
            Some(text) => print(text),
            None => print(&report("INSTRUMENTATION_STATUS", results, "STATUS_CODE", code)),
        }
    }

    fn finished(self, Outcome { code, results, .. }: &Outcome) -> io::Result<()> {
        match self.stream(results) {
            Some(text) => print(&format!("{text}\n")),
            None => print(&report("INSTRUMENTATION_RESULT", results, "CODE", *code)),
        }
    }

    /// Says that the run did not begin, or that the system ended under it.
    fn failed(self, error: &Error) -> io::Result<()> {
        match error {
            Error::Exception(refusal) if refusal.kind() != ExceptionKind::DeadSystem => {
                let why = Bundle::new().with("id", "ActivityManagerService");
                self.status(-1, &why.with("Error", refusal.message()))
            }
            _ => print("INSTRUMENTATION_ABORTED: System has crashed.\n"),
        }
    }

    fn stream(self, results: &Bundle) -> Option<&str> {
        results.get(STREAM).filter(|_| !self.raw)
    }
}

impl IInstrumentationWatcher for Printer {
    fn instrumentation_status(&self, code: i32, results: &Bundle) -> bindery_binder::Result<()> {
        // The run is none the worse if nobody reads on.
        let _ = self.status(code, results);
        Ok(())
    }
}

fn report(prefix: &str, results: &Bundle, code_name: &str, code: i32) -> String {
    let mut text = String::new();
    for (key, value) in results {
        // A string keeps its lines, which is how test tools expect a stack trace.
        let value = results.get::<String>(key).unwrap_or_else(|| value.to_string());
        text += &format!("{prefix}: {key}={value}\n");
    }
    text + &format!("INSTRUMENTATION_{code_name}: {code}\n")
}

/// Keeps an app's lines and tabs, and nothing else that a terminal would obey.
fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(printable_lines(text).as_bytes())?;
    out.flush()
}
