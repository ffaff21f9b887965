//! `bindery wrap`: makes an app's folder of any program. It needs no running system.

mod files;
mod manifest;
mod program;

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use bindery_server::internal::is_package_name;

use crate::output::announce;
use crate::usage_error;

/// Make an app of any Linux program, for `pm install` or `pack`
///
/// No shell is involved: each argument reaches the program as it is, except that {intent.data},
/// {intent.action}, {intent.type} and {intent.extra.NAME} are filled in from the intent. A default
/// follows a bar, as in {intent.extra.page|index.html}.
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Example:
  bindery wrap org.example.terminal -o terminal --label Terminal -- foot
  bindery wrap org.example.site -o site --service --internet --with www -- python3 -m http.server -d www")]
pub(crate) struct Command {
    /// The package's name, such as org.example.app. Its one component is PKG/.Main
    #[arg(value_name = "PKG")]
    package: String,
    /// The folder to make. Whatever else you put in it is installed too
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Make a service, and not an activity
    #[arg(long)]
    service: bool,
    /// Start the service at boot and at install, and restart it however often it crashes
    #[arg(long, requires = "service")]
    boot: bool,
    /// The program publishes a binder, which the service's clients get. They wait this long for it
    /// [default: 20]
    #[arg(long, value_name = "SECONDS", requires = "service", require_equals = true,
          num_args = 0..=1, value_parser = 1..=i64::from(i32::MAX))]
    binder: Option<Option<i64>>,
    /// Make the activity a home screen
    #[arg(long, conflicts_with = "service")]
    home: bool,
    /// What BACK does when no menu or dialog is open: leave the activity, press a browser's Back
    /// key, or press Escape [default: leave]
    #[arg(long, value_parser = ["leave", "browser", "escape"], conflicts_with = "service")]
    back: Option<String>,
    /// When the keyboard on the screen shows: for text fields, or also for a program that never
    /// asks for it [default: fields]
    #[arg(long, value_parser = ["fields", "always"], conflicts_with = "service")]
    keyboard: Option<String>,
    /// The name that people see [default: the program's]
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Its picture in the launcher: PNG, JPEG, WebP, or an Android vector drawable
    #[arg(long, value_name = "FILE")]
    icon: Option<PathBuf>,
    /// Let it use the network
    #[arg(long)]
    internet: bool,
    /// Request a permission, such as CAMERA. A name without dots follows android.permission.
    #[arg(long = "permission", value_name = "NAME")]
    permissions: Vec<String>,
    /// Set a variable for the program
    #[arg(long = "env", value_name = "NAME=VALUE", value_parser = assignment)]
    variables: Vec<String>,
    /// Copy a file or folder into the package, which is the program's working folder
    #[arg(long = "with", value_name = "PATH")]
    carried: Vec<PathBuf>,
    /// The version. An update needs one that is not lower
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = 0..=i64::from(i32::MAX))]
    version_code: i64,
    /// Do not look for the program, as when only the device has it
    #[arg(long)]
    no_check: bool,
    /// A program of the machine or the package, and its arguments. ./NAME is copied into the package
    #[arg(last = true, required = true, value_name = "PROGRAM")]
    words: Vec<String>,
}

fn assignment(text: &str) -> Result<String, &'static str> {
    let has_name = text.split_once('=').is_some_and(|(name, _)| !name.is_empty());
    if has_name { Ok(text.to_owned()) } else { Err("write it as NAME=VALUE") }
}

impl Command {
    pub(crate) fn run(mut self) -> Result<ExitCode> {
        if !is_package_name(&self.package) {
            let name = &self.package;
            return Err(usage_error(format!(
                "{name:?} is not a package name like org.example.app"
            )));
        }
        if !self.no_check {
            let found = program::find(&self.words[0], &self.output, &self.carried)?;
            self.words[0] = found.name;
            self.carried.extend(found.to_carry);
        }
        let icon = self.icon.as_deref().map(|file| files::plan_icon(file, &self.output));
        let (icon, copy_of_icon) = icon.transpose()?.unzip();
        let (manifest, label) = manifest::write(&self, icon.as_deref()).map_err(usage_error)?;
        let mut copies = files::plan(&self.carried, &self.output)?;
        copies.extend(copy_of_icon);

        let (folder, file) = (&self.output, self.output.join(manifest::FILE_NAME));
        let is_ours = || fs::read_to_string(&file).is_ok_and(|it| it.contains(manifest::MARK));
        ensure!(
            !file.exists() || is_ours(),
            "{file:?} was not written by `bindery wrap`; give -o another folder"
        );
        fs::create_dir_all(folder).with_context(|| format!("cannot make {folder:?}"))?;
        copies.iter().try_for_each(files::Copy::make)?;
        if let Some(label) = label {
            let file = folder.join(manifest::LABEL_FILE);
            fs::create_dir_all(file.parent().unwrap_or(folder))
                .and_then(|()| fs::write(&file, label))
                .with_context(|| format!("cannot write {file:?}"))?;
        }
        fs::write(&file, manifest).with_context(|| format!("cannot write {file:?}"))?;
        let (package, folder) = (&self.package, folder.display());
        announce(format!("Made {package}/.Main in {folder}, for `bindery pm install`"));
        Ok(ExitCode::SUCCESS)
    }
}
