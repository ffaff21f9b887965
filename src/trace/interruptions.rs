//! Ctrl-C and its kin end the waiting, and not the program, so that the trace is still written.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use anyhow::Result;
use nix::sys::signal::{SigSet, Signal, raise};

#[derive(Debug)]
pub(super) struct Interruptions {
    tell: Sender<Option<Signal>>,
    /// A signal, or none for the end of the work.
    events: Receiver<Option<Signal>>,
}

impl Interruptions {
    /// Must come before any thread, so that all of them inherit the blocked signals.
    pub(super) fn catch() -> Result<Self> {
        let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
        signals.thread_block()?;
        let (tell, events) = mpsc::channel();
        let tell_signal = tell.clone();
        thread::Builder::new()
            .name("signals".into())
            .spawn(move || tell_signal.send(signals.wait().ok()))?;
        Ok(Self { tell, events })
    }

    /// After a signal the work goes on in the background, and nothing more may be waited for.
    pub(super) fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Signal> {
        let tell = self.tell.clone();
        let worker = thread::spawn(move || {
            let result = work();
            let _ = tell.send(None);
            result
        });
        match self.events.recv() {
            Ok(Some(signal)) => Err(signal),
            _ => Ok(worker.join().expect("it has got to its end")),
        }
    }

    pub(super) fn wait_for_signal(&self) {
        let _ = self.events.recv();
    }
}

/// Ends the program as the signal would have, so that a shell's loop ends too.
pub(super) fn give_in(signal: Signal) -> ! {
    let _ = SigSet::from(signal).thread_unblock();
    let _ = raise(signal);
    // The signal was set to be ignored.
    std::process::exit(128 + signal as i32);
}
