//! Generated proxies in this process call generated stubs in another.

mod calls;
mod evolution;
mod holders;
mod objects;
mod options;
mod round_trips;
mod values;

use std::io::{BufRead, BufReader};
use std::pin::pin;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

use bindery_aidl_tests::types::EchoProxy;
use bindery_binder::{Broker, BrokerBuilder, CallOptions, Identity, Interface, ProcessState};
use tempfile::TempDir;

/// Long enough for a debug build on a loaded machine.
const PATIENCE: Duration = Duration::from_secs(60);

/// A broker, the server process, and a connection on which this process is an app.
struct Server {
    child: Child,
    process: ProcessState,
    _broker: Broker,
    _folder: TempDir,
}

impl Server {
    fn start() -> Self {
        Self::start_with(Broker::builder())
    }

    fn start_with(builder: BrokerBuilder) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let socket = folder.path().join("broker");
        let broker = builder.listen(&socket).start().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_aidl-test-server"));
        command.arg(&socket).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!(line, "ready\n");
        let admission = broker.admit(Identity::app(10_000, "org.example.client")).unwrap();
        let process = ProcessState::connect_socket(admission.socket).unwrap();
        Self { child, process, _broker: broker, _folder: folder }
    }

    fn service<I: Interface>(&self, name: &str) -> I {
        let binder = self.process.service_manager().check_service(name).unwrap().unwrap();
        assert!(!binder.is_local());
        I::from_binder(binder).with_options(CallOptions::new().timeout(PATIENCE))
    }

    /// The blocking service and the async one.
    fn echoes(&self) -> [EchoProxy; 2] {
        ["echo", "echo-async"].map(|name| self.service(name))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes the server's input, which ends it.
        self.child.wait().unwrap();
    }
}

struct Unparker(Thread);

impl Wake for Unparker {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// The bound holds the generated futures to being `Send`.
fn block_on<T>(future: impl Future<Output = T> + Send) -> T {
    let waker = Waker::from(Arc::new(Unparker(thread::current())));
    let mut future = pin!(future);
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(value) => return value,
            Poll::Pending => thread::park(),
        }
    }
}
