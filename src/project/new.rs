//! `bindery new`: a project with a manifest, an activity, an AIDL service and a test.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};

use super::{vendor, write_file};
use crate::output::announce;
use crate::usage_error;

const INTERFACE: &str = include_str!("template/ICounter.aidl.in");
const TEMPLATE: [(&str, &str); 11] = [
    (".gitignore", "/target\n*.actual.png\n*.difference.png\n"),
    ("AndroidManifest.xml", include_str!("template/AndroidManifest.xml.in")),
    ("Cargo.toml", include_str!("template/Cargo.toml.in")),
    ("aidl/{{package_folder}}/ICounter.aidl", INTERFACE),
    ("build.rs", include_str!("template/build.rs.in")),
    ("res/drawable/icon.xml", include_str!("template/icon.xml.in")),
    ("src/activity.rs", include_str!("template/activity.rs.in")),
    ("src/lib.rs", include_str!("template/lib.rs.in")),
    ("src/main.rs", include_str!("template/main.rs.in")),
    ("src/service.rs", include_str!("template/service.rs.in")),
    ("tests/app.rs", include_str!("template/test.rs.in")),
];
const TESTED_VERSIONS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/project.lock"));
const MAX_NAME_BYTES: usize = 64;
/// Cargo's own folders, and the crates and modules that the project refers to.
const TAKEN: [&str; 11] = [
    "alloc",
    "binder",
    "build",
    "core",
    "deps",
    "examples",
    "incremental",
    "log",
    "proc_macro",
    "std",
    "test",
];

/// Make an app project, with an activity, an AIDL service and a test
///
/// Bindery's crates are copied into its vendor folder, so it builds wherever there is Rust.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery new hello\n  cd hello && bindery run")]
pub(crate) struct New {
    /// The app's package [default: org.example.NAME]
    #[arg(long, value_name = "ID")]
    package: Option<String>,
    /// The folder to make. Its last part names the crate
    #[arg(value_name = "NAME")]
    folder: PathBuf,
}

impl New {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let name = self.folder.file_name().unwrap_or_default().to_string_lossy();
        let names = Names::new(&name, self.package.as_deref()).map_err(usage_error)?;
        if self.folder.symlink_metadata().is_ok() {
            bail!("{:?} exists already; choose another name", self.folder);
        }
        fs::create_dir_all(&self.folder)
            .with_context(|| format!("cannot make {:?}", self.folder))?;
        names.write_project(&self.folder).inspect_err(|_| _ = fs::remove_dir_all(&self.folder))?;

        announce(format_args!(
            "Created {} in {}. Next, in there:",
            names.package,
            self.folder.display()
        ));
        announce("  bindery run");
        announce("  cargo test");
        Ok(ExitCode::SUCCESS)
    }
}

/// What the template leaves open. Each is checked, so none needs escaping.
struct Names {
    name: String,
    library: String,
    package: String,
}

impl Names {
    fn new(name: &str, package: Option<&str>) -> Result<Self, String> {
        let library = name.replace('-', "_").to_ascii_lowercase();
        if !is_identifier(&library) || name.len() > MAX_NAME_BYTES {
            return Err(format!(
                "{name:?} cannot name a project: use up to {MAX_NAME_BYTES} ASCII letters, digits, \
                 - and _, and begin with a letter"
            ));
        }
        if TAKEN.contains(&library.as_str())
            || library.starts_with("bindery_")
            || is_keyword(&library)
        {
            return Err(format!("{name:?} cannot name a project: Rust or Bindery uses that name"));
        }
        let package = package.map_or_else(|| format!("org.example.{library}"), str::to_owned);
        let is_fit = |part: &str| is_identifier(part) && !is_keyword(part);
        if !package.contains('.') || !package.split('.').all(is_fit) {
            return Err(format!(
                "{package:?} cannot be the package: use two or more lower-case names with dots \
                 between them, and no keyword of Rust or AIDL"
            ));
        }
        Ok(Self { name: name.to_owned(), library, package })
    }

    fn write_project(&self, folder: &Path) -> Result<()> {
        for (path, text) in TEMPLATE {
            write_file(&folder.join(self.fill(path)), self.fill(text).as_bytes())?;
        }
        write_file(&folder.join("Cargo.lock"), TESTED_VERSIONS)?;
        vendor::write_crates(&folder.join(vendor::FOLDER))
    }

    fn fill(&self, text: &str) -> String {
        text.replace("{{name}}", &self.name)
            .replace("{{library}}", &self.library)
            .replace("{{package}}", &self.package)
            .replace("{{package_folder}}", &self.package.replace('.', "/"))
            .replace("{{package_module}}", &self.package.replace('.', "::"))
    }
}

fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.chars().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit() || it == '_')
}

/// The AIDL compiler knows both languages': it refuses the one kind, and renames the other.
fn is_keyword(word: &str) -> bool {
    let source = INTERFACE.replace("{{package}}", word);
    let compiled =
        bindery_aidl::Builder::new().text(format!("{word}/ICounter.aidl"), source).compile();
    !compiled.is_ok_and(|output| output.code().contains(&format!("pub mod {word} {{")))
}
