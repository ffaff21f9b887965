//! Joining a system, or starting one.

use std::collections::HashMap;
use std::ffi::c_int;
use std::os::fd::{AsRawFd, IntoRawFd};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use bindery_binder::{
    Broker, Executor, Identity, InlineExecutor, PermissionController, ProcessOptions, ProcessState,
};
use bindery_proto::Home;
use bindery_proto::host::inherited::InheritedApp;

use super::boundary::{Fd, Out, Outcome, Text, TextList, attempt, free, handle};
use super::boundary::{need, or_zero, timeout};
use super::handle::{Generation, Handle};
use crate::failure::{Failure, Result};
use crate::{lock, logger};

const HANDLERS_PATIENCE: Duration = Duration::from_secs(5);

/// How a process serves and waits. Wherever options are asked for, null stands for the defaults.
pub struct bindery_options(ProcessOptions);

#[unsafe(no_mangle)]
pub extern "C" fn bindery_options_new() -> Option<Handle<bindery_options>> {
    handle(|| Some(bindery_options(ProcessOptions::new())))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_options_free(options: Option<Handle<bindery_options>>) {
    free(options);
}

fn change(
    options: Option<&mut bindery_options>,
    change: impl FnOnce(ProcessOptions) -> ProcessOptions,
) -> Outcome {
    attempt(|| need(options, "options").map(|options| options.0 = change(options.0.clone())))
}

/// How many handlers can run at once; 16 by default. With 0 they run only in
/// `bindery_connection_handle_polled`, on your own loop.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_options_set_max_threads(
    options: Option<&mut bindery_options>,
    max_threads: usize,
) -> Outcome {
    change(options, |options| options.max_threads(max_threads))
}

/// Whether a waiting thread may spin for a few microseconds; true by default.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_options_set_spin(
    options: Option<&mut bindery_options>,
    spin: bool,
) -> Outcome {
    change(options, |options| options.spin(spin))
}

/// How long the broker may take to answer a new connection; 30 s by default.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_options_set_connect_timeout(
    options: Option<&mut bindery_options>,
    timeout_us: i64,
) -> Outcome {
    change(options, |options| options.connect_timeout(timeout(timeout_us)))
}

/// What a new connection is made with.
pub(super) fn prepare(options: Option<&bindery_options>) -> ProcessOptions {
    logger::install();
    options.map(|options| options.0.clone()).unwrap_or_default()
}

/// The socket at `path`, or else that of the user's system.
pub(super) fn socket_path(path: Text) -> Result<std::path::PathBuf> {
    match path.path()? {
        Some(path) => Ok(path.to_owned()),
        None => match Home::from_env() {
            Ok(home) => Ok(home.socket()),
            Err(error) => Err(Failure::bad_argument(error.to_string())),
        },
    }
}

/// This process's place in one system. It starts threads, so connect after any `fork`.
pub struct bindery_connection {
    pub(super) process: ProcessState,
    broker: Option<(Broker, Grants)>,
    pub(super) app: Option<InheritedApp>,
    generation: Generation,
}

impl bindery_connection {
    pub(super) fn new(process: ProcessState) -> Self {
        if process.poll_fd().is_some() {
            // So that a loop which waits for nothing else can end.
            let process = process.clone();
            InlineExecutor.spawn(Box::pin(async move {
                process.join_async().await;
                process.run_later(|| {});
            }));
        }
        Self { process, broker: None, app: None, generation: Generation::current() }
    }
}

impl Drop for bindery_connection {
    fn drop(&mut self) {
        self.process.disconnect();
        // A callback would wait for itself.
        if bindery_binder::internal::is_in_callback() {
            return;
        }
        // The program may exit next, and destroy what its handlers use.
        let deadline = Instant::now() + HANDLERS_PATIENCE;
        while self.process.dump().threads > 0 {
            if Instant::now() > deadline {
                log::warn!(target: "Binder", "a handler outlives its connection");
                return;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }
}

/// The permissions of each admitted app, by uid.
#[derive(Clone, Default)]
struct Grants(Arc<Mutex<HashMap<u32, Vec<String>>>>);

impl PermissionController for Grants {
    fn check_permission(&self, permission: &str, uid: u32) -> bool {
        lock(&self.0).get(&uid).is_some_and(|held| held.iter().any(|held| held == permission))
    }
}

/// Joins the system whose broker listens at `path`. With null, that is the system of `bindery boot`,
/// at `$BINDERY_HOME/binder`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connect(
    path: Text,
    options: Option<&bindery_options>,
    connection: Out<Option<Handle<bindery_connection>>>,
) -> Outcome {
    connection.create(|| Ok(bindery_connection::new(prepare(options).connect(socket_path(path)?)?)))
}

/// Joins a system through a socket that this process was given. It takes `socket`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connect_socket(
    socket: Fd,
    options: Option<&bindery_options>,
    connection: Out<Option<Handle<bindery_connection>>>,
) -> Outcome {
    let socket = socket.take();
    connection.create(|| Ok(bindery_connection::new(prepare(options).connect_socket(socket?)?)))
}

/// Starts a broker inside this process, and joins it. The broker ends with the connection. Programs
/// of the same user can connect at `path`, and hold every permission. With null, only admitted
/// processes can join.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_start_broker(
    path: Text,
    options: Option<&bindery_options>,
    connection: Out<Option<Handle<bindery_connection>>>,
) -> Outcome {
    connection.create(|| {
        let grants = Grants::default();
        let mut builder = Broker::builder().process_options(prepare(options));
        if let Some(path) = path.path()? {
            builder = builder.listen(path);
        }
        let broker = builder.permission_controller(grants.clone()).start()?;
        let process = broker.process().clone();
        Ok(bindery_connection {
            process,
            broker: Some((broker, grants)),
            app: None,
            generation: Generation::current(),
        })
    })
}

/// Makes a socket for `bindery_connect_socket`, by which one process joins as an app. `connection`
/// is one of `bindery_start_broker`. From now on the apps with this uid hold just `permissions`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_admit_app(
    connection: Option<&bindery_connection>,
    uid: u32,
    package: Text,
    permissions: TextList,
    socket: Out<c_int>,
) -> Outcome {
    socket.fill_fd(|| {
        let Some((broker, grants)) = &need(connection, "connection")?.broker else {
            return Err(Failure::bad_argument("this connection did not start the broker"));
        };
        let identity = Identity::app(uid, package.get("package")?);
        let held = permissions.get("permissions")?.into_iter().map(str::to_owned).collect();
        lock(&grants.0).insert(uid, held);
        Ok(broker.admit(identity)?.socket.into_raw_fd())
    })
}

/// Leaves the system as if this process had died: the references that came by this connection are
/// dead, and so are its objects to others. Oneway calls that it has made still arrive. It waits up
/// to 5 s for the handlers that are running, unless a callback calls it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_free(connection: Option<Handle<bindery_connection>>) {
    free(connection);
}

/// Leaves the system as `bindery_connection_free` does, but keeps the handle and does not wait. Other
/// threads may be using it: this is how to end their `bindery_connection_join`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_disconnect(connection: Option<&bindery_connection>) {
    let own = connection.filter(|connection| connection.generation.is_current());
    or_zero(|| own.map(|connection| connection.process.disconnect()));
}

/// Whether the broker is still there. Without it, processes that have met go on calling each other.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_is_connected(connection: Option<&bindery_connection>) -> bool {
    or_zero(|| Some(connection?.process.is_connected()))
}

/// Waits until the broker is gone, or this process has disconnected.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_join(connection: Option<&bindery_connection>) {
    or_zero(|| connection.map(|connection| connection.process.join()));
}

/// With `max_threads` 0, a descriptor that is readable when `bindery_connection_handle_polled` has
/// something to do, and once when the broker goes. Otherwise -1. Do not read or close it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_get_poll_fd(connection: Option<&bindery_connection>) -> c_int {
    connection.and_then(|connection| connection.process.poll_fd()).map_or(-1, |fd| fd.as_raw_fd())
}

/// Runs the handlers and other callbacks that wait, on this thread. It does not wait for more.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_connection_handle_polled(connection: Option<&bindery_connection>) {
    or_zero(|| Some(connection?.process.handle_polled_calls()));
}

/// Keeps a callback registered.
pub struct bindery_registration {
    _guard: Box<dyn Send>,
}

impl bindery_registration {
    pub(super) fn new(guard: impl Send + 'static) -> Self {
        Self { _guard: Box::new(guard) }
    }
}

/// Ends a registration, also from inside its callback. A call that is on its way may still come, so
/// free the callback's context in its `bindery_release_fn`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_registration_free(registration: Option<Handle<bindery_registration>>) {
    free(registration);
}
