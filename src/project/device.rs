//! `bindery run --device`, at both ends.
//!
//! It takes one ssh connection, and so at most one password. The app's zip is its standard input,
//! and its command is a script that finds the device's system and runs `bindery receive-app`.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, bail};
use bindery_proto::host::Home;
use bindery_server::internal::pack;

use super::build::Built;
use super::deploy::{connect_or_boot, deploy, install};
use super::processor::Processor;
use crate::output::announce;
use crate::pack::read_key;
use crate::system::System;

const SCRIPT: &str = include_str!("on_device.sh");
/// Where `dist/bindery.service` has its system.
const SERVICE_HOME: &str = "/var/lib/bindery";
/// What ssh exits with when it has failed itself.
const SSH_FAILED: i32 = 255;

pub(super) struct Device {
    pub(super) destination: String,
    pub(super) home: Option<String>,
}

/// Refuses what ssh, or a command in the user's ssh configuration, would take for more than a name.
pub(super) fn parse_destination(text: &str) -> Result<String, &'static str> {
    let (user, host) = text.rsplit_once('@').unwrap_or((text, text));
    if user.starts_with('-') || host.starts_with('-') {
        return Err("a user or a host cannot begin with a dash");
    }
    let is_allowed = |it: char| it.is_alphanumeric() || "@.-_:/%[]+".contains(it);
    if user.is_empty() || host.is_empty() || !text.chars().all(is_allowed) {
        return Err("expected HOST or USER@HOST; other options belong in ~/.ssh/config");
    }
    Ok(text.to_owned())
}

impl Device {
    pub(super) fn run(&self, built: &Built, key: Option<&Path>, detach: bool) -> Result<ExitCode> {
        let (destination, processor) = (&self.destination, Processor::of(&built.executable)?);
        let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
        let path = scratch.path().join("app.zip");
        let packed = pack(&built.folder, &path, &read_key(key)?)?;
        let zip = File::open(&path)?;
        // Now, since Ctrl-C is the usual end.
        drop(scratch);
        announce(format_args!("Sending {} to {destination}", packed.package));

        let processor = format!("--processor={}", processor.0);
        let mut words =
            vec!["sh", "-c", SCRIPT, "sh", self.home.as_deref().unwrap_or(""), &processor];
        words.extend(detach.then_some("--detach"));
        let mut ssh = Command::new("ssh");
        // A terminal, which the user's configuration may ask for, would spoil the zip.
        ssh.args(["-T", "--", destination, &command_line(&words)]).stdin(zip);
        match ssh.status().context("cannot run ssh; install an OpenSSH client")?.code() {
            Some(0) => Ok(ExitCode::SUCCESS),
            Some(SSH_FAILED) => {
                bail!("cannot reach {destination}; see that `ssh {destination}` works")
            }
            // The device has said why.
            _ => Ok(ExitCode::FAILURE),
        }
    }
}

/// What the remote user's shell reads as these very words. A backslash stays outside the quotes,
/// where sh and fish agree on it.
fn command_line(words: &[&str]) -> String {
    let escape = |it: char| if matches!(it, '\'' | '\\') { format!("'\\{it}'") } else { it.into() };
    let quote = |word: &&str| format!("'{}'", word.chars().map(escape).collect::<String>());
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// The device's end of `bindery run --device`: install and launch the zip on standard input
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery receive-app --processor 183 < my-app.zip")]
pub(crate) struct Receive {
    /// ELF's number of the processor that the app is built for
    #[arg(long, value_name = "NUMBER")]
    processor: u16,
    /// Return once the app is launched
    #[arg(long)]
    detach: bool,
}

impl Receive {
    pub(crate) fn run(self) -> Result<ExitCode> {
        Processor(self.processor).check_is_own("the device")?;
        let home = Home::from_env()?;
        // A system that was booted here would keep the service's own from starting.
        if home.root() == Path::new(SERVICE_HOME) && home.daemon_pid()?.is_none() {
            bail!("the device's system is not running; try `systemctl start bindery` there");
        }
        let system = connect_or_boot(&home)?;
        deploy(&system, self.detach, || receive(&system, &home))
    }
}

/// The zip is put in the home, since the daemon may have another /tmp, or be another user.
fn receive(system: &System, home: &Home) -> Result<String> {
    let store = || {
        let mut builder = tempfile::Builder::new();
        builder.prefix("received-").suffix(".zip").permissions(Permissions::from_mode(0o644));
        let mut zip = builder.tempfile_in(home.root())?;
        io::copy(&mut io::stdin(), &mut zip).map(|_| zip)
    };
    let zip = store().with_context(|| format!("cannot store the app in {:?}", home.root()))?;
    let package = install(system, zip.path())?;
    announce(format_args!("Installed {package} in {}", home.root().display()));
    Ok(package)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_each_word_as_it_was() {
        let words = ["", "a b", "it's", "$(false) `false` $HOME", "\\' \" \\\\", "*;\n#", "-é"];
        let line = command_line(&[&["printf", "%s\\0"][..], &words].concat());
        let printed = Command::new("sh").args(["-c", &line]).output().unwrap().stdout;
        assert_eq!(String::from_utf8(printed).unwrap(), words.join("\0") + "\0");
    }

    #[test]
    fn a_destination_is_only_a_name() {
        for good in ["till", "pi@till.local", "pi@fe80::1%eth0", "ssh://pi@till:2222"] {
            assert_eq!(parse_destination(good).as_deref(), Ok(good));
        }
        for bad in ["", "-v", "pi@-v", "-l@till", "pi@", "@till", "a b", "a;b", "$(a)"] {
            assert!(parse_destination(bad).is_err(), "{bad}");
        }
    }
}
