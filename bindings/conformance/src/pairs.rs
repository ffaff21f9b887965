//! Tries each language's client against each language's service.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use bindery_binder::{Broker, Identity, Interface, PermissionController};

use crate::client::CHECKS;
use crate::{PACKAGE, SERVICE_NAME, WITNESS_NAME, service, witness};

/// How long a service may take to start, and a client to end.
const PATIENCE: Duration = Duration::from_secs(60);
const GRANTED: &str = "conformance.GRANTED";

/// Tries all pairs of `others` and this program.
pub(crate) fn run(others: &[PathBuf]) -> Result<()> {
    let mut programs = vec![("rust".into(), std::env::current_exe()?)];
    for path in others {
        programs.push((path.file_name().unwrap_or_default().to_string_lossy(), path.clone()));
    }
    let mut failures = 0;
    for (client_name, client) in &programs {
        for (service_name, service) in &programs {
            let folder = tempfile::tempdir()?;
            let errors = folder.path().join("errors");
            let outcome = try_pair(client, service, folder.path(), &File::create(&errors)?);
            print!("{client_name} client, {service_name} service: ");
            if let Err(error) = outcome {
                println!("FAILED\n{error:#}\n{}", String::from_utf8_lossy(&fs::read(errors)?));
                failures += 1;
            } else {
                println!("{} checks passed", CHECKS.len());
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} pairs have failed", programs.len().pow(2));
    Ok(())
}

fn try_pair(client: &Path, service: &Path, folder: &Path, errors: &File) -> Result<()> {
    let socket = folder.join("binder");
    // An owner would hold every permission.
    let as_app = Broker::builder().identify(|uid| Some(Identity::app(uid, PACKAGE)));
    let broker = as_app.listen(&socket).permission_controller(Permissions).start()?;
    let manager = broker.process().service_manager();
    manager.add_service(WITNESS_NAME, witness::new().as_binder())?;

    let start = |program: &Path, role: &str, output: Stdio| {
        let mut command = Command::new(program);
        command.arg(role).arg(&socket).stdout(output).stderr(errors.try_clone()?);
        command.spawn().map(Running).with_context(|| format!("cannot run {}", program.display()))
    };
    let _service = start(service, "service", errors.try_clone()?.into())?;
    let published = manager.wait_for_service_timeout(SERVICE_NAME, PATIENCE)?;
    let description = published.context("the service was not published")?.description()?;
    let expected = service::description()?;
    ensure!(description == expected, "the service describes itself otherwise:\n{description}");

    let mut client = start(client, "client", Stdio::piped())?;
    let output = client.output()?;
    let passed: Vec<_> = output.lines().filter_map(|line| line.strip_prefix("ok ")).collect();
    let names = CHECKS.iter().map(|(name, _)| *name);
    let missing: Vec<_> = names.filter(|name| !passed.contains(name)).collect();
    let other_lines: Vec<_> = output.lines().filter(|line| !line.starts_with("ok ")).collect();
    ensure!(missing.is_empty(), "not passed: {}\n{}", missing.join(", "), other_lines.join("\n"));
    let status = client.0.wait()?;
    ensure!(status.success(), "the client passed its checks, but ended with {status}");
    Ok(())
}

struct Permissions;

impl PermissionController for Permissions {
    fn check_permission(&self, permission: &str, _uid: u32) -> bool {
        permission == GRANTED
    }

    fn permission_to_publish(&self) -> Option<&str> {
        Some(GRANTED)
    }
}

/// A process that is killed when this is dropped.
struct Running(Child);

impl Running {
    /// All that it prints. It is killed if that takes too long.
    fn output(&mut self) -> Result<String> {
        let mut pipe = self.0.stdout.take().context("its output is no pipe")?;
        let (reading, ended) = mpsc::channel::<()>();
        let reader = thread::spawn(move || {
            let _reading = reading;
            let mut bytes = Vec::new();
            pipe.read_to_end(&mut bytes).map(|_| bytes)
        });
        if ended.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
            self.0.kill()?;
        }
        let bytes = reader.join().expect("reading does not panic")?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
