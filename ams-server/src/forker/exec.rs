//! From a fresh copy of the forker to an app's binary.
//!
//! No code of the app has run yet, and all that is set here holds for each of its processes.

use std::convert::Infallible;
use std::ffi::OsStr;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use bindery_binder::internal::PacketSocket;
use bindery_proto::host::family;
use bindery_proto::host::programs::{HOST_VARIABLE, OWN_TMP_VARIABLE};
use bindery_proto::host::{STAND_IN_VARIABLE, ZYGOTE_VARIABLE};
use nix::sys::signal::SigSet;
use nix::unistd::{Pid, dup2_stderr, getpid, setsid};

use super::serve::Inheritance;
use super::{Report, ZygoteSpec};

/// Standard input, output and error.
pub(super) const STREAMS: usize = 3;

/// What apps get of the daemon's environment, besides `LC_*`. The rest may hold the owner's secrets.
const INHERITED_VARIABLES: [&str; 7] =
    ["LANG", "LD_LIBRARY_PATH", "LLVM_PROFILE_FILE", "PATH", "RUST_BACKTRACE", "RUST_LOG", "TZ"];

/// `argv[0]` is padded to this, since each process writes its own name over it.
const TITLE_BYTES: usize = 128;

/// Executes the zygote, or else tells the daemon why not and exits.
pub(super) fn become_zygote(
    spec: &ZygoteSpec,
    inherited: Inheritance<'_>,
    streams: Vec<OwnedFd>,
    forker: Pid,
    daemon: &PacketSocket,
) -> ! {
    let Err(error) = execute(spec, inherited, streams, forker, daemon);
    let failure = Report::SpawnFailed { zygote: spec.zygote, reason: error.to_string() };
    let _ = daemon.send(&failure, &[]);
    family::exit_now(127)
}

fn execute(
    spec: &ZygoteSpec,
    Inheritance { sandbox, scores, .. }: Inheritance<'_>,
    streams: Vec<OwnedFd>,
    forker: Pid,
    daemon: &PacketSocket,
) -> io::Result<Infallible> {
    let Ok([control, stdout, stderr]) = <[OwnedFd; STREAMS]>::try_from(streams) else {
        return Err(io::Error::other("its descriptors did not arrive; too many files are open"));
    };
    // The spawner knows a zygote's processes by their session.
    setsid()?;
    SigSet::empty().thread_set_mask()?;
    // From here on, what is printed reaches the log.
    dup2_stderr(&stderr)?;
    scores.give_up_protection()?;
    let program = spec.executable.as_deref().map_or(sandbox.own_executable(), Path::new);
    let allowances = sandbox.confine(&spec.profile, program, [stdout.as_fd(), stderr.as_fd()])?;
    // After `confine`, because a change of uid would clear it.
    family::die_with(forker)?;
    daemon.send(&Report::Spawned { zygote: spec.zygote, pid: getpid().as_raw() }, &[])?;

    let mut command = Command::new(program);
    command.arg0(format!("{:TITLE_BYTES$}", format!("zygote {}", spec.package)));
    command.stdin(control).stdout(stdout).stderr(stderr);
    command.env_clear().envs(std::env::vars_os().filter(|(name, _)| is_inherited(name)));
    command.env(ZYGOTE_VARIABLE, &spec.package);
    if let Some(folder) = sandbox.make_temporary_folder(&spec.profile, &spec.package) {
        command.env("TMPDIR", folder);
    }
    if spec.profile.hosts_programs {
        command.env(HOST_VARIABLE, allowances.lacks.join("\n"));
        command.envs(allowances.has_own_tmp.then_some((OWN_TMP_VARIABLE, "1")));
    } else if spec.executable.is_none() {
        command.env(STAND_IN_VARIABLE, "1");
    }
    let error = command.exec();
    Err(io::Error::other(format!("cannot execute {program:?}: {error}")))
}

fn is_inherited(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| name.starts_with("LC_") || INHERITED_VARIABLES.contains(&name))
}
