//! Admitting a process, and hearing when it costs the broker's process nothing any more.

use super::{Admission, Broker};
use crate::object::ObjectId;
use crate::{Executor, Identity, InlineExecutor, ProcessId, ProcessState, Result, TransportError};

/// Like [`Broker::admit`]. `on_end` runs on the pool once the process has closed both its socket
/// and its link to the broker's process, also if it never joins.
pub fn admit_watched(
    broker: &Broker,
    identity: Identity,
    on_end: impl FnOnce(ProcessId) + Send + 'static,
) -> Result<Admission> {
    let process = ProcessId::random();
    let host = broker.process.clone();
    let watch = Watch(Some(Ending { host, process, on_end: Some(Box::new(on_end)) }));
    let admitted = broker.thread.admit_with(identity, process, Some(watch));
    Ok(admitted.map_err(|error| TransportError::os("admit a process", error))?)
}

/// Runs `on_end`, which must not block, when the broker's thread has ended for whatever reason.
pub fn on_broker_end(broker: &Broker, on_end: impl FnOnce() + Send + 'static) {
    let host = broker.process.clone();
    InlineExecutor.spawn(Box::pin(async move {
        host.core().broker_gone().await;
        on_end();
    }));
}

/// The broker keeps it for as long as the process's socket.
pub(super) struct Watch(Option<Ending>);

/// Reports the end when it is dropped, and so also if the death link is refused.
struct Ending {
    host: ProcessState,
    process: ProcessId,
    on_end: Option<Box<dyn FnOnce(ProcessId) + Send>>,
}

impl Drop for Ending {
    fn drop(&mut self) {
        let (process, Some(on_end)) = (self.process, self.on_end.take()) else { return };
        self.host.core().run_later("the end of a process", Box::new(move || on_end(process)));
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let Some(ending) = self.0.take() else { return };
        // If there is no link, none can be made now, and this object is dead.
        let object = ending.host.core().peer(ending.process, None).well_known(ObjectId::INSPECTOR);
        let kept_until_dead = object.clone();
        let _ = object.link_to_death(move || drop((kept_until_dead, ending)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nix::sys::socket::{Shutdown, shutdown};
    use std::os::fd::AsRawFd;
    use std::sync::mpsc;

    #[test]
    fn the_end_of_the_brokers_thread_is_noticed() {
        let broker = Broker::builder().start().unwrap();
        let (sender, ends) = mpsc::channel();
        on_broker_end(&broker, move || sender.send(()).unwrap());
        assert_eq!(ends.try_recv(), Err(mpsc::TryRecvError::Empty));
        broker.thread.send(crate::broker::server::Command::Stop);
        assert_eq!((ends.recv(), broker.process.is_connected()), (Ok(()), false));
    }

    #[test]
    fn the_end_comes_when_neither_the_socket_nor_the_link_is_left() {
        let broker = Broker::builder().start().unwrap();
        let (sender, ends) = mpsc::channel();
        let admit = || {
            let sender = sender.clone();
            let on_end = move |process| sender.send(process).unwrap();
            admit_watched(&broker, Identity::app(10_000, "org.example"), on_end).unwrap()
        };

        let joined = admit();
        let socket = joined.socket.try_clone().unwrap();
        let process = ProcessState::connect_socket(joined.socket).unwrap();
        process.service_manager().list_services().unwrap();
        shutdown(socket.as_raw_fd(), Shutdown::Both).unwrap();

        let unused = admit().process;
        assert_eq!(ends.recv(), Ok(unused));
        process.service_manager().list_services().unwrap();
        assert_eq!(ends.try_recv(), Err(mpsc::TryRecvError::Empty));
        process.disconnect();
        assert_eq!(ends.recv(), Ok(joined.process));
    }
}
