//! `bindery aidl`: the AIDL compiler from the command line. It needs no daemon.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use bindery_aidl::{Builder, Diagnostics, Language};

/// Compile AIDL, check it, or compare two versions of it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:
  bindery aidl -I ../common/aidl -o src/generated aidl/org/example/ICounter.aidl
  bindery aidl --check aidl
  bindery aidl --dump-api aidl > api/1.aidl
  bindery aidl --check-api api/1.aidl aidl")]
pub(crate) struct Command {
    #[command(flatten)]
    action: Action,

    /// The language to write: rust, cpp or python
    #[arg(long = "lang", value_name = "LANGUAGE", default_value = "rust", value_parser = parse_language)]
    language: Language,

    /// Look for imports in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    includes: Vec<PathBuf>,

    /// Write a rule for make there, by which FILE depends on each file and folder that was read
    #[arg(long, value_name = "FILE", requires = "output")]
    depfile: Option<PathBuf>,

    /// Let a parcelable that is declared forward stand for a serde type
    #[arg(long = "map", value_name = "AIDL_TYPE=RUST_TYPE", value_parser = parse_mapping)]
    mappings: Vec<(String, String)>,

    /// In Rust, let @nullable arrays and lists hold null, as other languages do
    #[arg(long)]
    null_elements: bool,

    /// In Rust, implement &, |, ^ and ! for enums
    #[arg(long)]
    bit_operators: bool,

    /// In Rust, let callers answer for the methods that a service lacks
    #[arg(long)]
    default_impls: bool,

    /// The version that the interfaces report
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(i32).range(0..))]
    interface_version: Option<i32>,

    /// The hash that the interfaces report [default: computed from each]
    #[arg(long, value_name = "TEXT")]
    interface_hash: Option<String>,

    /// Refuse larger files [default: 8388608]
    #[arg(long, value_name = "BYTES")]
    max_file_size: Option<u64>,

    /// Refuse deeper declarations, types and expressions [default: 128]
    #[arg(long, value_name = "DEPTH", value_parser = clap::value_parser!(u16).range(1..=512))]
    max_nesting: Option<u16>,

    /// .aidl files, or folders that hold them
    #[arg(
        value_name = "FILE",
        required_unless_present = "check_api",
        conflicts_with = "check_api"
    )]
    files: Vec<PathBuf>,
}

#[derive(Debug, clap::Args)]
#[group(required = true, multiple = false)]
struct Action {
    /// Write the code below DIR; Rust is DIR/mod.rs
    #[arg(short, long, alias = "out", value_name = "DIR")]
    output: Option<PathBuf>,

    /// Only report errors and warnings
    #[arg(long)]
    check: bool,

    /// Print all the types as one file without comments, to keep for --check-api
    #[arg(long)]
    dump_api: bool,

    /// Name each change from OLD to NEW that breaks; both are files or folders
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
    check_api: Option<Vec<PathBuf>>,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        self.act().or_else(|error| {
            show(&error.downcast::<Diagnostics>()?);
            Ok(ExitCode::FAILURE)
        })
    }

    fn act(&self) -> Result<ExitCode> {
        if let Some([old, new]) = self.action.check_api.as_deref() {
            return self.check_api(old, new);
        }
        let builder = self.files.iter().fold(self.builder(), Builder::source);
        if let Some(folder) = &self.action.output {
            let output = builder.compile()?;
            show(output.warnings());
            let written = output.write_files(folder);
            written.with_context(|| format!("cannot write to {}", folder.display()))?;
            if let Some(path) = &self.depfile {
                let written = std::fs::write(path, make_rule(path, output.dependencies()));
                written.with_context(|| format!("cannot write {}", path.display()))?;
            }
        } else if self.action.dump_api {
            io::stdout().write_all(builder.dump_api()?.as_bytes())?;
        } else {
            show(&builder.check()?);
        }
        Ok(ExitCode::SUCCESS)
    }

    fn check_api(&self, old: &Path, new: &Path) -> Result<ExitCode> {
        let changes =
            bindery_aidl::check_api(&self.builder().source(old), &self.builder().source(new))?;
        let (old, new) = (old.display(), new.display());
        if changes.is_empty() {
            crate::output::announce(format_args!("{new} is a compatible change of {old}"));
            return Ok(ExitCode::SUCCESS);
        }
        // A closed pipe must not turn the verdict into a success.
        changes.iter().for_each(crate::output::announce);
        let count = match changes.len() {
            1 => "1 change breaks".to_owned(),
            count => format!("{count} changes break"),
        };
        anyhow::bail!(
            "{count} compatibility with {old}; only append methods, fields and enumerators"
        )
    }

    fn builder(&self) -> Builder {
        let builder = Builder::new()
            .language(self.language)
            .null_elements(self.null_elements)
            .bit_operators(self.bit_operators)
            .default_impls(self.default_impls);
        let mut builder = self.includes.iter().fold(builder, Builder::include);
        for (aidl, rust) in &self.mappings {
            builder = builder.map_type(aidl, rust);
        }
        if let Some(version) = self.interface_version {
            builder = builder.version(version);
        }
        if let Some(hash) = &self.interface_hash {
            builder = builder.hash(hash);
        }
        if let Some(bytes) = self.max_file_size {
            builder = builder.max_file_size(bytes);
        }
        if let Some(depth) = self.max_nesting {
            builder = builder.max_nesting(depth.into());
        }
        builder
    }
}

/// Each input also gets an empty rule, so that make goes on when one is deleted.
fn make_rule(target: &Path, inputs: &[PathBuf]) -> String {
    let escape = |path: &Path| {
        path.to_string_lossy().replace(' ', "\\ ").replace('#', "\\#").replace('$', "$$")
    };
    let inputs = Vec::from_iter(inputs.iter().map(|path| escape(path))).join(" ");
    format!("{}: {inputs}\n{inputs}:\n", escape(target))
}

fn parse_language(text: &str) -> Result<Language, String> {
    let found = Language::NAMES.iter().find(|(name, _)| *name == text);
    found.map(|(_, language)| *language).ok_or_else(|| {
        let names: Vec<_> = Language::NAMES.iter().map(|(name, _)| *name).collect();
        format!("expected one of: {}", names.join(", "))
    })
}

fn parse_mapping(text: &str) -> Result<(String, String), &'static str> {
    let (aidl, rust) = text.split_once('=').ok_or("expected org.example.Point=crate::Point")?;
    Ok((aidl.trim().to_owned(), rust.trim().to_owned()))
}

fn show(diagnostics: &Diagnostics) {
    if diagnostics.is_empty() {
        return;
    }
    let colored = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let report = if colored { diagnostics.to_colored_string() } else { diagnostics.to_string() };
    // The exit status says the rest to someone who has stopped listening.
    let _ = writeln!(io::stderr(), "{report}");
}
