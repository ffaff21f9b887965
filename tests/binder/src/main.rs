//! A process for the tests of Binder. It dies with the thread that started it.
//!
//! `binder-probe broker PATH` runs a broker. `binder-probe serve THREADS [PATH]` serves a probe,
//! through the broker at the path or else through the admitted socket that is its standard input.
//! `binder-probe limit-apps BYTES DESCRIPTORS PATH` does so with bounds of its own for each app.
//! `binder-probe crowded-broker PATH` runs a broker that has admitted apps until it refused one.
//! `binder-probe lasting PATH NAME [SERVICE…]` serves and calls through restarts of the broker.

use bindery_binder::internal::limit_apps;
use bindery_binder::{Broker, Identity, Interface, ProcessOptions, ProcessState, Result};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::resource::{Resource, setrlimit};
use nix::sys::signal::Signal;
use probe::{Probe, REGISTRAR, RegistrarProxy, current_caller};
use std::os::fd::AsFd;

struct StandardError;

impl log::Log for StandardError {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        let line = format!("{}\n", record.args());
        eprint!("{line}");
    }

    fn flush(&self) {}
}

fn main() -> Result<()> {
    nix::sys::prctl::set_pdeathsig(Signal::SIGKILL).unwrap();
    log::set_logger(&StandardError).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let options = |threads: &str| ProcessOptions::new().max_threads(threads.parse().unwrap());
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["broker", path] => {
            let _broker = Broker::builder().listen(path).start()?;
            sleep_for_ever()
        }
        ["crowded-broker", path] => crowd_broker(path),
        ["lasting", path, name, ref services @ ..] => probe::serve_lastingly(path, name, services),
        ["serve", threads, path] => serve(&options(threads).connect(path)?),
        ["limit-apps", bytes, descriptors, path] => {
            let (bytes, descriptors) = (bytes.parse().unwrap(), descriptors.parse().unwrap());
            serve(&limit_apps(ProcessOptions::new(), bytes, descriptors).connect(path)?)
        }
        ["serve", threads] => {
            let socket = std::io::stdin().as_fd().try_clone_to_owned().unwrap();
            serve(&options(threads).connect_socket(socket)?)
        }
        _ => panic!("unknown arguments {arguments:?}"),
    }
}

fn crowd_broker(path: &str) -> Result<()> {
    setrlimit(Resource::RLIMIT_NOFILE, 256, 256).unwrap();
    let broker = Broker::builder().listen(path).start()?;
    let mut admitted = Vec::new();
    for uid in 10_000.. {
        match broker.admit(Identity::app(uid, "org.example.crowd")) {
            Ok(admission) => admitted.push(admission),
            Err(error) => {
                log::warn!("an app is refused: {error}");
                break;
            }
        }
    }
    sleep_for_ever()
}

fn serve(process: &ProcessState) -> Result<()> {
    let registrar = process.service_manager().check_service(REGISTRAR)?;
    RegistrarProxy::from_binder(registrar.expect("the test has published it"))
        .register(&Probe::start(process), &current_caller())?;
    let Some(fd) = process.poll_fd() else { sleep_for_ever() };
    loop {
        if poll(&mut [PollFd::new(fd, PollFlags::POLLIN)], PollTimeout::NONE).is_ok() {
            process.handle_polled_calls();
        }
    }
}

fn sleep_for_ever() -> ! {
    loop {
        std::thread::park();
    }
}
