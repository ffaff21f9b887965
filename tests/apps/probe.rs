//! A service that shows what its process is like, and preloads that do well or badly.
//!
//! The action of a start says what to do, and the answer goes to the log.

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{Read, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{self, Command};
use std::sync::OnceLock;
use std::{env, thread};

use bindery_app::prelude::*;
use bindery_app::zygote;
use bindery_binder::internal::PacketSocket;
use bindery_proto::host::{ForkRequest, PROTOCOL_VERSION, ZygoteReport};
use bindery_proto::log::{LogBuffer, LogServiceProxy};

/// The process that preloaded, and a file that it has read one byte of.
static PRELOADED: OnceLock<(u32, File)> = OnceLock::new();

#[derive(Default)]
struct Probe;

pub(crate) fn register(app: App) -> App {
    let app = app.service::<Probe>("test.probe.One").service::<Probe>("test.probe.Two");
    if let Some(lie) = zygote::package().and_then(|package| package.strip_prefix("test.lie.")) {
        play_a_faulty_zygote(lie).unwrap();
    }
    match zygote::package().and_then(|package| package.strip_prefix("test.preload.")) {
        Some(kind) => app.preload(move || preload(kind)),
        None => app,
    }
}

fn preload(kind: &str) -> Result<()> {
    match kind {
        "thread" => drop(thread::Builder::new().name("left-behind".into()).spawn(wait_for_good)?),
        "socket" => std::mem::forget(UnixStream::pair()?),
        "error" => return Err(Error::other("the model is missing")),
        "panic" => panic!("the model is damaged"),
        "endless" => {
            println!("preloading for good");
            wait_for_good();
        }
        _ => {
            print!("preloading");
            RandomState::new().hash_one(0);
            let mut file = File::open(env::current_exe()?)?;
            file.read_exact(&mut [0])?;
            PRELOADED.get_or_init(|| (process::id(), file));
        }
    }
    Ok(())
}

/// Speaks to the daemon in place of the framework, and gets it wrong.
fn play_a_faulty_zygote(lie: &str) -> std::io::Result<()> {
    let control = PacketSocket::from(std::io::stdin().as_fd().try_clone_to_owned()?);
    let version = if lie == "version" { 999 } else { PROTOCOL_VERSION };
    control.send(&ZygoteReport::Hello { version }, &[])?;
    control.recv::<u32>()?;
    let ForkRequest { id, .. } = control.recv()?.expect("a request").message;
    if let Some(pid) = lie.strip_prefix("pid") {
        control.send(&ZygoteReport::Forked { id, pid: pid.parse().unwrap() }, &[])?;
    }
    if lie == "mute" {
        let pid = Command::new("sleep").arg("600").process_group(0).spawn()?.id().cast_signed();
        control.send(&ZygoteReport::Forked { id, pid }, &[])?;
    }
    while lie == "chatter" && control.send(&ZygoteReport::Hello { version }, &[]).is_ok() {}
    wait_for_good();
    Ok(())
}

fn wait_for_good() {
    loop {
        thread::park();
    }
}

impl Service for Probe {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> Result<StartMode> {
        match intent.and_then(Intent::get_action).unwrap_or_default() {
            "describe" => describe()?,
            "helper" => start_helper(Command::new("sleep").arg("600"))?,
            "runaway" => start_helper(Command::new("sleep").arg("600").process_group(0))?,
            "talk" => talk(),
            "last-words" => {
                print!("no newline");
                std::io::stdout().flush()?;
                log::error!("last words");
                process::exit(7);
            }
            "count" => (0..3000).for_each(|number| log::info!(target: "count", "{number}")),
            "count-later" => count_later(cx.data_dir()?)?,
            "flood" => flood(),
            "spy" => {
                let logs = cx.system_service(LogServiceProxy::SERVICE_NAME)?;
                let logs = LogServiceProxy::from_binder(logs.expect("the log service"));
                println!("spying: {:?}", logs.read(&[LogBuffer::MAIN], 0, 0).map(drop));
                println!("clearing: {:?}", logs.clear(&[LogBuffer::MAIN]));
            }
            _ => {}
        }
        Ok(StartMode::NotSticky)
    }
}

fn describe() -> Result<()> {
    let (preloaded_by, mut file) =
        PRELOADED.get().map(|(pid, file)| (pid, file)).expect("a preload");
    let position = file.stream_position()?;
    file.read_exact(&mut [0; 8])?;
    let description = serde_json::json!({
        "preloaded_by": preloaded_by,
        "position": position,
        "hash": RandomState::new().hash_one(0),
        "variables": env::vars_os().map(|(name, _)| name.display().to_string()).collect::<Vec<_>>(),
    });
    log::info!(target: "description", "{description}");
    Ok(())
}

fn start_helper(command: &mut Command) -> Result<()> {
    println!("helper {}", command.spawn()?.id());
    Ok(())
}

fn talk() {
    println!("printed \x1b[2J");
    eprintln!("complained");
    log::trace!(target: "talk", "too fine");
    log::debug!(target: "talk", "first line\nsecond line");
    log::error!(target: "talk::deep", "logged");
    tracing::warn!(target: "talk", answer = 42, "traced");
    log::info!(target: "long", "{}", "é".repeat(50_000));
}

/// Counts once the test opens one FIFO, and says through another that it is done.
fn count_later(folder: PathBuf) -> Result<()> {
    let [go, done] = ["go", "done"].map(|name| folder.join(name));
    for fifo in [&go, &done] {
        nix::unistd::mkfifo(fifo, nix::sys::stat::Mode::S_IRWXU).map_err(Error::other)?;
    }
    println!("fifos in {}", folder.display());
    thread::spawn(move || {
        File::open(go).unwrap();
        (0..3000).for_each(|number| log::info!(target: "count", "{number}"));
        std::fs::write(done, "done").unwrap();
    });
    Ok(())
}

fn flood() {
    thread::spawn(|| (0..u64::MAX).for_each(|number| println!("printed flood {number:0500}")));
    thread::spawn(|| (0..u64::MAX).for_each(|number| log::info!("logged flood {number:0500}")));
}
