//! Admitting a process, and hearing when it costs the broker's process nothing any more.

use super::{Admission, Broker};
use crate::object::ObjectId;
use crate::{Identity, ProcessId, ProcessState, Result, TransportError};

/// Like [`Broker::admit`]. `on_end` runs on the pool once the process has closed both its socket
/// and its link to the broker's process, also if it never joins.
pub fn admit_watched(
    broker: &Broker,
    identity: Identity,
    on_end: impl FnOnce(ProcessId) + Send + 'static,
) -> Result<Admission> {
    let process = ProcessId::random();
    let watch = Watch { host: broker.process.clone(), process, on_end: Some(Box::new(on_end)) };
    let admitted = broker.thread.admit_with(identity, process, Some(watch));
    Ok(admitted.map_err(|error| TransportError::os("admit a process", error))?)
}

/// The broker keeps it for as long as the process's socket.
pub(super) struct Watch {
    host: ProcessState,
    process: ProcessId,
    on_end: Option<Box<dyn FnOnce(ProcessId) + Send>>,
}

impl Drop for Watch {
    fn drop(&mut self) {
        let (process, Some(on_end)) = (self.process, self.on_end.take()) else { return };
        // If there is no link, none can be made now, and this object is dead.
        let object = self.host.core().peer(process, None).well_known(ObjectId::INSPECTOR);
        let kept_until_dead = object.clone();
        let _ = object.link_to_death(move || {
            drop(kept_until_dead);
            on_end(process);
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nix::sys::socket::{Shutdown, shutdown};
    use std::os::fd::AsRawFd;
    use std::sync::mpsc;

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
