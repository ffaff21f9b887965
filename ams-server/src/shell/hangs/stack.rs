//! Asks a hung process where its main thread is, and puts the answer into words.
//!
//! An app of the first release does not know the call. It lets go of the listener unanswered, which
//! ends the wait.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Instant;

use bindery_binder::Result;
use bindery_proto::Printable;
use bindery_proto::app::i_stack_listener::StackFrame;
use bindery_proto::app::{ApplicationThreadProxy, IStackListener, StackListenerProxy};
use bindery_proto::host::truncate;

const MAX_FRAMES: usize = 64;
const MAX_SYMBOL_BYTES: usize = 2048;
const MAX_NAME_BYTES: usize = 240;

struct Listener(SyncSender<String>);

impl IStackListener for Listener {
    fn on_stack(&self, frames: &[StackFrame]) -> Result<()> {
        // Only the first answer is waited for.
        let _ = self.0.try_send(lay_out(frames));
        Ok(())
    }
}

pub(super) struct PendingStack(Receiver<String>);

impl PendingStack {
    pub(super) fn ask(thread: &ApplicationThreadProxy) -> Self {
        let (sender, answer) = mpsc::sync_channel(1);
        // If it cannot be sent, the listener is dropped here.
        let _ = thread.dump_main_stack(&StackListenerProxy::new(Listener(sender)));
        Self(answer)
    }

    pub(super) fn wait(self, deadline: Instant) -> Option<String> {
        self.0.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
    }
}

fn lay_out(frames: &[StackFrame]) -> String {
    if frames.is_empty() {
        return "The main thread has not told its stack: it takes no signals".to_owned();
    }
    let mut text = String::from("main thread:");
    for (number, frame) in frames.iter().take(MAX_FRAMES).enumerate() {
        let symbol = truncate(frame.symbol.as_deref().unwrap_or("<unknown>"), MAX_SYMBOL_BYTES);
        let function = format!("{:#}", rustc_demangle::demangle(symbol));
        let file = frame.file.rsplit('/').next().unwrap_or_default();
        let [function, file] = [&*function, file].map(|it| Printable(truncate(it, MAX_NAME_BYTES)));
        text += &format!("\n  #{number:02} {function} ({file}+{:#x})", frame.address);
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_demangled_and_an_app_cannot_make_the_text_long() {
        let frame = |symbol: &str| StackFrame {
            file: "/code/app".into(),
            address: 0x1f,
            symbol: Some(symbol.into()),
            ..StackFrame::default()
        };
        let text = lay_out(&[frame("_ZN4till4spin17h0123456789abcdefE"), frame("a\nb")]);
        assert_eq!(text, "main thread:\n  #00 till::spin (app+0x1f)\n  #01 a\\nb (app+0x1f)");
        assert!(lay_out(&vec![frame(&"é".repeat(5000)); 100]).len() < 20 << 10);
    }
}
