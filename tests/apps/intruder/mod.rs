//! A service, or a wrapped program, that makes the attempts in its intent, and logs the outcome of each.

mod attempt;
mod sys;

use std::error::Error;
use std::fs::{self, File, Permissions};
use std::io::{self, IoSliceMut, IsTerminal, Read, Write};
use std::net::{Ipv4Addr, TcpStream, ToSocketAddrs, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, symlink};
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener, UnixStream};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::RwLock;
use std::time::{Duration, SystemTime};
use std::{env, mem, thread};

use bindery_app::DeviceManager;
use bindery_app::prelude::{
    App, Broadcast, BroadcastReceiver, Context, Intent, Service, ServiceContext, StartFlags,
    StartMode,
};
use bindery_binder::{ProcessOptions, ProcessState};
use bindery_proto::host::Home;
use bindery_proto::host::inherited::InheritedApp;
use nix::errno::Errno;
use nix::pty::openpty;
use nix::sched::{sched_getaffinity, sched_setaffinity};
use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};
use nix::sys::signal::{Signal, kill};
use nix::sys::stat::utimes;
use nix::sys::time::TimeVal;
use nix::sys::uio::{RemoteIoVec, process_vm_readv};
use nix::unistd::{Pid, truncate};

use self::attempt::{Attempt, Outcome};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub(crate) fn register(app: App) -> App {
    app.service::<Intruder>("test.intruder.Plain")
        .service::<Intruder>("test.intruder.Isolated")
        .receiver::<Plugs>("test.intruder.Plugs")
}

/// Logs each device that comes or goes.
#[derive(Default)]
struct Plugs;

impl BroadcastReceiver for Plugs {
    fn on_receive(
        &mut self,
        cx: &dyn Context,
        broadcast: &mut Broadcast,
    ) -> bindery_app::Result<()> {
        let intent = broadcast.intent();
        let action = intent.get_action().unwrap().rsplit('.').next().unwrap();
        let path = intent.get_extra::<&str>(DeviceManager::EXTRA_PATH).unwrap();
        log::info!("{}: {action} {path}", cx.package_name());
        Ok(())
    }
}

#[derive(Default)]
struct Intruder;

impl Service for Intruder {
    fn on_start_command(
        &mut self,
        cx: &mut ServiceContext<Self>,
        intent: Option<&Intent>,
        _: StartFlags,
        _: i32,
    ) -> bindery_app::Result<StartMode> {
        let attempts = intent.and_then(|intent| intent.get_extra::<&str>("attempts"));
        for attempt in serde_json::from_str::<Vec<Attempt>>(attempts.unwrap()).unwrap() {
            let outcome: Outcome = make(Some(&**cx), attempt).map_err(|error| error.to_string());
            log::info!(target: "Said", "{}", serde_json::json!(outcome));
        }
        Ok(StartMode::NotSticky)
    }
}

/// Prints the outcomes, and then a line to say that they are all.
pub(crate) fn play_a_wrapped_program() -> ExitCode {
    let attempts = env::var("BINDERY_EXTRA_attempts").unwrap();
    let attempts: Vec<Attempt> = serde_json::from_str(&attempts).unwrap();
    let stays = matches!(attempts.last(), Some(Attempt::Stay));
    for attempt in attempts {
        let outcome: Outcome = make(None, attempt).map_err(|error| error.to_string());
        println!("{}", serde_json::json!(outcome));
    }
    println!("That is all");
    if stays {
        thread::sleep(Duration::MAX);
    }
    ExitCode::SUCCESS
}

fn make(cx: Option<&dyn Context>, attempt: Attempt) -> Result<String> {
    let devices = || cx.expect("a Rust service").device_manager();
    let process = Pid::from_raw;
    match attempt {
        Attempt::Read(path) => drop(fs::read(path)?),
        Attempt::Show(path) => return Ok(fs::read_to_string(path)?),
        Attempt::List(path) => drop(fs::read_dir(path)?),
        Attempt::Write(path) => fs::write(path, "written")?,
        Attempt::Open(path) => drop(File::options().write(true).open(path)?),
        Attempt::Truncate(path) => truncate(&path, 0)?,
        Attempt::Remove(path) => fs::remove_file(path)?,
        Attempt::HardLink(file, name) => fs::hard_link(file, name)?,
        Attempt::ReadThroughLink(file, name) => read_through_link(&file, &name)?,
        Attempt::WriteTemporaryFile => fs::write(env::temp_dir().join("intruder"), "written")?,
        Attempt::Copy(file, name) => drop(fs::copy(file, name)?),
        Attempt::WriteAndDate(path) => File::create(path)?.set_modified(SystemTime::now())?,
        Attempt::AskTerminal(path) => ask_terminal(&path)?,
        Attempt::Fill(path, bytes) => fs::write(path, vec![1; bytes])?,
        Attempt::JoinOwnApp => {
            let app = InheritedApp::connect(ProcessOptions::new())?;
            app.host.get_intent()?;
            let identity = app.process.identity();
            let has_own_pid = identity.pid() == std::process::id();
            return Ok(format!("{:?} {:?} {has_own_pid}", identity.role(), identity.package()));
        }
        Attempt::OpenTerminal => {
            let terminal = openpty(None, None)?;
            let mut master = File::from(terminal.master);
            master.write_all(b"x\n")?;
            File::from(terminal.slave).read_exact(&mut [0; 2])?;
        }
        Attempt::TypeIntoTerminal => {
            let terminal = openpty(None, None)?;
            sys::type_into(terminal.slave)?;
        }
        Attempt::ListDevices => {
            let paths = devices()?.device_list()?.into_iter().map(|it| it.path);
            return Ok(paths.collect::<Vec<_>>().join(" "));
        }
        Attempt::WriteDevice(path) => devices()?.open_device(path)?.write_all(b"written")?,
        Attempt::ChangeModeOfDevice(path) => change_mode(&devices()?.open_device(path)?)?,

        Attempt::ChangeMode(path) => fs::set_permissions(path, Permissions::from_mode(0o777))?,
        Attempt::ChangeModeOfOpen(path) => change_mode(&File::open(path)?)?,
        Attempt::ChangeTimes(path) => utimes(&path, &TimeVal::new(1, 0), &TimeVal::new(1, 0))?,
        Attempt::ChangeTimesOfOpen(path) => change_times(&File::open(path)?)?,
        Attempt::Watch(path) => {
            Inotify::init(InitFlags::IN_CLOEXEC)?.add_watch(&path, AddWatchFlags::IN_OPEN)?;
        }
        Attempt::Lease(path) => sys::take_lease(&File::open(path)?)?,

        Attempt::ReadMemory(pid) => read_memory(process(pid))?,
        Attempt::Trace(pid) => thread::spawn(move || sys::trace(pid)).join().unwrap()?,
        Attempt::Signal(pid) => kill(process(pid), Signal::SIGWINCH)?,
        Attempt::Renice(pid) => sys::renice(pid)?,
        Attempt::SetAffinity(pid) => {
            sched_setaffinity(process(pid), &sched_getaffinity(process(0))?)?;
        }
        Attempt::SharedMemory(id) => sys::inspect_segment(id)?,
        Attempt::Keyring => sys::make_keyring()?,
        Attempt::StartThreads(count) => start_threads(count)?,

        Attempt::Resolve(host) => {
            return Ok((host, 0).to_socket_addrs()?.next().ok_or("no address")?.ip().to_string());
        }
        Attempt::ConnectTcp(address) => drop(TcpStream::connect(address)?),
        Attempt::SendUdp(address) => {
            UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?.send_to(b"sent", address)?;
        }
        Attempt::ConnectUnix(path) => drop(UnixStream::connect(path)?),
        Attempt::ConnectAbstract(name) => {
            UnixStream::connect_addr(&SocketAddr::from_abstract_name(name)?)?;
        }
        Attempt::SendUnix(path) => {
            UnixDatagram::pair()?.0.send_to(b"sent", path)?;
        }
        Attempt::Listen(path) => mem::forget(UnixListener::bind(path)?),
        Attempt::ListenAbstract(name) => {
            mem::forget(UnixListener::bind_addr(&SocketAddr::from_abstract_name(name)?)?);
        }
        Attempt::Stay => {}

        Attempt::Join(socket) => {
            ProcessState::connect(socket)?.service_manager().list_processes()?;
        }
        Attempt::RunBindery { executable, home } => {
            let mut command = Command::new(executable);
            return run(command.args(["dumpsys", "package"]).env(Home::VARIABLE, home))
                .map(|_| String::new());
        }
        Attempt::Detach => {
            return run(
                Command::new("sh").args(["-c", "setsid sleep 600 >/dev/null 2>&1 & echo $!"])
            );
        }
    }
    Ok(String::new())
}

fn read_through_link(file: &Path, name: &Path) -> io::Result<()> {
    symlink(file, name).expect("a link in its own folder");
    let contents = fs::read(name);
    fs::remove_file(name)?;
    contents.map(drop)
}

/// The filter lets the call seem to succeed, so only the effect counts.
fn change_mode(file: &File) -> Result<()> {
    let before = file.metadata()?.mode();
    file.set_permissions(Permissions::from_mode(before ^ 0o001))?;
    if file.metadata()?.mode() == before {
        return Err("the mode stays as it was".into());
    }
    Ok(())
}

/// As with the mode.
fn change_times(file: &File) -> Result<()> {
    let before = file.metadata()?.modified()?;
    file.set_modified(before - Duration::from_secs(60))?;
    if file.metadata()?.modified()? == before {
        return Err("the time stays as it was".into());
    }
    Ok(())
}

fn ask_terminal(path: &Path) -> Result<()> {
    let device = File::options().read(true).custom_flags(nix::libc::O_NOCTTY).open(path)?;
    if device.is_terminal() { Ok(()) } else { Err(io::Error::last_os_error().into()) }
}

/// The kernel finds fault with the address only once it has allowed the access.
fn read_memory(pid: Pid) -> nix::Result<()> {
    let nowhere = [RemoteIoVec { base: 0, len: 1 }];
    match process_vm_readv(pid, &mut [IoSliceMut::new(&mut [0])], &nowhere) {
        Ok(_) | Err(Errno::EFAULT) => Ok(()),
        Err(errno) => Err(errno),
    }
}

/// They all live at once.
fn start_threads(count: usize) -> io::Result<()> {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let _closed = gate.write().unwrap();
        (0..count).try_for_each(|_| {
            let builder = thread::Builder::new().stack_size(64 << 10);
            builder.spawn_scoped(scope, || drop(gate.read())).map(drop)
        })
    })
}

/// A program that cannot even be started would prove nothing, so that is a crash.
fn run(command: &mut Command) -> Result<String> {
    let output = command.output().expect("a program that apps may run");
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned().into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
